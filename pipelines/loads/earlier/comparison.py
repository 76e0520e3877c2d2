"""Today's loads over those of the edition that a building was designed to."""

from collections.abc import Callable
from typing import TypeVar

from geodata.errors import InputError
from geodata.findings import finding
from pipelines.loads.climate import Climate
from pipelines.loads.coverage import WithFindings, gathered, is_floor
from pipelines.loads.envelope.cladding import cladding_loads
from pipelines.loads.structure.along import along_wind_load
from pipelines.loads.structure.body import body_findings, make_body
from pipelines.models.envelope import EnvelopeLoads
from pipelines.models.loads_request import Cladding, LoadsRequest, Structure
from pipelines.models.loads_result import AxisRatio, Comparison, Description, LevelRatio
from windcodes.editions import RULES

Ratio = TypeVar("Ratio", AxisRatio, LevelRatio)


def _axes(given: Structure, subject: Description, today: Climate, then: Climate) -> WithFindings[list[AxisRatio]]:
    first = make_body(given, subject)
    ratios, findings = [], list(body_findings(first, subject))
    for body in filter(None, (first, first.turned())):
        new, old = ([along_wind_load(body, wind, climate) for wind in climate.plain] for climate in (today, then))
        today_kn, then_kn = (max(along.columns["shear_kn"][0] for along in loads) for loads in (new, old))
        findings += [one for along in (*new, *old) for one in along.findings]
        ratios.append(
            AxisRatio(
                width_m=body.width_m,
                widest_m=body.widest_m,
                today_kn=today_kn,
                then_kn=then_kn,
                ratio=today_kn / then_kn,
            )
        )
    return ratios, findings


def _levels(
    given: Cladding, subject: Description, today: Climate, then: Climate, draft: EnvelopeLoads | None
) -> WithFindings[list[LevelRatio]]:
    by_draft = {level.z_m: level.wk_kpa for level in draft.levels} if draft else {}
    both, findings = gathered(cladding_loads(given, subject, climate) for climate in (today, then))
    ratios = []
    for new, old in zip(*(loads.levels for loads in both), strict=True):
        # The peak pressures stand in where a given factor is 0.
        ratio = abs(new.wk_kpa / old.wk_kpa) if old.wk_kpa else new.peak_pressure_kpa / old.peak_pressure_kpa
        loads_kpa = {"today_kpa": new.wk_kpa, "then_kpa": old.wk_kpa}
        ratios.append(LevelRatio(z_m=new.z_m, ratio=ratio, envelope_draft_kpa=by_draft.get(new.z_m), **loads_kpa))
    return ratios, findings


def _or_warning(block: str, ratios: Callable[[], WithFindings[list[Ratio]]]) -> WithFindings[list[Ratio]]:
    try:
        return ratios()
    except InputError as error:
        return [], [finding(f"{block}_not_compared", why=error.with_field())]


def compare(
    request: LoadsRequest,
    subject: Description,
    height_m: float,
    today: Climate,
    then: Climate,
    draft: EnvelopeLoads | None,
) -> WithFindings[Comparison]:
    """A block that one side cannot calculate has no ratio, and a warning says why."""
    structure, cladding = request.structure, request.cladding
    axes, of_axes = _or_warning("structure", lambda: _axes(structure, subject, today, then)) if structure else ([], [])
    levels, of_levels = (
        _or_warning("cladding", lambda: _levels(cladding, subject, today, then, draft)) if cladding else ([], [])
    )
    today_kpa, then_kpa = (
        max(climate.top_factor(height_m, wind) for wind in climate.plain) * climate.pressure_kpa
        for climate in (today, then)
    )
    comparison = Comparison(
        edition=then.edition,
        pressure_kpa=then.pressure_kpa,
        return_period_years=then.return_period_years,
        mean_pressure_ratio=today_kpa / then_kpa,
        structure_ratio=max((axis.ratio for axis in axes), default=None),
        cladding_ratio=max((level.ratio for level in levels), default=None),
        partial_factor_ratio=RULES[today.edition].partial_factor / RULES[then.edition].partial_factor,
        structure=tuple(axes),
        cladding=tuple(levels),
    )
    return comparison, [one for one in (*of_axes, *of_levels) if not is_floor(one) and one.code != "above_grade_9"]
