"""The `roof` block: cladding by either roof standard, with the main structure and the records beside it."""

import math
from collections.abc import Iterator
from functools import partial

from geodata.errors import InputError
from geodata.findings import Finding, Reference, finding
from pipelines.loads.climate import Climate
from pipelines.loads.coverage import (
    WithFindings,
    as_error,
    at_nearest,
    attempt,
    beyond,
    cause_of,
    covered_by,
    refusals,
    required,
    unused,
)
from pipelines.loads.description import has_inside
from pipelines.loads.roof.frame import equivalent_loads, frame_loads
from pipelines.loads.roof.records import record_peaks, tested_coefficients
from pipelines.loads.roof.shape import OWN_SIZES, RoofShape, only_in_draft, roof_shape
from pipelines.loads.zones import DRAFT, gusts, member_steps, tunnel_loads, zone_load
from pipelines.models.envelope import DRAFT_TITLE
from pipelines.models.load_parts import PartSteps, Step, ZoneLoad, steps
from pipelines.models.loads_result import Description
from pipelines.models.result import Assessment
from pipelines.models.roof import RecordPeaks, Roof, RoofLoads
from windcodes import roofs
from windcodes.envelope.interference import TOWER_HEIGHT_RATIO, raised_reference_height_m
from windcodes.gb50009.cladding import PROJECTION_FACTOR
from windcodes.roofs import BELOW_THE_ROOF

_NAMES = {"JGJT481": "JGJ/T 481", "envelope_draft": DRAFT}
# What answers a form outside its table's range. GB 50009 8.3.3 answers the rest.
_WAYS = dict.fromkeys(("open_monopitch", "open_gable", "cantilever"), "way_free_canopy")
_WAYS |= dict.fromkeys(("eaves", "eaves_soffit", "canopy", "canopy_top", "canopy_soffit"), "way_projection")
_WAYS |= {"dome": "way_dome_cladding", "barrel": "way_arch_cladding", "chamfered_eaves": "way_flat"}


# GB 50009 covers these at any size, but with far less than the tests behind the newer tables found.
_OF_ANY_SIZE = ("open_monopitch", "open_gable", "cantilever", "canopy")
_ANY_SIZE = dict.fromkeys(("height_m", "width_m", "depth_m", "H/B", "B/D", "D/B"), math.inf)


def _check(shape: RoofShape) -> None:
    given = shape.given
    if shape.top_m > 2 * shape.mean_height_m:
        raise InputError.of("bad_roof.underground", "roof.height_m")
    if shape.standard == "JGJT481":
        if names := only_in_draft(given):
            raise InputError.of("not_in_standard", f"roof.{names[0]}")
    elif given.pressure_records:
        raise unused("roof.pressure_records")
    if given.wind_records:
        required(given.pressure_records or None, "roof.pressure_records")
    if given.wind_tunnel:
        required(given.form, "roof.form")
    is_bridge, is_below = given.form == "link_bridge", given.form in BELOW_THE_ROOF
    for name, fits in (("bridge", is_bridge), ("tower", not is_below), ("member", is_below and not is_bridge)):
        if getattr(given, name) and not fits:
            raise unused(f"roof.{name}")


def _reference_height_m(shape: RoofShape, subject: Description, site: Assessment | None) -> WithFindings[float]:
    """The mean height, but in the draft the top, which a tower nearby raises."""
    if shape.given.form in BELOW_THE_ROOF:
        return shape.mean_height_m, []
    raised_m = [one.roof_reference_height_m or 0 for one in (site.interference.neighbours if site else ())]
    if tower := shape.given.tower:
        raised_m.append(float(raised_reference_height_m(shape.top_m, tower.height_m, tower.width_m, tower.gap_m)))
    highest_m = max([shape.top_m, *raised_m])
    tallest_m = site.site.height_m if site else subject.height_m or 0
    is_below_tower = not tower and tallest_m >= TOWER_HEIGHT_RATIO * shape.top_m
    findings = [finding("roof_below_own_tower")] if is_below_tower else []
    if shape.standard == "envelope_draft":
        return highest_m, findings
    if highest_m > shape.top_m:
        findings.append(finding("roof_beside_tower", height=highest_m))
    return shape.mean_height_m, findings


def _zones(
    shape: RoofShape, names: tuple[str, str], peaks: tuple[dict[str, float], ...], z_m: float, reference_kpa: float
) -> Iterator[ZoneLoad]:
    part, clause = names
    is_net = part in roofs.FORMS and roofs.FORMS[part].is_net
    internals = (0, 0) if is_net else roofs.INTERNAL_COEFFICIENTS[shape.standard][shape.given.enclosure]
    for by_zone, internal, least_kpa in zip(peaks, internals, roofs.LEAST_LOADS_KPA[shape.standard], strict=True):
        for zone, external in by_zone.items():
            yield zone_load((part, zone, z_m, clause), external, internal, reference_kpa, least_kpa)


def _no_less_than_a_projection(peaks: roofs.Peaks, z_m: float, climate: Climate) -> roofs.Peaks:
    """GB 50009 8.3.3 item 2 as a peak coefficient. It also exceeds item 3 for every open roof of table 8.3.1."""
    least = PROJECTION_FACTOR * gusts([z_m], climate)[0].beta_gz
    return peaks._replace(suction={zone: min(peak, least) for zone, peak in peaks.suction.items()})


def _cladding(
    shape: RoofShape, z_m: float, reference_kpa: float, climate: Climate
) -> WithFindings[tuple[list[ZoneLoad], list[Step]]]:
    given, name = shape.given, _NAMES[shape.standard]
    form, has_parapet = required(given.form, "roof.form"), bool(given.parapet_m)
    table = roofs.table_of(form, shape.standard, shape.sizes, has_parapet=has_parapet)
    clause = f"{name} {roofs.FORMS[table].clause(shape.standard)}"
    way = None if form in ("saddle", "link_bridge") else _WAYS.get(form, "way_cladding")
    with covered_by(clause, "roof", way):
        read = partial(roofs.peak_coefficients, form, shape.standard, has_parapet=has_parapet)
        peaks, missed = at_nearest(read, shape.sizes, _ANY_SIZE if form in _OF_ANY_SIZE else {})
    findings = beyond(clause, roofs.TABLES.stated(table), shape.sizes)
    if missed:
        peaks, causes = _no_less_than_a_projection(peaks, z_m, climate), tuple(map(cause_of, missed))
        findings.insert(0, finding("nearest_roof", clause=Reference("clause", clause), cause=causes))
    clause, found = f"{name} {roofs.FORMS[peaks.table].clause(shape.standard)}", []
    if roofs.FORMS[peaks.table].strip:
        plan_m = shape.sizes("width_m"), shape.sizes("depth_m")
        found = steps(clause, "m", a=roofs.strip_width_m(peaks.table, shape.mean_height_m, *plan_m))
    zones = _zones(shape, (peaks.table, clause), (peaks.suction, peaks.pressure), z_m, reference_kpa)
    return (list(zones), found), findings


def _from_records(
    shape: RoofShape, z_m: float, reference_kpa: float, climate: Climate
) -> WithFindings[tuple[tuple[RecordPeaks, ...], list[ZoneLoad], list[Step]]]:
    peaks = record_peaks(shape.given.pressure_records)
    tested, found, findings = tested_coefficients(peaks, shape.given.wind_records, climate)
    if not tested:
        return (peaks, [], found), findings
    names, by_sign = ("records", f"{_NAMES[shape.standard]} E.0.1"), tuple({"tap": value} for value in tested)
    return (peaks, list(_zones(shape, names, by_sign, z_m, reference_kpa)), found), findings


def _canopy_steps(given: Roof, zones: list[ZoneLoad], climate: Climate) -> WithFindings[tuple[PartSteps, ...]]:
    """Clauses 8.0.2 and 8.0.3 of the draft."""
    if not (given.member and given.form and zones):
        return (), []
    found, findings = attempt("roof.member", member_steps, given.member, given.form, zones, climate, "roof.member")
    return (PartSteps(part="roof", kind=given.form, steps=found),) if found else (), findings


def _notes(shape: RoofShape, subject: Description, zones: list[ZoneLoad]) -> Iterator[Finding]:
    given = shape.given
    if shape.standard == "envelope_draft":
        yield finding("draft_standard")
    elif given.enclosure == "dominant_opening" and zones:
        yield finding("opening_by_the_draft")
    if subject.counts_as_open and given.enclosure == "closed" and has_inside(given):
        yield finding("openings_balance")
    if given.form or given.frame:
        yield finding("zones_by_name")
    if given.form in ("flat", "gable", "monopitch") and subject.shape != "rectangle" and not given.depth_m:
        is_round = subject.shape == "circle"
        yield finding("round_roof") if is_round else finding("rectangle_stands_in", shape=subject.shape)
    if given.parapet_m and zones and not shape.sizes.was_asked("parapet_m"):
        yield finding("parapet_not_used")
    if any(zone.floored for zone in zones):
        yield finding("floor_envelope")


def roof_loads(
    given: Roof, subject: Description, top_m: float | None, climate: Climate, site: Assessment | None
) -> WithFindings[RoofLoads]:
    """JGJ/T 481 5.0.1 or formula 4.1.1-2 of the draft, and whatever else the block asks for.

    `top_m` is the top of the building, for a block that gives no height.
    """
    shape = roof_shape(given, subject, top_m)
    _check(shape)
    name, (z_m, findings) = _NAMES[shape.standard], _reference_height_m(shape, subject, site)
    # On a hill eta can fall faster with height than mu_z rises.
    heights_m = (z_m, min(z_m, shape.top_m))
    z_m, wind = max(((z, wind) for z in heights_m for wind in climate.plain), key=lambda one: climate.top_factor(*one))
    reference_kpa = climate.top_factor(z_m, wind) * wind.direction_factor * climate.pressure_kpa
    mean_kpa = climate.top_factor(shape.top_m, wind) * climate.pressure_kpa
    formula = f"{name} {'5.0.1' if shape.standard == 'JGJT481' else '4.1.1, 4.5.3'}"
    found = [*steps(formula, "m", z=z_m), *climate.height_steps(z_m, wind)]
    found += steps(formula, "kPa", w=climate.pressure_kpa, reference_kpa=reference_kpa)

    at = shape, z_m, reference_kpa, climate
    cladding, of_form = attempt("roof.form", _cladding, *at) if given.form else (None, [])
    records, of_records = attempt("roof.pressure_records", _from_records, *at) if given.pressure_records else (None, [])
    frame, of_frame = attempt("roof.frame", frame_loads, given.frame, shape, climate) if given.frame else (None, [])
    equivalent, of_equivalent = (
        attempt("roof.equivalent", equivalent_loads, given.equivalent, mean_kpa) if given.equivalent else (None, [])
    )
    of_parts = of_form + of_records + of_frame + of_equivalent
    if not (refused := refusals(of_parts)):
        shape.sizes.refuse_unused(*(size for size in OWN_SIZES if getattr(given, size)))
    elif not (cladding or records or frame or equivalent):
        raise as_error(refused[0])
    (zones, zone_steps), (peaks, tap_zones, tap_steps) = cladding or ([], []), records or ((), [], [])
    tested = tuple(tunnel_loads(given.wind_tunnel, lambda _: zones, "roof.wind_tunnel")) if zones else ()
    members, of_members = _canopy_steps(given, zones, climate)
    loads = RoofLoads(
        standard="JGJ/T 481-2019" if shape.standard == "JGJT481" else DRAFT_TITLE,
        roughness=wind.category,
        steps=(*found, *zone_steps, *tap_steps),
        zones=(*zones, *tap_zones),
        wind_tunnel=tested,
        frame=frame,
        pressure_records=peaks,
        equivalent=equivalent,
        members=members,
    )
    return loads, [*findings, *of_parts, *_notes(shape, subject, [*zones, *tap_zones]), *of_members]
