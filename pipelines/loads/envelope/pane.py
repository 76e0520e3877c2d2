"""A pane in the worst wall zone: its sealant, and the limits on it and on its support."""

from collections.abc import Iterator
from dataclasses import replace

from pipelines.loads.envelope.facade import Facade
from pipelines.loads.sizes import required, unused
from pipelines.loads.steps import steps
from pipelines.loads.zones import DRAFT
from pipelines.models.envelope import Pane
from pipelines.models.load_parts import Gust, Step
from windcodes import grades
from windcodes.editions import RULES
from windcodes.envelope import glazing

_FIELD = "envelope.pane"


def _sealant_steps(pane: Pane, wk_kpa: float, partial_factor: float) -> Iterator[Step]:
    short_mm, long_mm = sorted((pane.width_mm, pane.height_mm))
    bites_mm = {"c_wind": glazing.wind_bite_mm(partial_factor * wk_kpa, short_mm)}
    if pane.design_weight_kpa:
        bites_mm["c_weight"] = glazing.weight_bite_mm(pane.design_weight_kpa, short_mm, long_mm)
    yield from steps(f"{DRAFT} 5.2.12", "kPa", w_k=wk_kpa, w_d=partial_factor * wk_kpa)
    yield from steps(f"{DRAFT} 5.2.12", "mm", a=short_mm, **bites_mm, c_s=max(bites_mm.values()))
    if pane.drift_ratio or pane.sealant_elongation:
        drift = required(pane.drift_ratio, f"{_FIELD}.drift_ratio")
        elongation = required(pane.sealant_elongation, f"{_FIELD}.sealant_elongation")
        yield from steps(f"{DRAFT} 5.2.13", "mm", t_s=glazing.sealant_thickness_mm(drift, pane.height_mm, elongation))


def _panel_limits_mm(pane: Pane) -> dict[str, float]:
    if pane.panel and pane.panel in glazing.SPANNING_PANELS:
        return {
            "u_panel": required(pane.panel_span_mm, f"{_FIELD}.panel_span_mm") / glazing.SPANNING_PANELS[pane.panel]
        }
    if pane.panel_span_mm:
        raise unused(f"{_FIELD}.panel_span_mm")
    short_mm = min(pane.width_mm, pane.height_mm)
    return {f"u_{name}": short_mm / one for name, one in glazing.PANEL_SPANS.items() if pane.panel in (None, name)}


def pane_steps(pane: Pane, walls: Facade, gusts: list[tuple[Gust, float]]) -> Iterator[Step]:
    """Sections 5.2 and 7.2. The sealant's formulas are only for glass that is held on four sides."""
    # A pane is loaded directly, so it has no reduction for area.
    direct = replace(walls, given=walls.given.model_copy(update={"tributary_area_m2": 1.0}))
    wk_kpa = max(abs(zone.wk_kpa) for at in gusts for zone in direct.walls(at))
    is_framed_glass, is_window = pane.panel in (None, "glass"), "window" in pane.support
    if is_framed_glass:
        yield from _sealant_steps(pane, wk_kpa, RULES[walls.climate.edition].partial_factor)
    else:
        for name in ("design_weight_kpa", "drift_ratio", "sealant_elongation"):
            if getattr(pane, name):
                raise unused(f"{_FIELD}.{name}")
        yield from steps(f"{DRAFT} 4.1.1", "kPa", w_k=wk_kpa)
    limits_mm = _panel_limits_mm(pane)
    yield from steps(f"{DRAFT} 5.2.16", "mm", **limits_mm)
    if is_window and is_framed_glass:
        p3_kpa = grades.required_p3_kpa(wk_kpa)
        yield from steps(f"{DRAFT} 7.2.3", "kPa", P_3=p3_kpa, P_max=glazing.WINDOW_SAFETY_FACTOR * p3_kpa)
        yield from steps(f"{DRAFT} 7.2.3", "mm", u_P3=limits_mm["u_glass"])
    if pane.span_mm:
        limit_mm = glazing.support_deflection_mm(pane.support, pane.span_mm)
        yield from steps(f"{DRAFT} {'7.2.2' if is_window else '5.2.10'}", "mm", u_support=limit_mm)
