"""One description of the structure, from whatever the blocks of a request and the site say of it.

Each block then takes from the description what it leaves out, and keeps what it says.
"""

import math
from typing import Any, Literal, NamedTuple, TypeVar

import numpy as np
import shapely

from geodata.coordinates.frame import Frame
from geodata.findings import Finding, Reference, finding
from pipelines.loads.coverage import WithFindings, gathered
from pipelines.loads.roof.shape import standard_of
from pipelines.loads.structure.body import with_dynamics
from pipelines.models.envelope import Envelope
from pipelines.models.load_parts import Openings
from pipelines.models.loads_request import (
    LATTICES,
    ROUND_SHAPES,
    Cladding,
    LoadsRequest,
    Shape,
    Structure,
    main_section,
)
from pipelines.models.loads_result import Description
from pipelines.models.request import TellingModel
from pipelines.models.result import Assessment, Subject
from pipelines.models.roof import Roof
from pipelines.thresholds import THRESHOLDS
from windcodes.envelope.enclosure import Face, enclosure
from windcodes.gb50009.cladding import LEAST_OPENING_RATIO, counts_as_open
from windcodes.gb50009.modes import BUILDING_SYSTEMS, ROUND_SYSTEMS, Kind
from windcodes.roofs import BELOW_THE_ROOF, FORMS

RoofKind = Literal["flat", "gable", "monopitch"]

ROOFS: dict[str | None, RoofKind] = {"flat": "flat", "gable": "gable"}
"""The forms of the `roof` and `surfaces` blocks that table 8.3.3 has too."""
ROOFS |= dict.fromkeys(("monopitch", "monopitch_low_first", "monopitch_high_first"), "monopitch")
OPEN_SIDED_FORMS = ("open_to_wind", "open_to_lee")
STEEPEST_ROOF_DEG = 80
MOST_SIDES = 8
"""Of the polygons of table 8.3.1. One with more has the cladding of a circle."""
_RECTANGLE_OVER_CIRCLE = 2.0
"""Roughly, of their shape factors in table 8.3.1."""
_NO_STRUCTURE = Structure()
Block = TypeVar("Block", bound=TellingModel)


class Plan(NamedTuple):
    width_m: float | None = None
    depth_m: float | None = None
    orientation_deg: float | None = None
    from_footprint: bool = False


def own_plan(structure: Structure) -> Plan:
    """As far as the structure block gives it."""
    sized = main_section(structure.sections)[0] if structure.sections else structure
    return Plan(sized.width_m, sized.depth_m, structure.orientation_deg)


def _site_plan(request: LoadsRequest, site: Assessment | None) -> Plan:
    building, subject = request.site and request.site.building, site and site.interference.subject
    if building and building.width_m:
        orientation_deg = building.orientation_deg if building.says("orientation_deg") else None
        return Plan(building.width_m, building.depth_m, orientation_deg)
    # A plan that was given to the assessment but not by the site is the structure's own.
    if subject and (building or subject.basis == "mapped"):
        return Plan(subject.width_m, subject.depth_m, subject.orientation_deg, from_footprint=True)
    return Plan()


def _plan(request: LoadsRequest, site: Assessment | None) -> Plan:
    """From the structure, else the site, else another block. A source with the same width fills the gaps."""
    structure, roof = request.structure or _NO_STRUCTURE, request.roof
    blocks = request.cladding, request.envelope, roof if roof and roof.form not in BELOW_THE_ROOF else None
    plans = [own_plan(structure), _site_plan(request, site), *(Plan(one.width_m, one.depth_m) for one in blocks if one)]
    first = next((one for one in plans if one.width_m), Plan())
    alike = [one for one in plans if one.width_m in (None, first.width_m)]
    widths_m = None, first.width_m, *(one.width_m for one in structure.sections)
    bearings_deg = (one.orientation_deg for one in plans if one.width_m in widths_m)
    return first._replace(
        depth_m=next((one.depth_m for one in alike if one.depth_m), None),
        orientation_deg=next((one for one in bearings_deg if one is not None), None),
    )


def _shape(request: LoadsRequest, plan: Plan) -> WithFindings[Shape]:
    structure, envelope = request.structure or _NO_STRUCTURE, request.envelope
    has_depth = structure.depth_m or any(one.depth_m for one in structure.sections)
    if structure.says("shape") or structure.corner or has_depth or plan.depth_m not in (None, plan.width_m):
        return structure.shape, []
    if envelope and envelope.shape == "circle" and envelope.width_m in (None, plan.width_m):
        return "circle", []
    if structure.system in ROUND_SYSTEMS:
        return "circle", [finding("shape_inferred", system=structure.system, rise=_RECTANGLE_OVER_CIRCLE - 1)]
    return structure.shape, []


def _kind(structure: Structure, height_m: float | None, plan: Plan) -> WithFindings[Kind]:
    if structure.kind == "tower":
        return "tower", []
    if structure.shape in LATTICES or structure.system not in (None, *BUILDING_SYSTEMS):
        overruled = finding("kind_overruled", what=structure.system or structure.shape)
        return "tower", [overruled] if structure.says("kind") else []
    if structure.says("kind") or structure.system or not (height_m and plan.width_m):
        return "building", []
    side_m = min(plan.width_m, plan.depth_m or plan.width_m)
    is_narrow = side_m < THRESHOLDS.least_building_side_m and height_m > THRESHOLDS.tower_slenderness * side_m
    if is_narrow or height_m >= THRESHOLDS.largest_slenderness * side_m:
        return "tower", [finding("kind_inferred", height=height_m, side=side_m)]
    return "building", []


def has_own_roof(request: LoadsRequest, plan: Plan | Description) -> bool:
    """Whether the roof block is for the top of this building, and not for a canopy or a hall beside it."""
    roof = request.roof
    if roof is None or roof.form in BELOW_THE_ROOF:
        return False
    return roof.width_m in (None, plan.width_m) and roof.depth_m in (None, plan.depth_m)


def has_inside(roof: Roof) -> bool:
    """Whether the building's internal pressure acts on what the roof block loads."""
    is_net = roof.form in FORMS and FORMS[roof.form].is_net
    return bool(roof.form or roof.pressure_records) and not is_net and roof.form not in BELOW_THE_ROOF


def _roof(request: LoadsRequest, plan: Plan) -> tuple[RoofKind | None, float | None]:
    if request.cladding and request.cladding.says("roof"):
        return request.cladding.roof, request.cladding.roof_slope_deg
    for block in (request.roof if has_own_roof(request, plan) else None, request.surfaces):
        if block and (kind := ROOFS.get(block.form)):
            if kind == "flat" or block.slope_deg == 0:
                return "flat", None
            if block.slope_deg and block.slope_deg <= STEEPEST_ROOF_DEG:
                return kind, block.slope_deg
    return None, None


def ridge_height_m(eaves_m: float, depth_m: float | None, roof: str | None, slope_deg: float | None) -> float:
    """The top of a roof, from the eaves as the cladding block counts them."""
    return eaves_m + ((depth_m or 0) / 2 * math.tan(math.radians(slope_deg or 0)) if roof == "gable" else 0)


def _height_m(request: LoadsRequest, plan: Plan, roof: tuple[RoofKind | None, float | None]) -> float | None:
    structure, cladding = request.structure or _NO_STRUCTURE, request.cladding
    heights_m = (
        structure.sections[-1].top_m if structure.sections else structure.height_m,
        request.site.height_m if request.site else None,
        request.envelope.height_m if request.envelope else None,
        ridge_height_m(cladding.height_m, plan.depth_m, *roof) if cladding and cladding.height_m else None,
        structure.levels_m[-1] if structure.levels_m else None,
    )
    return next(filter(None, heights_m), None)


def _podium_height_m(request: LoadsRequest) -> float:
    if request.envelope and request.envelope.says("podium_height_m"):
        return request.envelope.podium_height_m
    sections = request.structure.sections if request.structure else ()
    if not sections:
        return 0.0
    main = main_section(sections)[0]
    wider = [one for one in sections if one.width_m > main.width_m or (one.depth_m or 0) > (main.depth_m or math.inf)]
    return max((one.top_m for one in wider if one.top_m < main.top_m), default=0.0)


def _opening_ratio(request: LoadsRequest) -> WithFindings[float]:
    """One building has one inside, so the largest opening of any block counts."""
    walls = [one for one in (request.cladding, request.envelope) if one]
    if ratio := max((one.opening_ratio for one in walls), default=0):
        return ratio, []
    has_open_side = request.surfaces is not None and request.surfaces.form in OPEN_SIDED_FORMS
    has_unsized = request.roof and request.roof.enclosure == "dominant_opening" and not request.openings
    if not has_open_side and not has_unsized:
        return 0.0, []
    return 1.0, [] if all(one.says("opening_ratio") for one in walls) else [finding("opening_unknown")]


def _inside(given: Openings | None, said: float) -> dict[str, Any]:
    """The fields of the description that set the internal pressure. `said` is the blocks' opening ratio."""
    if given is None:
        return {"opening_ratio": said}
    ratios = [one.ratio for one in given.walls]
    *walls, roof = (Face(one.area_m2, one.open_m2) for one in (*given.walls, given.roof))
    return {
        "opening_ratio": max([said, *(one for one in (*ratios, given.roof.ratio) if one > LEAST_OPENING_RATIO)]),
        "counts_as_open": counts_as_open(ratios, given.roof.ratio),
        "enclosure": "dominant_opening" if said else enclosure(walls, roof),
    }


def _is_round(subject: Subject) -> bool:
    corners = np.array(subject.footprint)
    outline = shapely.Polygon(Frame.at(*corners[0]).to_metres(corners))
    return bool(4 * math.pi * outline.area > THRESHOLDS.roundness * outline.length**2)


def describe(request: LoadsRequest, site: Assessment | None) -> WithFindings[Description]:
    """With a warning for whatever is inferred rather than said."""
    structure, plan = request.structure, _plan(request, site)
    given, roof = structure or _NO_STRUCTURE, _roof(request, plan)
    height_m = _height_m(request, plan, roof)
    shape, findings = _shape(request, plan)
    if plan.from_footprint and site and site.interference.subject:
        findings.append(finding("plan_from_map", width=plan.width_m, depth=plan.depth_m))
        if not given.says("shape") and shape != "circle" and _is_round(site.interference.subject):
            findings.append(finding("plan_looks_round"))
    if shape in ROUND_SHAPES:
        plan = plan._replace(depth_m=plan.width_m)
    kind, of_kind = _kind(structure, height_m, plan) if structure else ("building", [])
    opening_ratio, of_opening = _opening_ratio(request)
    subject = Description(
        kind=kind,
        shape=shape,
        sides=given.sides,
        system=given.system,
        height_m=height_m,
        width_m=plan.width_m,
        depth_m=plan.depth_m,
        top_width_m=given.top_width_m,
        sections=given.sections,
        orientation_deg=plan.orientation_deg,
        plan_from_footprint=plan.from_footprint,
        podium_height_m=_podium_height_m(request),
        roof=roof[0],
        roof_slope_deg=roof[1],
        **_inside(request.openings, opening_ratio),
    )
    return with_dynamics(subject, structure) if structure else subject, findings + of_kind + of_opening


def has_round_wall(subject: Description, width_m: float | None, depth_m: float | None) -> bool:
    """For a block with these sizes of its own. A depth that is not the diameter is another part, such as a podium."""
    is_round = subject.shape == "circle" or (subject.sides or 0) > MOST_SIDES
    return is_round and (depth_m is None or depth_m == subject.width_m == (width_m or depth_m))


def _differs(field: str, own: object, other: object) -> Finding:
    return finding("blocks_differ", field=Reference("field", field), own=own, other=other)


def _filled(block: Block, name: str, shared: dict[str, Any]) -> WithFindings[Block]:
    """A value of 0 or None in `shared` says nothing."""
    shared = {field: value for field, value in shared.items() if value}
    said = {field: getattr(block, field) for field in shared if block.says(field)}
    findings = [_differs(f"{name}.{field}", own, shared[field]) for field, own in said.items() if own != shared[field]]
    return block.model_copy(update={field: value for field, value in shared.items() if field not in said}), findings


def _completed_cladding(given: Cladding, subject: Description) -> WithFindings[Cladding]:
    if given.local_shape_factor is not None:
        return given, [finding("opening_not_in_factor")] if subject.opening_ratio else []
    shared = {"opening_ratio": subject.opening_ratio, "roof": subject.roof, "roof_slope_deg": subject.roof_slope_deg}
    return _filled(given, "cladding", shared)


def _completed_envelope(given: Envelope, beside: Cladding, subject: Description) -> WithFindings[Envelope]:
    shared: dict[str, Any] = {"opening_ratio": subject.opening_ratio}
    findings = []
    if not given.height_m or subject.podium_height_m < given.height_m:
        shared["podium_height_m"] = subject.podium_height_m
    if has_round_wall(subject, None, None):
        names_corners = given.corner or any(test.zone not in ("windward", "side") for test in given.wind_tunnel)
        is_round = has_round_wall(subject, given.width_m or beside.width_m, given.depth_m or beside.depth_m)
        if is_round and not names_corners:
            shared["shape"] = "circle"
        elif given.shape == "rectangle":
            findings.append(_differs("envelope.shape", given.shape, "circle"))
    elif given.shape == "circle":
        shared["shape"] = subject.shape
    filled, differing = _filled(given, "envelope", shared)
    return filled, findings + differing


def _completed_roof(given: Roof, subject: Description, *, is_own: bool) -> WithFindings[Roof]:
    shared: dict[str, Any] = {}
    enclosure = subject.enclosure or ("dominant_opening" if subject.opening_ratio else None)
    # JGJ/T 481 has no open buildings, and its closed ones take more than the draft's open ones.
    if has_inside(given) and (enclosure != "open" or standard_of(given) == "envelope_draft"):
        shared["enclosure"] = enclosure
    if is_own and subject.roof and given.form and given.slope_deg != 0:
        shared["form"] = subject.roof if given.form in ROOFS else None
        shared["slope_deg"] = subject.roof_slope_deg if given.form == subject.roof else None
    return _filled(given, "roof", shared)


def completed(request: LoadsRequest, subject: Description) -> WithFindings[LoadsRequest]:
    """The request as the blocks calculate it. Where they contradict each other, a warning says so."""
    blocks: dict[str, WithFindings[TellingModel]] = {}
    if request.structure:
        blocks["structure"] = request.structure.model_copy(update={"kind": subject.kind, "shape": subject.shape}), []
    if request.cladding:
        blocks["cladding"] = _completed_cladding(request.cladding, subject)
    if request.envelope:
        blocks["envelope"] = _completed_envelope(request.envelope, request.cladding or Cladding(), subject)
    if request.roof:
        blocks["roof"] = _completed_roof(request.roof, subject, is_own=has_own_roof(request, subject))
    if request.surfaces and subject.roof and ROOFS.get(request.surfaces.form) == subject.roof:
        blocks["surfaces"] = _filled(request.surfaces, "surfaces", {"slope_deg": subject.roof_slope_deg})
    filled, findings = gathered(blocks.values())
    return request.model_copy(update=dict(zip(blocks, filled, strict=True))), findings
