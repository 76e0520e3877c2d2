"""What a worker does with a batch of requests, and the row of results for each."""

import json
import logging
from typing import Any

from geodata.arrays import any_in_row
from geodata.errors import DataError, InputError
from geodata.findings import Finding, Message, Reference, finding
from geodata.store.catalog import Catalog
from pipelines.core.compute import Batch, compute
from pipelines.core.pressure.climate import values_of
from pipelines.core.roughness.directions import A
from pipelines.core.site import Refusals
from pipelines.core.topography.directions import OFFSHORE_TABLE_END_KM
from pipelines.explain.relevance import thresholds_that_bore
from pipelines.explain.study import Study
from pipelines.judge.sites import Judged, judge
from pipelines.loads.calculate import comparison_at
from pipelines.models.loads_request import LoadsRequest
from pipelines.models.parsing import parse
from pipelines.models.request import AssessRequest
from pipelines.models.result import Assessment
from pipelines.runs.store import Result
from pipelines.runs.task import Detail, Task
from pipelines.sheets.rows import only_request
from pipelines.tell.assessment import tell
from windcodes.editions import CURRENT, RULES
from windcodes.gb50009.along_wind import RIGID_HEIGHT_M

DIRECTION_COLUMNS = (
    "wind_from_deg",
    "roughness",
    "basis",
    "coverage",
    "half_circle_height_m",
    "feature",
    "eta_10m",
    "eta_top",
    "along_wind",
    "across_wind",
    "two_neighbours",
)

logger = logging.getLogger("windsite")


def compared(site: Assessment, design: dict[str, Any]) -> tuple[dict[str, Any], list[Finding]]:
    """The result columns and their warnings. `design` has any of design_year, edition and design_w0_kpa."""
    try:
        return _compared(site, design)
    except InputError as error:
        return {}, [finding("not_compared", why=error.with_field())]


def _compared(site: Assessment, design: dict[str, Any]) -> tuple[dict[str, Any], list[Finding]]:
    if design.get("edition") == CURRENT:
        design = {"design_year": RULES[CURRENT].first_year} | design
    elif "edition" in design:
        design = {name: value for name, value in design.items() if name != "design_year"}
    height_m, subject = site.site.height_m, site.interference.subject
    # The ratios of a wall, and of a building too low to vibrate, are the same for any plan.
    any_plan = {"width_m": height_m, "depth_m": height_m}
    blocks: dict[str, Any] = {"cladding": any_plan | {"levels_m": [height_m]}}
    has_plan = subject is not None and subject.basis != "assumed"
    if has_plan or height_m <= RIGID_HEIGHT_M:
        blocks["structure"] = {"kind": "building"} | ({} if has_plan else any_plan)
    found, warnings = comparison_at(parse(LoadsRequest, {"site": site.request, **design, **blocks}), site)
    if "structure" not in blocks:
        needed = finding("input_needed", field=(Reference("field", "width_m"), Reference("field", "depth_m")))
        warnings.append(finding("structure_not_compared", why=needed))
    if found is None:
        return {}, warnings
    ratios = {name: getattr(found, name) for name in ("mean_pressure_ratio", "cladding_ratio", "structure_ratio")}
    return {"design_edition": found.edition} | {
        name: value and round(value, 3) for name, value in ratios.items()
    }, warnings


def failure(error: InputError) -> Result:
    """The outcome of a bad row."""
    text = error.told()
    summary = {"status": "error", "error": text.message, "error_zh": text.message_zh}
    return Result(json.dumps(summary | {"error_finding": text.model_dump(include={"code", "values", "rise"})}).encode())


def _tables(result: Assessment) -> dict[str, Any]:
    # Only a scheme has a book.
    bore = thresholds_that_bore(Study(result.request, result, None)) if result.request.surroundings else {}
    return {
        "thresholds": list(bore),
        "directions": [
            (
                one.wind_from_deg,
                *(
                    one.roughness.category,
                    one.roughness.basis,
                    one.roughness.coverage,
                    one.roughness.half_circle_height_m,
                ),
                one.topography.feature if one.topography.status == "assessed" else "not_assessed",
                *(
                    one.topography.eta_10m,
                    one.topography.eta_top,
                    one.interference.along_wind,
                    one.interference.across_wind,
                    one.interference.two_neighbours,
                ),
            )
            for one in result.directions
        ],
        "warnings": [
            (one.code, one.message, one.message_zh, one.severity, one.values, one.rise)
            for one in (*result.warnings, *result.interference.wind_tunnel)
        ],
    }


def _lacking(batch: Batch) -> list[dict[str, Any]]:
    """For each site, the columns that say what its data does not show."""
    roughness, found = batch.roughness, batch.interference
    no_roughness, no_eta = (any_in_row(part.rests_on("none")).tolist() for part in (roughness, batch.topography))
    screened = any_in_row(roughness.rests_on("builtin") & (roughness.category != A)).tolist()
    columns = []
    for row, (site, around) in enumerate(zip(batch.sites, found.around, strict=True)):
        missing = {"roughness": no_roughness[row], "eta": no_eta[row], "interference": not found.is_assessed[row]}
        # A DEM is of no help beyond the end of the offshore table, but eta is missing there whatever the relief.
        needs_dem = missing["eta"] and (site.relief != "low" or site.offshore_km > OFFSHORE_TABLE_END_KM)
        needs_more = (
            screened[row] or missing["roughness"] or missing["interference"] or (around and around.planned_only)
        )
        not_assessed = "; ".join(name for name in missing if missing[name])
        columns.append({"not_assessed": not_assessed, "needs_data": bool(needs_dem or needs_more)})
    return columns


def _columns(batch: Batch, row: int, judged: Judged) -> dict[str, Any]:
    site, design, pressure, climate = batch.sites[row], batch.designs[row], batch.pressures[row], batch.climates[row]
    high = [one.code for one in judged.warnings if one.severity == "high"]
    values = {
        "status": "ok",
        "w0_kpa": pressure.choice.w0_kpa,
        "roughness": design.roughness,
        "eta_10m": design.eta_10m,
        "eta_top": design.eta_top,
        "interference_along_wind": design.along_wind,
        "interference_across_wind": design.across_wind,
        "wind_from_deg": design.wind_from_deg,
        "relief": site.relief,
        "needs_wind_tunnel": bool(judged.wind_tunnel),
        "w0_method": pressure.choice.method,
        "w0_station": pressure.choice.station and pressure.choice.station.name,
        "place": site.county and site.county.full_name,
        "lon_wgs84": round(site.frame.lon, 7),
        "lat_wgs84": round(site.frame.lat, 7),
        "warnings": "; ".join(dict.fromkeys(one.code for one in judged.warnings)),
        "high_warnings": len(high),
        # Not a column: the summary names them.
        "high_codes": ", ".join(dict.fromkeys(high)),
    }
    if pressure.local.applied and pressure.national:
        values["w0_national_kpa"] = pressure.national.w0_kpa
    if climate and climate.station:
        values |= values_of(climate.station) | {"climate_station": climate.station.name}
    return values


def _outcome(
    batch: Batch, row: int, judged: Judged, read: dict[str, Any], detail: Detail, known: dict[str, Any]
) -> Result:
    """Only a comparison with an earlier edition, or a detail, needs the whole assessment."""
    ratios, warnings = compared(tell(batch, row, judged), read["design"]) if read.get("design") else ({}, [])
    if read.get("old_datum") and finding("old_datum") not in judged.warnings:
        warnings.append(finding("old_datum"))
    warnings += (Message.model_validate(one).finding() for one in read.get("warnings", ()))
    judged = Judged(judged.warnings + warnings, judged.wind_tunnel)
    summary = json.dumps(_columns(batch, row, judged) | known | ratios).encode()
    if detail == "none":
        return Result(summary)
    result = tell(batch, row, judged)
    return Result(summary, (result.model_dump_json() if detail == "full" else json.dumps(_tables(result))).encode())


def _outcomes(
    requests: list[AssessRequest], rows: list[dict[str, Any]], catalog: Catalog, detail: Detail
) -> list[Result]:
    """Even a fault of ours must cost only its own row."""
    try:
        batches, refusals = compute(requests, catalog)
        outcomes = {number: failure(error) for number, error in refusals.items()}
        for batch in batches:
            sites = zip(
                batch.numbers, judge(batch), _lacking(batch), batch.peak_pressures_kpa()[0].tolist(), strict=True
            )
            for row, (number, judged, lacking, peak_kpa) in enumerate(sites):
                known = lacking | {"peak_pressure_kpa": peak_kpa}
                outcomes[number] = _outcome(batch, row, judged, rows[number], detail, known)
    except DataError:
        raise
    except Exception as fault:
        if len(requests) > 1:
            return [_outcomes([one], [read], catalog, detail)[0] for one, read in zip(requests, rows, strict=True)]
        logger.exception("Failed on %s", requests[0])
        return [failure(InputError.of("internal_error.row", "row", fault=repr(fault)))]
    return [outcomes[number] for number in range(len(requests))]


def assess_rows(task: Task, rows: list[bytes]) -> list[Result]:
    """Assess requests, given as JSON."""
    catalog, values, refusals = task.catalog().noting(task.notes), [json.loads(row) for row in rows], Refusals()
    shared = {"directions": task.directions}
    requests = refusals.attempt(
        lambda number: parse(AssessRequest, only_request(values[number]) | shared), range(len(rows))
    )
    assessed = iter(_outcomes(list(requests.values()), [values[number] for number in requests], catalog, task.detail))
    return [failure(refusals[number]) if number in refusals else next(assessed) for number in range(len(rows))]
