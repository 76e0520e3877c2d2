"""What a design program needs: values for a dialog that knows no eta, and forces by storey.

The building's width lies along X and its depth along Y, so the wind on its width blows along Y.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from geodata.errors import InputError
from geodata.findings import Finding, finding
from pipelines.loads.coverage import as_error, required
from pipelines.models.load_parts import Check
from pipelines.models.loads_request import ROUND_SHAPES, Structure
from pipelines.models.loads_result import Axis, Loads, StructureLoads
from windcodes.editions import RULES
from windcodes.gb50009.exposure import Category
from windcodes.gb50009.shapes import WINDWARD_FACTOR


class Pattern(NamedTuple):
    """A load case, in kN and kN m at the top of each storey, without the factor for wind-sensitive buildings."""

    name: str
    component: int
    """0 for a force along X, 1 along Y, and 2 for a moment about Z."""
    values: tuple[float, ...]


class DialogAxis(NamedTuple):
    """For the wind along X or along Y."""

    width_m: float
    period_s: float
    shape_factor: float
    """With interference."""
    windward_factor: float


@dataclass(frozen=True)
class Handoff:
    given: Structure
    loads: StructureLoads
    roughness: Category
    w0_kpa: float
    """With eta and the direction factor."""
    comfort_kpa: float | None
    x: DialogAxis
    y: DialogAxis
    vibrates: bool
    has_across_wind: bool | None
    """None if it was not assessed, which is not a no."""
    has_torsion: bool | None
    comfort_damping: float
    z_m: tuple[float, ...]
    patterns: tuple[Pattern, ...]
    dialog_notes: tuple[Finding, ...]
    force_notes: tuple[Finding, ...]


def _up(value: float) -> float:
    return math.ceil(round(value * 1000, 3)) / 1000


def _patterns(axis: Axis, name: str, along: int) -> list[Pattern]:
    found = [(f"W{name}", along, [level.force_kn for level in axis.levels])]
    for one in axis.across_wind:
        mode = one.mode if len(axis.across_wind) > 1 else ""
        found.append((f"W{name}L{mode}", 1 - along, [level.force_kn for level in one.levels]))
    found.append((f"W{name}T", 2, [level.torque_knm for level in axis.torsion.levels]))
    return [
        Pattern(case, component, tuple(float(f"{value / axis.sensitivity_factor:.6g}") for value in values))
        for case, component, values in found
        if values
    ]


def _switch(checks: Iterable[Check], *, is_open: bool = False) -> bool | None:
    statuses = {one.status for one in checks}
    return True if "assessed" in statuses else None if is_open or "not_assessed" in statuses else False


def _dialog_axis(given: Structure, axis: Axis) -> DialogAxis:
    overall = _up(axis.shape_factor * axis.interference)
    split = given.shape == "rectangle" and axis.shape_factor >= WINDWARD_FACTOR
    return DialogAxis(
        axis.width_m, axis.period_s, overall, _up(WINDWARD_FACTOR * axis.interference) if split else overall
    )


def _structure(loads: Loads | None) -> tuple[Loads, Structure, StructureLoads]:
    given = loads.request.structure if loads else None
    for refusal in loads.refused if loads else ():
        if refusal.part.startswith("structure"):
            raise as_error(refusal)
    if not (loads and given and loads.structure and (given.storeys or given.levels_m)):
        raise InputError.of("missing_field.real_storeys", "structure.levels_m")
    if not math.isclose(loads.structure.levels[-1].z_m, loads.structure.height_m):
        raise InputError.of("levels_stop_short.export", "structure.levels_m")
    if RULES[loads.edition].is_earlier:
        raise InputError.of("old_edition", "edition")
    subject = required(loads.description, "structure")
    taken = {"kind": subject.kind, "shape": subject.shape}
    return loads, given.model_copy(update=taken), loads.structure


def hand_off(result: Loads | None) -> Handoff:
    """Raises `InputError` unless the loads are for the real storeys of a structure."""
    loads, given, on_width = _structure(result)
    on_depth = on_width.second_axis or on_width
    if on_width.second_axis is None and given.shape not in ROUND_SHAPES:
        raise InputError.of("missing_field.both_axes", "structure.depth_m")
    levels = [level for axis in on_width.axes for level in axis.levels]
    least_eta, eta = min(level.eta for level in levels), max(level.eta for level in levels)
    # A lower w0 would also lower the resonance, so a valley's reduction is not folded in.
    factor = max(eta, 1) * on_width.direction_factor
    w0_kpa, comfort_kpa = _up(loads.pressure_kpa * factor), given.comfort_pressure_kpa or loads.w10_kpa
    across = [one for axis in on_width.axes for one in axis.across_wind]
    interference = [step.value for one in across if one.levels for step in one.steps if step.symbol == "interference"]
    across_factor = max(interference, default=1)
    folded = {"w": loads.pressure_kpa, "eta": max(eta, 1), "direction": on_width.direction_factor, "result": w0_kpa}
    has_open_modes = any(one.code == "higher_modes_not_assessed" for one in loads.warnings)
    has_across_wind = _switch(across, is_open=has_open_modes)
    has_torsion = _switch((on_width.torsion, on_depth.torsion))
    conditional = {
        finding("handoff_eta_varies", least=least_eta, most=eta): least_eta < eta or eta < 1,
        finding("handoff_floor"): any(level.beta_z > level.beta_z_unfloored for level in levels),
        finding("handoff_across", factor=across_factor): across_factor > 1,
        finding("handoff_tower"): given.kind == "tower",
        finding("handoff_sections"): len(given.sections) > 1 or (given.kind == "building" and bool(given.top_width_m)),
        finding("handoff_own_modes"): given.own_modes is not None,
        finding("handoff_switch"): None in (has_across_wind, has_torsion),
    }
    comfort_damping = required(required(loads.description, "structure").comfort_damping, "structure.comfort_damping")
    shape = {"x": on_depth.shape_factor, "y": on_width.shape_factor, "factor": on_width.interference}
    return Handoff(
        given=given,
        loads=on_width,
        roughness=min(on_width.roughness, on_depth.roughness),
        w0_kpa=w0_kpa,
        comfort_kpa=comfort_kpa and _up(comfort_kpa * factor),
        x=_dialog_axis(given, on_depth),
        y=_dialog_axis(given, on_width),
        vibrates=any(level.b_z is not None for level in levels),
        has_across_wind=has_across_wind,
        has_torsion=has_torsion,
        comfort_damping=comfort_damping,
        z_m=tuple(level.z_m for level in on_width.levels),
        patterns=(*_patterns(on_depth, "X", 0), *_patterns(on_width, "Y", 1)),
        dialog_notes=(
            *(note for note, holds in conditional.items() if holds),
            finding("handoff_pressure", **folded),
            finding("handoff_shape", **shape),
            *([] if given.comfort_damping else [finding("comfort_damping_assumed", damping=comfort_damping)]),
        ),
        force_notes=(
            finding("handoff_axes", width=on_width.width_m, depth=on_depth.width_m),
            finding("handoff_forces"),
            finding("handoff_sensitive" if given.wind_sensitive else "handoff_not_sensitive"),
            finding("handoff_untried"),
        ),
    )
