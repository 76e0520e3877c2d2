"""The winds that loads are calculated for, from an assessment or from typed parameters."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from geodata.arrays import Floats
from geodata.errors import InputError
from geodata.findings import Finding, finding
from pipelines.core.pressure.choice import at_return_period, check_order
from pipelines.judge.severity import judged_at
from pipelines.loads.coverage import required
from pipelines.models.load_parts import Step, steps
from pipelines.models.loads_request import LoadsRequest, Parameters
from pipelines.models.result import Assessment, SlopeFound, Topography
from pipelines.tell.assessment import situation_of
from windcodes.editions import CURRENT, RULES, Edition
from windcodes.gb50009 import exposure
from windcodes.gb50009.exposure import Category, Coefficients
from windcodes.gb50009.pressure import BASIC_RETURN_PERIOD_YEARS, LEAST_W0_KPA
from windcodes.gb50009.topography import KAPPA, KAPPA_2001, Slope, eta_on_slope, slope_eta
from windcodes.gb55001 import loads as general
from windcodes.gbj9.wind import hill_factor
from windcodes.ranges import OutOfRangeError, within
from windcodes.tables import Sizes


def _rise_m(slope: SlopeFound) -> float:
    """Of the site above the foot. Behind an escarpment's edge the position falls, but the ground does not."""
    is_on_plateau = slope.feature == "escarpment" and (slope.crest_upwind_m or 0) > 0
    return slope.height_m * (1 if is_on_plateau else slope.position)


def worst_eta(z_m: float, slopes: Sequence[SlopeFound], uniform_eta: float, kappa: dict[Slope, float] = KAPPA) -> float:
    """Of the features of a direction, at `z_m` >= 0 metres above the ground."""
    etas = (eta_on_slope(z_m, kappa[one.feature], one.height_m, one.tan_alpha, one.position) for one in slopes)
    return max([uniform_eta, *etas])


def _eta_at(z_m: Floats, terrain: Topography, edition: Edition) -> Floats:
    """The worst feature governs at each height, and the offshore factor multiplies it."""
    if edition == "GBJ9-87":
        hills = [hill_factor(_rise_m(one)) for one in terrain.slopes]
        return np.full(len(z_m), max([terrain.uniform_eta, *hills]) * terrain.offshore_eta)
    kappa = KAPPA_2001 if edition == "GB50009-2001" else KAPPA
    etas = [worst_eta(z, terrain.slopes, terrain.uniform_eta, kappa) for z in within("z_m", z_m, 0).tolist()]
    return np.array([eta * terrain.offshore_eta for eta in etas])


def working(z_m: float, terrain: Topography) -> dict[str, float]:
    """The values of formula 8.2.2 for the slope that governs at one height. There must be one."""
    slope = max(terrain.slopes, key=lambda one: worst_eta(z_m, [one], 0))
    return {
        "z": z_m,
        "kappa": KAPPA[slope.feature],
        "H": slope.height_m,
        "tan_alpha": slope.tan_alpha,
        "position": slope.position,
        "uniform_eta": terrain.uniform_eta,
        "offshore_eta": terrain.offshore_eta,
        "eta_B": slope_eta(z_m, KAPPA[slope.feature], slope.height_m, slope.tan_alpha).item(),
        "eta": worst_eta(z_m, terrain.slopes, terrain.uniform_eta) * terrain.offshore_eta,
    }


@dataclass(frozen=True)
class Wind:
    """One direction, or the worst of all."""

    category: Category
    terrains: tuple[Topography, ...]
    along_wind: float
    across_wind: float
    direction_factor: float
    wind_from_deg: float = 0.0
    edition: Edition = CURRENT

    def eta(self, z_m: Floats) -> Floats:
        """The largest eta of the terrains at each height. What was not assessed counts as flat."""
        return np.asarray(np.max([_eta_at(z_m, one, self.edition) for one in self.terrains], axis=0))


@dataclass(frozen=True)
class Climate:
    """What all blocks of a request share."""

    edition: Edition
    coefficients: Coefficients
    pressure_kpa: float
    return_period_years: float
    w10_kpa: float | None
    w0_kpa: float
    """Always for 50 years."""
    directions: tuple[Wind, ...]
    """Empty for typed parameters."""
    plain: tuple[Wind, ...]
    """The worst eta and factors of any direction, with each category that occurs, the smoothest first."""
    importance_factor: float

    @property
    def is_earlier(self) -> bool:
        return RULES[self.edition].is_earlier

    def mu_z(self, z_m: Floats, wind: Wind) -> Floats:
        return exposure.mu_z(z_m, wind.category, self.edition, self.coefficients)

    def top_factor(self, height_m: float, wind: Wind) -> float:
        """mu_z times eta at one height."""
        z_m = np.array([height_m])
        return float((self.mu_z(z_m, wind) * wind.eta(z_m))[0])

    def round_wall_sizes(self, height_m: float, diameter_m: float) -> Sizes:
        """The variables of the table for a round wall. The pressure is that at the ground, in the roughest category."""
        least_kpa = self.pressure_kpa * min(float(self.mu_z(np.array(0.0), wind)) for wind in self.plain)
        return {"H/d": height_m / diameter_m, "μz·w0·d²": least_kpa * diameter_m**2}.__getitem__

    def clauses(self, current: dict[str, str]) -> dict[str, str]:
        """An earlier edition is cited as a whole, since its clauses have other numbers."""
        return dict.fromkeys(current, RULES[self.edition].title) if self.is_earlier else current

    def height_steps(self, height_m: float, wind: Wind) -> list[Step]:
        """The factors on the pressure at one height."""
        z_m = np.array([height_m])
        return [
            *steps("8.2.1", mu_z=self.mu_z(z_m, wind)[0]),
            *steps("8.2.2", eta=wind.eta(z_m)[0]),
            *steps("GB 55001 4.6.7", direction_factor=wind.direction_factor),
        ]


def _direction_factors(request: LoadsRequest, count: int | None) -> list[float]:
    given = request.direction_factors
    if given is None:
        return [1.0] * (count or 1)
    try:
        factors = general.direction_factors(given.factors, given.record_years).tolist()
    except OutOfRangeError:
        factors = []
    if not RULES[request.edition].has_general_code or len(factors) != (count or len(given.factors)):
        raise InputError.of("bad_direction_factors", "direction_factors")
    return list(factors)


def _typed_pressure(given: Parameters) -> tuple[float, float]:
    """In kPa before its floor, and its return period in years. One under 50 years cannot be known without w10."""
    years = given.return_period_years
    if given.w10_kpa is None:
        years = max(years, BASIC_RETURN_PERIOD_YEARS)
    return at_return_period(years, given.w0_kpa, given.w10_kpa, given.w100_kpa, "parameters"), years


def from_parameters(request: LoadsRequest, given: Parameters) -> Climate:
    """One wind for all directions."""
    check_order(given.w0_kpa, given.w10_kpa, given.w100_kpa, "parameters")
    w_kpa, years = _typed_pressure(given)
    slopes = (SlopeFound(**given.topography.model_dump()),) if given.topography else ()
    terrain = Topography(
        status="assessed",
        feature="none",
        eta_10m=None,
        eta_top=None,
        basis="user",
        slopes=slopes,
        uniform_eta=given.eta or 1,
    )
    factor = max(_direction_factors(request, None))
    wind = Wind(given.roughness, (terrain,), given.along_wind, given.across_wind, factor)
    pressures = max(w_kpa, LEAST_W0_KPA), years, given.w10_kpa, given.w0_kpa
    importance = general.IMPORTANCE_FACTOR[request.safety_class]
    return Climate(CURRENT, request.coefficients, *pressures, (), (wind,), importance)


def from_assessment(request: LoadsRequest, site: Assessment) -> Climate:
    """A wind for each direction. What was not assessed counts as 1.0."""
    directions = tuple(
        Wind(
            one.roughness.category,
            (one.topography,),
            one.interference.along_wind or 1.0,
            one.interference.across_wind or 1.0,
            factor,
            one.wind_from_deg,
        )
        for one, factor in zip(site.directions, _direction_factors(request, len(site.directions)), strict=True)
    )
    plain = tuple(
        Wind(
            category,
            tuple(one.topography for one in site.directions),
            max(wind.along_wind for wind in directions),
            max(wind.across_wind for wind in directions),
            max(wind.direction_factor for wind in directions),
        )
        for category in sorted({wind.category for wind in directions})
    )
    basic = site.basic_pressure
    pressures = max(basic.return_period_kpa, LEAST_W0_KPA), basic.return_period_years, basic.w10_kpa, basic.w0_kpa
    importance = general.IMPORTANCE_FACTOR[request.safety_class]
    return Climate(CURRENT, request.coefficients, *pressures, directions, plain, importance)


def climate_findings(request: LoadsRequest, site: Assessment | None) -> Iterator[Finding]:
    """What today's climate takes for granted, and the floors that it meets."""
    if site:
        w_kpa = site.basic_pressure.return_period_kpa
        if any(one.topography.status == "not_assessed" for one in site.directions):
            yield from judged_at(situation_of(site), [finding("eta_taken_as_one")])
        if site.interference.status == "not_assessed":
            yield from judged_at(situation_of(site), [finding("interference_taken_as_one")])
    else:
        typed = required(request.parameters, "parameters")
        w_kpa, years = _typed_pressure(typed)
        if years != typed.return_period_years:
            yield finding("shorter_period_unknown", years=typed.return_period_years)
    if request.direction_factors and min(request.direction_factors.factors) < general.LEAST_DIRECTION_FACTOR:
        yield finding("floor_direction_factor")
    # Under GBJ 9-87 the typed pressure is that edition's, with its own floor.
    if w_kpa < LEAST_W0_KPA and (site or request.edition != "GBJ9-87"):
        yield finding("floor_pressure", value=w_kpa)
