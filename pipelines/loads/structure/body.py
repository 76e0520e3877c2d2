"""A structure as the wind along one of its axes meets it. Periods and damping that are not given are estimated."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geodata.arrays import Floats
from geodata.errors import InputError
from geodata.findings import Finding, finding
from pipelines.loads.coverage import beyond, check_height, equal_levels_m, not_used, required
from pipelines.models.load_parts import OWN
from pipelines.models.loads_request import ROUND_SHAPES, WINGED_SHAPES, Section, Structure, main_section
from pipelines.models.loads_result import Description
from pipelines.thresholds import THRESHOLDS
from windcodes.gb50009 import along_wind, modes
from windcodes.gb50009.across_wind import LEAST_SLENDERNESS, Prism
from windcodes.gb50009.along_wind import DAMPING
from windcodes.gb50009.modes import System
from windcodes.jgj3.wind import COMFORT_DAMPING, SENSITIVITY_FACTOR


def _system(subject: Description) -> System:
    """Of towers, steel has the longer period and the less damping."""
    return subject.system or ("concrete_frame" if subject.kind == "building" else "steel_tower")


def _counted_storeys(given: Structure, height_m: float) -> int | None:
    levels_m = [z_m for z_m in given.levels_m or () if z_m > 0]
    if given.storeys or not levels_m or levels_m[-1] > THRESHOLDS.tallest_storey_m * len(levels_m):
        return given.storeys
    return max(round(len(levels_m) * height_m / levels_m[-1]), 1)


def _is_supertall(subject: Description) -> bool:
    """Appendix F's formulas by plan were fitted to far lower buildings: at 500 m they give 34 s and 4 s."""
    is_by_plan = _system(subject) in set(modes.BUILDING_SYSTEMS) - set(modes.STOREY_SYSTEMS)
    return is_by_plan and (subject.height_m or 0) > THRESHOLDS.supertall_m


def _estimate_s(given: Structure, subject: Description, height_m: float, size_m: float) -> float:
    """The period of sway along a side of `size_m` at the base."""
    if _is_supertall(subject):
        return THRESHOLDS.supertall_period_s * math.sqrt(height_m)
    storeys = _counted_storeys(given, height_m) or math.ceil(height_m / THRESHOLDS.storey_height_m)
    taper = subject.top_width_m / subject.width_m if subject.top_width_m and subject.width_m else 1
    return modes.first_period_s(_system(subject), height_m, size_m * (1 + taper) / 2, storeys)


def with_dynamics(subject: Description, given: Structure) -> Description:
    """The description with its periods, if its sizes allow them, and its damping."""
    system = _system(subject)
    is_steel = system in modes.STEEL_SYSTEMS
    material = "steel_with_infill" if system == "steel_storeys" else "steel" if is_steel else "concrete"
    damping = given.damping or DAMPING[material]
    period_s, cross_period_s = given.period_s, given.cross_period_s or given.period_s
    if not period_s and subject.height_m and subject.width_m:
        period_s = _estimate_s(given, subject, subject.height_m, subject.depth_m or subject.width_m)
        cross_period_s = given.cross_period_s or _estimate_s(given, subject, subject.height_m, subject.width_m)
    comfort_damping = given.comfort_damping or min(DAMPING["steel"] if is_steel else COMFORT_DAMPING, damping)
    found = {"period_s": period_s, "cross_period_s": cross_period_s, "damping": damping}
    return subject.model_copy(update=found | {"comfort_damping": comfort_damping})


def _estimate_warnings(given: Structure, subject: Description, height_m: float) -> Iterator[Finding]:
    """What a period that is not given rests on."""
    system = _system(subject)
    if _is_supertall(subject):
        yield finding("period_of_supertall", factor=THRESHOLDS.supertall_period_s)
    else:
        yield finding("period_estimated", system=system)
    yield from beyond("GB 50009 F", {"height_m": (0, modes.stated_height_m(system))}, lambda _: height_m, "carried_on")
    if system in modes.STOREY_SYSTEMS and not _counted_storeys(given, height_m):
        yield finding("storeys_assumed", height=THRESHOLDS.storey_height_m)


@dataclass(frozen=True)
class Body:
    """Widths are across this wind, and `period_s` is that of sway along it."""

    given: Structure
    sections: tuple[Section, ...]
    """One, unless the plan changes in steps."""
    taper: float
    """The top of a single section over its base."""
    period_s: float
    cross_period_s: float
    period_clause: str
    damping: float
    comfort_damping: float
    z_m: Floats
    """The top of each storey. The last is the top of the structure."""
    listed: int
    """How many of those the caller asked for."""
    is_turned: bool = False

    @cached_property
    def main(self) -> Section:
        return main_section(self.sections)[0]

    @property
    def height_m(self) -> float:
        return self.sections[-1].top_m

    @property
    def width_m(self) -> float:
        return self.main.width_m

    @property
    def widest_m(self) -> float | None:
        """Of a tower that has a section wider than its main one."""
        widest_m = max(one.width_m for one in self.sections)
        return widest_m if self.given.kind == "tower" and widest_m > self.width_m else None

    @property
    def depth_m(self) -> float | None:
        return self.main.depth_m

    @property
    def least_width_m(self) -> float | None:
        """The shortest side of any section, at its mean. None if a depth is unknown."""
        sides_m = [side_m for one in self.sections for side_m in (one.width_m, one.depth_m or 0)]
        return min(sides_m) * (1 + self.taper) / 2 or None

    @property
    def vibrates(self) -> bool:
        period_s = max(self.period_s, self.cross_period_s)
        side_m = None if self.given.shape in WINGED_SHAPES else self.least_width_m
        return along_wind.vibrates(self.given.kind, self.height_m, side_m, period_s)

    @property
    def has_one_plan(self) -> bool:
        """Whether the main section can stand for all, where a clause asks for a uniform structure."""
        return main_section(self.sections)[1] >= THRESHOLDS.uniform_share

    @property
    def is_rectangular_building(self) -> bool:
        return self.given.kind == "building" and self.given.shape == "rectangle"

    @property
    def prism(self) -> Prism | None:
        """None unless it is a uniform rectangular building, as appendices H.2, H.3 and J.2 need."""
        covered = self.is_rectangular_building and self.has_one_plan and self.taper == 1
        return Prism(self.height_m, self.width_m, self.depth_m) if covered and self.depth_m else None

    @property
    def sensitivity_factor(self) -> float:
        return SENSITIVITY_FACTOR if self.given.wind_sensitive else 1.0

    def own_mode(self, mode: int = 1, *, across: bool = False) -> Floats | None:
        """The user's shape of a mode at each storey, along this wind or across it. None if it is not given."""
        own = self.given.own_modes
        if own is None or mode > 1 + len(own.higher):
            return None
        first = own.cross_sway if own.cross_sway and across != self.is_turned else own.sway
        return modes.own_mode_shape(np.minimum(self.z_m, own.z_m[-1]), own.z_m, (first, *own.higher)[mode - 1])

    def narrowing(self) -> tuple[float, Floats]:
        """Clause 8.4.5 item 2: the top's width over the base's, and that of each level. It is for towers only.

        A tower that narrows in steps counts too, but never for less than a uniform one.
        """
        if self.given.kind != "tower":
            return 1.0, np.ones(len(self.z_m))
        if len(self.sections) == 1 or self.has_one_plan:
            return self.taper, 1 - (1 - self.taper) * self.z_m / self.height_m
        ratios = np.array([one.width_m for one in self.sections]) / self.sections[0].width_m
        taper = min(float(ratios[-1]), 1.0)
        at_levels = ratios[np.searchsorted([one.top_m for one in self.sections], self.z_m)]
        return taper, np.clip(at_levels, 1 / along_wind.theta_v(taper), 1)

    def areas_m2(self) -> Floats:
        """The outline that each storey shows to the wind."""
        tops_m = np.array([0, *(one.top_m for one in self.sections)])
        below_m2 = np.cumsum([0, *(np.diff(tops_m) * [one.width_m for one in self.sections])])
        middles_m = self.z_m - np.diff(self.z_m, prepend=0) / 2
        stepped_m2 = np.diff(np.interp(self.z_m, tops_m, below_m2), prepend=0)
        return np.asarray(stepped_m2 * (1 - (1 - self.taper) * middles_m / self.height_m))

    def storeys(self, forces_kn: Floats) -> dict[str, Floats]:
        """The columns of a `Storey`, for forces at the tops of the storeys."""
        shears_kn = np.cumsum(forces_kn[::-1])[::-1]
        moments_knm = np.cumsum((shears_kn * np.diff(self.z_m, prepend=0))[::-1])[::-1]
        return {"z_m": self.z_m, "force_kn": forces_kn, "shear_kn": shears_kn, "moment_knm": moments_knm}

    def turned(self) -> "Body | None":
        """The same structure in the wind on its depth."""
        if self.least_width_m is None or self.given.shape in ROUND_SHAPES:
            return None
        swapped = (one.model_copy(update={"width_m": one.depth_m, "depth_m": one.width_m}) for one in self.sections)
        return replace(
            self, sections=tuple(swapped), period_s=self.cross_period_s, cross_period_s=self.period_s, is_turned=True
        )


def _sections(subject: Description) -> tuple[Section, ...]:
    height_m, width_m = required(subject.height_m, "structure.height_m"), required(subject.width_m, "structure.width_m")
    sections = subject.sections or (Section.model_construct(top_m=height_m, width_m=width_m, depth_m=subject.depth_m),)
    if subject.shape in ROUND_SHAPES:
        return tuple(one.model_copy(update={"depth_m": one.width_m}) for one in sections)
    return tuple(
        one.model_copy(update={"depth_m": subject.depth_m}) if one.width_m == width_m and not one.depth_m else one
        for one in sections
    )


def _taper(subject: Description, width_m: float) -> float:
    taper = (subject.top_width_m or width_m) / width_m
    if taper > 1:
        raise InputError.of("bad_taper", "structure.top_width_m")
    return taper


def _levels_m(given: Structure, height_m: float) -> Floats:
    if given.levels_m:
        check_height(given.levels_m[-1], height_m, "structure.levels_m", "structure.height_m")
        return np.where(np.isclose(given.levels_m, height_m, rtol=1e-8, atol=1e-6), height_m, given.levels_m)
    equal_m = equal_levels_m(height_m, given.storeys)
    return equal_m if given.storeys else np.union1d(equal_m, [one.top_m for one in given.sections])


def _moves(body: Body) -> bool:
    """Whether any of its loads depend on the period and the damping."""
    given, prism = body.given, body.prism
    is_slender = (prism.slenderness if prism else body.height_m / body.width_m) >= LEAST_SLENDERNESS
    return bool(given.kind == "tower" or body.vibrates or is_slender or given.mass_t_per_m or given.torsion_period_s)


def make_body(given: Structure, subject: Description) -> Body:
    """The structure in the wind on its width."""
    sections = _sections(subject)
    height_m = sections[-1].top_m
    levels_m = _levels_m(given, height_m)
    z_m = np.union1d(levels_m, [height_m])
    dynamics = subject.period_s, subject.cross_period_s, subject.damping, subject.comfort_damping
    period_s, cross_period_s, damping, comfort_damping = (required(one, "structure.period_s") for one in dynamics)
    taper, listed = _taper(subject, sections[0].width_m), min(len(levels_m), len(z_m))
    if given.own_modes and not math.isclose(given.own_modes.z_m[-1], height_m, rel_tol=1e-6):
        raise InputError.of("bad_mode.below_top", "structure.own_modes.z_m", height=height_m)
    clause = "given" if given.period_s else OWN if _is_supertall(subject) else "F"
    return Body(given, sections, taper, period_s, cross_period_s, clause, damping, comfort_damping, z_m, listed)


def body_findings(body: Body, subject: Description) -> Iterator[Finding]:
    """A warning for each assumption that `make_body` makes."""
    given, has_two_axes = body.given, body.turned() is not None
    if len(body.z_m) > body.listed:
        yield finding("levels_stop_short", top=body.z_m[body.listed - 1])
    if body.least_width_m is None:
        yield finding("depth_unknown")
    if given.own_modes and not body.vibrates and given.shape != "circle":
        yield not_used("structure.own_modes")
    elif given.own_modes and has_two_axes and not given.own_modes.cross_sway:
        yield finding("cross_sway_assumed")
    if _moves(body):
        if not given.period_s:
            yield from _estimate_warnings(given, subject, body.height_m)
        elif has_two_axes and not given.cross_period_s:
            yield finding("cross_period_assumed")
        if not given.damping:
            yield finding("damping_assumed", damping=body.damping)
        if len(body.sections) > 1 or (body.taper < 1 and given.kind == "building"):
            yield finding("plan_not_uniform")
