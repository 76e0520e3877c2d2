"""How much each assumption matters for this request: a block is calculated again with the other choice."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from geodata.errors import InputError
from geodata.findings import Finding, Severity, finding
from pipelines.models.envelope import EnvelopeLoads
from pipelines.models.loads_request import LoadsRequest
from pipelines.models.loads_result import CladdingLoads, Description, StructureLoads, SurfaceLoads
from pipelines.models.roof import RoofLoads
from pipelines.thresholds import THRESHOLDS
from windcodes.editions import RULES
from windcodes.envelope.facade import TALL_M
from windcodes.envelope.interference import facing_wall_factors
from windcodes.gb50009.along_wind import DAMPING
from windcodes.gb50009.modes import STEEL_SYSTEMS
from windcodes.gb50009.shapes import diagonal_rise

_LEAST_RISE = 0.005

Answer: TypeAlias = StructureLoads | CladdingLoads | SurfaceLoads | EnvelopeLoads | RoofLoads
Rises: TypeAlias = dict[str, float]
"""By the kind of load, the share by which it grows. A main structure's kinds are codes of messages."""


def _design_values(answer: Answer) -> Iterator[tuple[tuple[str, object], float | None]]:
    """Each with the code that names its kind, and what tells it from others of that kind."""
    if isinstance(answer, StructureLoads):
        for number, axis in enumerate(answer.axes):
            yield ("rise_along", number), axis.base_moment_knm
            yield from ((("rise_across", (number, one.mode)), one.base_moment_knm) for one in axis.across_wind)
            yield ("rise_torsion", number), axis.torsion.base_torque_knm
            for way, one in enumerate((axis.along_acceleration, axis.across_acceleration)):
                yield ("rise_acceleration", (number, way)), one.peak_ms2 if one else None
    elif isinstance(answer, SurfaceLoads):
        yield ("rise_along", 0), max(abs(one.wk_kpa) for one in answer.faces)
    else:
        loaded = answer.zones if isinstance(answer, RoofLoads) else answer.levels
        yield ("cladding", 0), max((abs(one.wk_kpa) for one in loaded), default=None)


@dataclass(frozen=True)
class Trials:
    """A completed request with its answers, and the means to calculate a block again with some fields changed."""

    request: LoadsRequest
    subject: Description
    answers: Mapping[str, Any]
    again: Callable[[str, dict[str, Any]], Answer]

    def rises(self, block: str, **changes: object) -> Rises | None:
        """The largest of each kind of load that both choices give. None if either has no answer."""
        if not self.answers[block]:
            return None
        try:
            other = dict(_design_values(self.again(block, changes)))
        except InputError:
            return None
        found: Rises = {}
        for key, value in _design_values(self.answers[block]):
            if value and (rise := abs((other.get(key) or 0) / value) - 1) >= _LEAST_RISE:
                found[key[0]] = max(found.get(key[0], 0), rise)
        return found


def _with_stake(warning: Finding, choice: Finding, rises: Rises | None, otherwise: Severity = "info") -> Finding:
    if rises is None:
        return warning
    if not rises:
        return warning.judged(otherwise)
    parts, rise = tuple(finding(code, rise=rise) for code, rise in rises.items()), max(rises.values())
    severity: Severity = "high" if round(rise, 2) >= THRESHOLDS.marked_rise else "medium"
    return warning.judged(severity, finding("stake_loads", choice=choice, rises=parts, rise=rise))


def _damping(warning: Finding, trials: Trials) -> Finding:
    """A system names its material, but for whether a steel building has infill walls."""
    if trials.subject.system not in (None, "steel_storeys"):
        return warning.judged("info")
    choice = finding("choice_steel", damping=DAMPING["steel"])
    return _with_stake(warning, choice, trials.rises("structure", damping=DAMPING["steel"]))


def _period(warning: Finding, trials: Trials) -> Finding:
    """Appendix F's range by storeys reaches further than its formulas by plan. An estimate is never certain."""
    if trials.subject.kind == "tower" or trials.subject.system in STEEL_SYSTEMS:
        return warning
    rises = trials.rises("structure", system="concrete_storeys")
    return _with_stake(warning, finding("choice_longer_period"), rises, "medium")


def _shape_standard(warning: Finding, trials: Trials) -> Finding:
    """JGJ 3 is for tall buildings, and later than the earlier editions."""
    if (trials.subject.height_m or 0) < THRESHOLDS.tall_building_m or RULES[trials.request.edition].is_earlier:
        return warning.judged("info")
    return _with_stake(warning, finding("choice_jgj3"), trials.rises("structure", shape_standard="JGJ3"), "medium")


def _diagonal(warning: Finding, trials: Trials) -> Finding:
    given = trials.request.structure
    if given is None or given.shape_factor or not given.solidity:
        return warning.judged("info")
    rise = diagonal_rise(given.solidity, of_tubes=bool(given.tube_diameter_m))
    return _with_stake(warning, finding("choice_diagonal"), {"rise_along": rise} if rise else {})


def _directions(warning: Finding, trials: Trials) -> Finding:
    """From the result itself, which has every direction."""
    along, across = [0.0], [0.0]
    for axis in trials.answers["structure"].axes:
        levels = zip(axis.envelope, axis.levels, strict=False)
        along += [worst.shear_kn / plain.shear_kn - 1 for worst, plain in levels if plain.shear_kn]
        if plain_knm := max(abs(one.base_moment_knm or 0) for one in axis.across_wind):
            across += [(one.across_base_moment_knm or 0) / plain_knm - 1 for one in axis.directions]
    rises = {"rise_along": max(along), "rise_across": max(across)}
    marked = {code: rise for code, rise in rises.items() if rise >= _LEAST_RISE}
    return _with_stake(warning, finding("choice_direction"), marked)


def _unseen_neighbours(warning: Finding, trials: Trials) -> Finding:
    """The factors of 8.3.2 act on main structures. Neighbours reach a facade only by the draft's 4.3.10."""
    request = trials.request
    has_zones = request.cladding and request.cladding.local_shape_factor is None
    if request.structure or request.surfaces or not (has_zones or request.envelope or request.roof):
        return warning
    plain, envelope = finding(warning.code), request.envelope
    height_m = (envelope and envelope.height_m) or trials.subject.height_m or 0
    if envelope and envelope.shape == "rectangle" and height_m >= TALL_M and not envelope.neighbour:
        return plain.judged(warning.severity, finding("stake_facing", rise=float(facing_wall_factors(0)[0]) - 1))
    return plain.judged("info" if warning.severity == "info" else "medium", finding("stake_no_main_structure"))


JUDGES: dict[str, Callable[[Finding, Trials], Finding]] = {
    "damping_assumed": _damping,
    "period_estimated": _period,
    "shape_standard_higher": _shape_standard,
    "lattice_diagonal": _diagonal,
    "direction_exceeds_plain": _directions,
    "interference_taken_as_one": _unseen_neighbours,
}


def judged_by(trials: Trials, warnings: Iterable[Finding]) -> list[Finding]:
    """The warnings in their order, each with its severity for this request."""
    return [JUDGES[one.code](one, trials) if one.code in JUDGES else one for one in warnings]
