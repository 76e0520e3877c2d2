"""What a worker does with a batch of requests, and the row of results for each."""

import json
import logging
from functools import lru_cache
from typing import Any

import numpy as np

from geodata.errors import DataError, InputError
from geodata.findings import Message
from geodata.store.catalog import Catalog
from pipelines.assessment import assess_requests
from pipelines.explain.relevance import thresholds_that_bore
from pipelines.explain.study import Study
from pipelines.messages import as_message, message
from pipelines.models.parsing import parse
from pipelines.models.request import AssessRequest
from pipelines.models.result import Assessment, ClimateValues
from pipelines.portfolio.earlier import compared
from pipelines.runs.store import Result
from pipelines.runs.task import Detail, Task
from pipelines.sheets.rows import only_request
from pipelines.topography.assess import OFFSHORE_TABLE_END_KM
from windcodes.editions import CURRENT
from windcodes.gb50009.exposure import Category
from windcodes.gb50009.pressure import LEAST_W0_KPA
from windcodes.gb55001.loads import gust_factors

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


def failure(error: InputError) -> Result:
    """The outcome of a bad row."""
    text = as_message(error)
    return Result(json.dumps({"status": "error", "error": text.message, "error_zh": text.message_zh}).encode())


@lru_cache(maxsize=4096)
def gust_factor(height_m: float, category: Category) -> float:
    """beta_gz times mu_z, at a height in metres."""
    mu_z, _, beta_gz = gust_factors(np.array(height_m), category, CURRENT, "table")
    return float(mu_z * beta_gz)


def _peak_pressure_kpa(result: Assessment) -> float:
    """As in the cladding loads: the worst category with the largest eta, which is 1 where it is not assessed."""
    eta = max(one.topography.eta_top or one.topography.offshore_eta for one in result.directions)
    categories = {one.roughness.category for one in result.directions}
    gust = max(gust_factor(result.site.height_m, category) for category in categories)
    return round(gust * eta * max(result.basic_pressure.return_period_kpa, LEAST_W0_KPA), 3)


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
            (one.code, one.message, one.message_zh, one.severity)
            for one in (*result.warnings, *result.interference.wind_tunnel)
        ],
    }


def _outcome(result: Assessment | InputError, row: dict[str, Any], detail: Detail) -> Result:
    if isinstance(result, InputError):
        return failure(result)
    ratios, warnings = compared(result, row["design"]) if row.get("design") else ({}, [])
    if row.get("old_datum") and message("old_datum") not in result.warnings:
        warnings.append(message("old_datum"))
    warnings += map(Message.model_validate, row.get("warnings", ()))
    if warnings:
        result = result.model_copy(update={"warnings": (*result.warnings, *warnings)})
    design, interference, peak_kpa = result.design, result.interference, _peak_pressure_kpa(result)
    missing = {
        "roughness": any(one.roughness.basis == "none" for one in result.directions),
        "eta": any(one.topography.status != "assessed" for one in result.directions),
        "interference": interference.status != "assessed",
    }
    screened = any(one.roughness.basis == "builtin" and one.roughness.category != "A" for one in result.directions)
    # A DEM is of no help beyond the end of the offshore table, but eta is missing there whatever the relief.
    needs_dem = missing["eta"] and (result.site.relief != "low" or result.site.offshore_km > OFFSHORE_TABLE_END_KM)
    screened |= any(one.code == "interference_planned_only" for one in result.warnings)
    high = [one.code for one in result.warnings if one.severity == "high"]
    values = {
        "status": "ok",
        "w0_kpa": result.basic_pressure.w0_kpa,
        "roughness": design.roughness,
        "eta_10m": design.eta_10m,
        "eta_top": design.eta_top,
        "interference_along_wind": interference.along_wind,
        "interference_across_wind": interference.across_wind,
        "wind_from_deg": design.wind_from_deg,
        "peak_pressure_kpa": peak_kpa,
        "not_assessed": "; ".join(name for name in missing if missing[name]),
        "needs_data": screened or needs_dem or missing["roughness"] or missing["interference"],
        "relief": result.site.relief,
        "needs_wind_tunnel": bool(interference.wind_tunnel),
        "w0_method": result.basic_pressure.method,
        "w0_station": result.basic_pressure.station,
        "place": result.site.place,
        "lon_wgs84": result.site.lon,
        "lat_wgs84": result.site.lat,
        "warnings": "; ".join(dict.fromkeys(one.code for one in result.warnings)),
        "high_warnings": len(high),
        # Not a column: the summary names them.
        "high_codes": ", ".join(dict.fromkeys(high)),
    }
    values |= ratios
    if local := result.basic_pressure.local:
        values["w0_national_kpa"] = local.national_kpa
    if climate := result.climate:
        values |= {name: getattr(climate, name) for name in ClimateValues.model_fields}
        values["climate_station"] = climate.station
    extra = None if detail == "none" else result.model_dump_json() if detail == "full" else json.dumps(_tables(result))
    return Result(json.dumps(values).encode(), extra.encode() if extra else None)


def _assess(requests: list[AssessRequest], catalog: Catalog) -> list[Assessment | InputError]:
    """Even a fault of ours must cost only its own row."""
    try:
        return assess_requests(requests, catalog)
    except DataError:
        raise
    except Exception as fault:
        if len(requests) > 1:
            return [result for request in requests for result in _assess([request], catalog)]
        logger.exception("Failed on %s", requests[0])
        return [InputError("internal_error", "row", f"windsite failed: {fault!r}.", f"windsite 出错：{fault!r}。")]


def assess_rows(task: Task, rows: list[bytes]) -> list[Result]:
    """Assess requests, given as JSON."""
    catalog, values = task.catalog().noting(task.notes), [json.loads(row) for row in rows]
    outcomes, requests = {}, {}
    for number, one in enumerate(values):
        try:
            requests[number] = parse(AssessRequest, only_request(one) | {"directions": task.directions})
        except InputError as error:
            outcomes[number] = failure(error)
    for number, result in zip(requests, _assess(list(requests.values()), catalog), strict=True):
        outcomes[number] = _outcome(result, values[number], task.detail)
    return [outcomes[number] for number in range(len(rows))]
