"""Loads on a main structure: the plain worst-class calculation, and each direction beside it."""

import numpy as np

from geodata.findings import Finding, finding
from pipelines.loads.climate import Climate, Wind
from pipelines.loads.coverage import WithFindings, attempt, gathered
from pipelines.loads.structure.across import across_wind_loads, load_cases, side_findings, torsion_load
from pipelines.loads.structure.along import Along, along_wind_load
from pipelines.loads.structure.body import Body, body_findings, make_body
from pipelines.loads.structure.comfort import accelerations, comfort
from pipelines.models.load_parts import rows
from pipelines.models.loads_request import Structure
from pipelines.models.loads_result import (
    AcrossWind,
    AlongLevel,
    Axis,
    Description,
    DirectionLoads,
    EnvelopeLevel,
    Storey,
    StructureLoads,
    Torsion,
)
from pipelines.thresholds import THRESHOLDS
from windcodes.jgj3.wind import SENSITIVE_HEIGHT_M, SENSITIVITY_FACTOR

CLAUSES = {
    "mu_z": "GB 50009 8.2.1",
    "eta": "GB 50009 8.2.2, 8.2.3; GB 55001 4.6.6",
    "phi": "GB 50009 8.4.7, G",
    "b_z": "GB 50009 8.4.5",
    "beta_z_unfloored": "GB 50009 8.4.1, 8.4.3",
    "beta_z": "GB 55001 4.6.5",
    "wk_kpa": "GB 50009 8.1.1; GB 55001 4.6.1",
    "force_kn": "GB 50009 8.5.6",
    "interference": "GB 50009 8.3.2",
    "direction_factor": "GB 55001 4.6.7",
    "sensitivity_factor": "JGJ 3 4.2.2",
}


def _side_loads(body: Body, wind: Wind, climate: Climate) -> tuple[list[AcrossWind], Torsion, list[Finding]]:
    (across, findings), twist = across_wind_loads(body, wind, climate), torsion_load(body, wind, climate)
    return across, twist, [*findings, *side_findings(body, across, twist)]


def _loading(climate: Climate, facing_deg: float | None) -> list[Wind]:
    """The directions whose sectors come near an axis, from either end."""
    if facing_deg is None or not climate.directions:
        return list(climate.directions)
    reach_deg = THRESHOLDS.axis_sector_deg + 180 / len(climate.directions)
    return [wind for wind in climate.directions if abs((wind.wind_from_deg - facing_deg + 90) % 180 - 90) < reach_deg]


def _direction(body: Body, along: Along, climate: Climate) -> WithFindings[DirectionLoads]:
    across, twist, findings = _side_loads(body, along.wind, climate)
    loads = DirectionLoads(
        wind_from_deg=along.wind.wind_from_deg,
        roughness=along.wind.category,
        eta_top=along.columns["eta"][-1],
        interference=along.wind.along_wind,
        direction_factor=along.wind.direction_factor,
        base_shear_kn=along.columns["shear_kn"][0],
        base_moment_knm=along.columns["moment_knm"][0],
        across_base_moment_knm=max((abs(one.base_moment_knm) for one in across if one.base_moment_knm), default=None),
        base_torque_knm=twist.base_torque_knm,
    )
    return loads, findings


def _envelope(body: Body, loads: list[Along]) -> tuple[EnvelopeLevel, ...]:
    if not loads:
        return ()
    stacks = {name: np.array([one.columns[name] for one in loads]) for name in Storey.model_fields}
    columns = {name: stack.max(axis=0) for name, stack in stacks.items()}
    columns["wind_from_deg"] = np.array([one.wind.wind_from_deg for one in loads])[stacks["shear_kn"].argmax(axis=0)]
    return rows(EnvelopeLevel, columns, body.listed)


def _axis(body: Body, climate: Climate, facing_deg: float | None) -> WithFindings[Axis]:
    plain = [along_wind_load(body, wind, climate) for wind in climate.plain]
    # The smoothest category nearly always governs, but above its gradient height a gustier one can.
    along = max(plain, key=lambda one: one.columns["moment_knm"][0])
    across, twist, of_sides = _side_loads(body, along.wind, climate)
    (along_acceleration, across_acceleration), of_accelerations = accelerations(body, along, climate)
    by_direction = [along_wind_load(body, wind, climate) for wind in _loading(climate, facing_deg)]
    directions, of_directions = gathered(_direction(body, one, climate) for one in by_direction)

    findings = [one for loads in plain for one in loads.findings] + of_sides + of_accelerations
    findings += [one for loads in by_direction for one in loads.findings] + of_directions
    plain_across_knm = max(abs(one.base_moment_knm or 0) for one in across)
    more_along = any((one.columns["shear_kn"] > along.columns["shear_kn"] * (1 + 1e-6)).any() for one in by_direction)
    if more_along or any((one.across_base_moment_knm or 0) > plain_across_knm > 0 for one in directions):
        findings.append(finding("direction_exceeds_plain"))
    axis = Axis(
        width_m=body.width_m,
        widest_m=body.widest_m,
        depth_m=body.depth_m,
        period_s=body.period_s,
        roughness=along.wind.category,
        shape_factor=along.shape_factor,
        interference=along.wind.along_wind,
        direction_factor=along.wind.direction_factor,
        sensitivity_factor=body.sensitivity_factor,
        steps=tuple(along.steps),
        levels=rows(AlongLevel, along.columns, body.listed),
        base_shear_kn=along.columns["shear_kn"][0],
        base_moment_knm=along.columns["moment_knm"][0],
        across_wind=tuple(across),
        torsion=twist,
        cases=tuple(load_cases(along, across, twist)),
        along_acceleration=along_acceleration,
        across_acceleration=across_acceleration,
        directions=tuple(directions),
        envelope=_envelope(body, by_direction),
    )
    return axis, findings


def structure_loads(given: Structure, subject: Description, climate: Climate) -> WithFindings[StructureLoads]:
    """Both axes of a structure."""
    body = make_body(given, subject)
    turned = body.turned()
    facing_deg = subject.orientation_deg if turned else None
    first, of_first = _axis(body, climate, facing_deg)
    turned_deg = None if facing_deg is None else facing_deg + 90
    second, of_second = attempt("structure.second_axis", _axis, turned, climate, turned_deg) if turned else (None, [])
    verdict, of_comfort = comfort(body, first, second, climate)
    loads = StructureLoads(
        **dict(first),
        height_m=body.height_m,
        damping=body.damping,
        orientation_deg=subject.orientation_deg,
        second_axis=second,
        comfort=verdict,
        clauses=climate.clauses(CLAUSES) | ({"phi": "given"} if given.own_modes else {}),
    )

    findings = [*body_findings(body, subject), *of_first, *of_second]
    if floored_m := [one.z_m for axis in loads.axes for one in axis.levels if one.beta_z > one.beta_z_unfloored]:
        findings.append(finding("floor_beta_z", top=max(floored_m)))
    if climate.directions and turned and facing_deg is None:
        findings.append(finding("orientation_unknown"))
    if given.shape == "square_lattice":
        findings.append(finding("lattice_diagonal"))
    is_tall_building = given.kind == "building" and body.height_m > SENSITIVE_HEIGHT_M
    if is_tall_building and not given.wind_sensitive and not climate.is_earlier:
        findings.append(finding("sensitivity_not_applied", rise=SENSITIVITY_FACTOR - 1))
    return loads, findings + of_comfort
