"""Main-structure pressures on each face of a form of table 8.3.1."""

import difflib
from collections.abc import Iterator

import numpy as np

from geodata.errors import InputError
from geodata.findings import Finding, finding
from pipelines.loads.climate import Climate
from pipelines.loads.coverage import Measures, WithFindings, beyond, covered_by, not_used, required
from pipelines.models.load_parts import Step, steps
from pipelines.models.loads_request import Surfaces
from pipelines.models.loads_result import Description, Face, StructureLoads, SurfaceLoads
from windcodes.gb50009 import shapes
from windcodes.gb50009.along_wind import RIGID_HEIGHT_M, RIGID_ROOF_SPAN_M
from windcodes.gb50009.cladding import LOCAL_OVER_OVERALL
from windcodes.gb50009.shapes import Form, forms
from windcodes.gb55001.loads import least_beta_z

_SIZES = tuple(name for name in Surfaces.model_fields if name not in ("form", "height_m", "beta_z", "left_out"))
# What answers a case outside an item's range, and what the item's own notes add.
_WAYS = {3: "way_arch", 4: "way_arch", 27: "way_open_roof", 29: "way_open_roof", 31: "way_rectangle", 36: "way_dome"}
_WAYS |= {24: "way_no_hillside", 25: "way_no_hillside", 37: "way_circle", 38: "way_circle"}
_NOTES = {"parapets": "note_parapets", "open_gable": "note_open_roof", "half_open_walls": "note_half_open"}
_NOTES |= dict.fromkeys(("three_spans_with_monitor", "two_monitors_with_baffles"), "note_shared_label")
_NOTES |= dict.fromkeys(("hillside_gable", "hillside_monitor"), "note_hillside")
_NOTES |= {"hillside_gable_along_ridge": "note_hillside_rows", "many_spans": "note_many_spans"}


def _form(name: str) -> Form:
    if name not in forms():
        similar = tuple(difflib.get_close_matches(name, forms(), 5, 0.4)) or "-"
        raise InputError.of("unknown_form", "surfaces.form", similar=similar)
    return forms()[name]


def _beta_z(
    given: Surfaces, z_m: float, subject: Description, structure: StructureLoads | None, climate: Climate
) -> WithFindings[Step]:
    """The given one, else the structure's at that height. Only a low, closed building is known to be rigid."""
    own, clause = given.beta_z or 1.0, "given" if given.beta_z else "8.4.1"
    axes = [axis for axis in structure.axes if axis.levels[-1].phi] if structure else []
    findings = []
    if not given.beta_z:
        item = forms()[given.form].item
        is_closed = item <= shapes.LAST_CLOSED_ITEM or item in shapes.CLOSED_PLAN_ITEMS
        for axis in axes:
            found = np.interp(z_m, [one.z_m for one in axis.levels], [one.beta_z for one in axis.levels])
            own, clause = max(own, float(found)), "8.4.3"
        is_wide = item <= shapes.LAST_CLOSED_ITEM and (subject.depth_m or 0) > RIGID_ROOF_SPAN_M
        if is_wide or (not axes and (not is_closed or z_m > RIGID_HEIGHT_M)):
            warning = finding("beta_z_not_given", value=max(own, least_beta_z(climate.edition)))
            is_missing = not axes and z_m > RIGID_HEIGHT_M and (structure is None or not is_closed)
            findings.append(warning.judged("high") if is_missing else warning)
    if own < least_beta_z(climate.edition):
        findings.append(finding("floor_beta_z", top=z_m))
        own, clause = least_beta_z(climate.edition), "8.4.1; GB 55001 4.6.5"
    return steps(clause, beta_z=own)[0], findings


def _notes(given: Surfaces, form: Form, sizes: Measures) -> Iterator[Finding]:
    if given.form in _NOTES:
        yield finding(_NOTES[given.form])
    if form.other_wind:
        yield finding("other_wind", form=form.other_wind)
    if form.has_ridge_drag and shapes.SIGN_CHANGE_DEG[0] < sizes("slope_deg") < shapes.SIGN_CHANGE_DEG[1]:
        yield finding("note_sign_change")
    said = [name for name in _SIZES if getattr(given, name) != Surfaces.model_fields[name].default]
    yield from (not_used(f"surfaces.{name}") for name in said if not sizes.was_asked(name))


def _ridge_drag(sizes: Measures, pressure_kpa: float) -> Iterator[Step]:
    """The level load of wind along the ridge, and its total where the plan is known."""
    clause, drag_kpa = "table 8.3.1 item 27, note 3", shapes.ridge_drag_factor(sizes("slope_deg")) * pressure_kpa
    yield from steps(clause, "kPa", w_ridge=drag_kpa)
    if area_m2 := sizes("plan_area_m2"):
        yield from steps(clause, "m²", A=area_m2) + steps(clause, "kN", F_ridge=drag_kpa * area_m2)


def surface_loads(
    given: Surfaces, subject: Description, structure: StructureLoads | None, climate: Climate
) -> WithFindings[SurfaceLoads]:
    """Formula 8.1.1-1 at one height, in the smoothest category."""
    form, wind = _form(given.form), climate.plain[0]
    z_m = required(given.height_m or subject.height_m, "surfaces.height_m")
    mu_z, eta = float(climate.mu_z(np.array(z_m), wind)), float(wind.eta(np.array([z_m]))[0])
    area_m2 = given.plan_area_m2 or (subject.width_m or 0) * (subject.depth_m or 0)
    values = dict(given) | {"height_m": z_m, "pressure_kpa": mu_z * climate.pressure_kpa, "plan_area_m2": area_m2}
    sizes, clause = Measures("surfaces", values, {"H/d": ("height_m", "diameter_m")}), f"GB 50009 8.3.1 ({form.item})"
    with covered_by(clause, "surfaces", _WAYS.get(form.item)):
        factors = form.faces(sizes)
    is_one_truss = given.form == "trusses" and given.count == 1
    findings = [] if is_one_truss else beyond(clause, shapes.STATED.get(form.item, {}), sizes)
    if subject.opening_ratio and form.item <= shapes.LAST_CLOSED_ITEM:
        findings.append(finding("opening_not_in_surfaces"))
    if climate.is_earlier:
        findings.append(finding("shape_of_today", edition=climate.edition))

    beta_z, of_beta_z = _beta_z(given, z_m, subject, structure, climate)
    pressure_kpa = beta_z.value * mu_z * eta * wind.along_wind * wind.direction_factor * climate.pressure_kpa
    found = [*steps("given", "m", z=z_m), *climate.height_steps(z_m, wind)]
    found += [*steps("8.3.2", interference=wind.along_wind), beta_z]
    if form.has_ridge_drag:
        found += _ridge_drag(sizes, pressure_kpa)
    clad = form.item not in shapes.ITEMS_WITHOUT_LOCAL_FACTOR and given.form not in ("rectangle", "circle")
    local = {name: LOCAL_OVER_OVERALL * mu_s for name, mu_s in factors.items()} if clad else {}
    faces = tuple(
        Face(name=name, shape_factor=mu_s, wk_kpa=mu_s * pressure_kpa, local_shape_factor=local.get(name))
        for name, mu_s in factors.items()
    )
    loads = SurfaceLoads(steps=tuple(found), faces=faces, clause=f"GB 50009 8.1.1, table 8.3.1 item {form.item}")
    return loads, [*findings, *of_beta_z, *_notes(given, form, sizes)]
