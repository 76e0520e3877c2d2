"""The structure as every block of the loads took it."""

from collections.abc import Iterator

from pipelines.loads.description import has_inside
from pipelines.models.loads_request import LoadsRequest
from pipelines.models.loads_result import Description
from service.language import Words
from service.report.formulas import figure


def _plan(width_m: float | None, depth_m: float | None, subject: Description, words: Words) -> str:
    if width_m and subject.shape == "circle":
        return f"Ø {width_m:g} m"
    return " × ".join(f"{side_m:g} m" if side_m else words("unknown") for side_m in (width_m, depth_m))


def description_rows(subject: Description, request: LoadsRequest, words: Words) -> Iterator[tuple[str, str]]:
    """A label and a text for each thing that is known."""
    what = (
        words(f"structure_{subject.kind}"),
        words(f"shape_{subject.shape}"),
        subject.system and words(f"system_{subject.system}"),
    )
    yield words("taken_as"), " · ".join(filter(None, what))
    if subject.height_m:
        yield words("height"), f"{round(subject.height_m, 2):g} m"
    for one in reversed(subject.sections):
        yield words("section_up_to", top=one.top_m), _plan(one.width_m, one.depth_m, subject, words)
    if subject.width_m and not subject.sections:
        taper = words("tapers_to", width=subject.top_width_m) if subject.top_width_m else ""
        yield words("own_plan"), _plan(subject.width_m, subject.depth_m, subject, words) + taper
    if subject.orientation_deg is not None:
        yield words("width_faces"), f"{subject.orientation_deg:g}°"
    if subject.podium_height_m:
        yield words("podium"), f"{subject.podium_height_m:g} m"
    if subject.roof:
        slope = f", {subject.roof_slope_deg:g}°" if subject.roof_slope_deg else ""
        yield words("roof_kind"), words(f"roof_{subject.roof}") + slope
    has_walls = request.cladding or request.envelope or (request.roof and has_inside(request.roof))
    if subject.kind == "building" and (has_walls or subject.opening_ratio):
        opening = words("dominant_opening", ratio=subject.opening_ratio) if subject.opening_ratio else words("closed")
        yield (
            words("enclosure"),
            words("counts_as_open", ratio=subject.opening_ratio) if subject.counts_as_open else opening,
        )
    if subject.enclosure:
        yield words("roof_enclosure"), words(f"enclosure_{subject.enclosure}")
    if subject.period_s and subject.cross_period_s:
        periods = dict.fromkeys(map(figure, (subject.period_s, subject.cross_period_s)))
        yield words("periods"), " / ".join(f"{one} s" for one in periods)
        yield words("dampings"), f"{subject.damping:g} / {subject.comfort_damping:g}"
