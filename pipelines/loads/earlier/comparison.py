"""Today's loads over those of the edition that a building was designed to."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TypeVar

from geodata.errors import InputError
from geodata.findings import Message
from pipelines.loads.climate import Climate
from pipelines.loads.envelope.cladding import cladding_loads
from pipelines.loads.structure.along import along_wind_load
from pipelines.loads.structure.body import make_body
from pipelines.messages import as_message, message
from pipelines.models.envelope import EnvelopeLoads
from pipelines.models.loads_request import Cladding, LoadsRequest, Structure
from pipelines.models.loads_result import AxisRatio, Comparison, Description, LevelRatio
from windcodes.editions import RULES

Ratio = TypeVar("Ratio", AxisRatio, LevelRatio)


def _axes(given: Structure, subject: Description, today: Climate, then: Climate) -> Iterator[AxisRatio]:
    first = make_body(given, subject, today)
    for body in filter(None, (first, first.turned())):
        today_kn, then_kn = (
            max(along_wind_load(body, wind, climate).columns["shear_kn"][0] for wind in climate.plain)
            for climate in (today, then)
        )
        yield AxisRatio(
            width_m=body.width_m, widest_m=body.widest_m, today_kn=today_kn, then_kn=then_kn, ratio=today_kn / then_kn
        )


def _levels(
    given: Cladding, subject: Description, today: Climate, then: Climate, draft: EnvelopeLoads | None
) -> Iterator[LevelRatio]:
    by_draft = {level.z_m: level.wk_kpa for level in draft.levels} if draft else {}
    for new, old in zip(*(cladding_loads(given, subject, climate).levels for climate in (today, then)), strict=True):
        # The peak pressures stand in where a given factor is 0.
        ratio = abs(new.wk_kpa / old.wk_kpa) if old.wk_kpa else new.peak_pressure_kpa / old.peak_pressure_kpa
        yield LevelRatio(
            z_m=new.z_m,
            today_kpa=new.wk_kpa,
            then_kpa=old.wk_kpa,
            ratio=ratio,
            envelope_draft_kpa=by_draft.get(new.z_m),
        )


def _or_warning(ratios: Iterator[Ratio], block: str, warnings: list[Message]) -> tuple[Ratio, ...]:
    """What was assumed on the way to no result is not worth a warning."""
    before = len(warnings)
    try:
        return tuple(ratios)
    except InputError as error:
        warnings[before:] = [message(f"{block}_not_compared", why=as_message(error))]
        return ()


def compare(
    request: LoadsRequest,
    subject: Description,
    height_m: float,
    today: Climate,
    then: Climate,
    draft: EnvelopeLoads | None,
) -> Comparison:
    """A block that one side cannot calculate has no ratio, and a warning says why."""
    warnings: list[Message] = []
    new, old = (replace(climate, warnings=warnings, floors=[]) for climate in (today, then))
    axes = _or_warning(_axes(request.structure, subject, new, old), "structure", warnings) if request.structure else ()
    cladding = request.cladding
    levels = _or_warning(_levels(cladding, subject, new, old, draft), "cladding", warnings) if cladding else ()
    today.warnings.extend(one for one in warnings if one.code != "above_grade_9")
    today_kpa, then_kpa = (
        max(climate.top_factor(height_m, wind) for wind in climate.plain) * climate.pressure_kpa
        for climate in (new, old)
    )
    return Comparison(
        edition=then.edition,
        pressure_kpa=then.pressure_kpa,
        return_period_years=then.return_period_years,
        mean_pressure_ratio=today_kpa / then_kpa,
        structure_ratio=max((axis.ratio for axis in axes), default=None),
        cladding_ratio=max((level.ratio for level in levels), default=None),
        partial_factor_ratio=RULES[today.edition].partial_factor / RULES[then.edition].partial_factor,
        structure=axes,
        cladding=levels,
    )
