"""A roof's peak coefficients from wind tunnel records, and their direction factor from wind records."""

from collections.abc import Sequence

import numpy as np

from geodata.errors import InputError
from geodata.findings import Finding, finding
from pipelines.loads.climate import Climate
from pipelines.loads.coverage import WithFindings, covered_by, gathered
from pipelines.models.load_parts import Step, steps
from pipelines.models.roof import PressureRecord, RecordPeaks, WindRecords
from windcodes.jgjt481 import records


def record_peaks(given: Sequence[PressureRecord]) -> tuple[RecordPeaks, ...]:
    """Appendix E for each wind."""
    if len({one.wind_from_deg for one in given}) < len(given):
        raise InputError.of("repeated_field.wind", "roof.pressure_records")
    found = []
    for number, one in enumerate(given):
        with covered_by("JGJ/T 481 E.0.2", f"roof.pressure_records.{number}", "way_roof_form"):
            if one.moments:
                peaks = records.from_moments(**dict(one.moments))
            elif one.coefficients and one.step_s:
                peaks = records.from_series(one.coefficients, one.step_s)
            else:
                peaks = records.from_extremes(one.minima or (), one.maxima or ())
        values = peaks._asdict() | {"clause": f"JGJ/T 481 {peaks.clause}"}
        found.append(RecordPeaks(wind_from_deg=one.wind_from_deg, **values))
    return tuple(found)


def _direction_factor(
    peaks: Sequence[RecordPeaks], sizes: list[float], winds: WindRecords, climate: Climate
) -> WithFindings[float]:
    count = len(winds.annual_maxima_ms[0])
    apart_deg = abs((np.arange(count)[:, None] * 360 / count - [one.wind_from_deg for one in peaks] + 180) % 360 - 180)
    # A sector takes the worst of the winds that were tested in it, or the nearest if there is none.
    inside = apart_deg <= np.maximum(180 / count, apart_deg.min(axis=1, keepdims=True)) + 1e-9
    by_sector = (inside * np.maximum(sizes, 0)).max(axis=1)
    if not by_sector.any():
        return 1.0, []
    with covered_by("JGJ/T 481 F", "roof.wind_records", "way_no_wind_records"):
        factor = records.direction_factor(
            winds.annual_maxima_ms,
            by_sector,
            climate.return_period_years,
            winds.air_density_kg_m3,
            climate.pressure_kpa,
        )
    if factor < records.LEAST_DIRECTION_FACTOR:
        return records.LEAST_DIRECTION_FACTOR, [finding("floor_roof_direction")]
    return factor, []


def tested_coefficients(
    peaks: Sequence[RecordPeaks], winds: WindRecords | None, climate: Climate
) -> tuple[tuple[float, float] | None, list[Step], list[Finding]]:
    """Clauses E.0.1 and 5.0.4: the least and the greatest Cpe of all winds. None if too few winds were tested."""
    bearings_deg = np.sort([one.wind_from_deg for one in peaks])
    widest_deg = np.diff(bearings_deg, append=bearings_deg[0] + 360).max()
    if len(peaks) < records.LEAST_WIND_COUNT or widest_deg > 2 * 360 / records.LEAST_WIND_COUNT:
        return None, [], [finding("too_few_winds", count=len(peaks))]
    suctions, pressures = [-one.least for one in peaks], [one.greatest for one in peaks]
    found = steps("JGJ/T 481 E.0.1", C_min=-max(suctions), C_max=max(pressures))
    factors, floors = gathered(
        _direction_factor(peaks, sizes, winds, climate) if winds else (1.0, []) for sizes in (suctions, pressures)
    )
    found += steps("JGJ/T 481 5.0.4, F", gamma_min=factors[0], gamma_max=factors[1]) if winds else []
    return (-max(suctions) * factors[0], max(pressures) * factors[1]), found, floors
