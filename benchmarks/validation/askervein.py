"""eta and the flow model against the speeds measured on Askervein Hill, run TU03-A."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyproj

from benchmarks.regions import GEODATA, build_region
from benchmarks.sampling import second_opinion
from benchmarks.validation.page import plots, write_table
from geodata.arrays import Floats

WIND_FROM_DEG = 202.5
# On the British National Grid: the hilltop, and the mast at the upwind end of line A.
TOP, UPWIND_MAST = np.array([75383, 823737]), np.array([74813, 823122])


class Series(NamedTuple):
    """Factors on the pressure. The measured one is the square of the speed over that at the reference site."""

    places_m: Floats
    etas: Floats
    flows: Floats
    measured: Floats


def _measured(name: str) -> pd.DataFrame:
    return pd.read_csv(GEODATA / "askervein" / "measurements" / f"{name}.csv", header=1)


def _factors(downwind_m: Floats, z_m: Floats | float, data: Path) -> tuple[Floats, Floats]:
    grid = TOP + downwind_m[:, None] * (TOP - UPWIND_MAST) / np.linalg.norm(TOP - UPWIND_MAST)
    sites = np.column_stack(pyproj.Transformer.from_crs(27700, 4326, always_xy=True).transform(*grid.T))
    return second_opinion(sites, data, z_m, WIND_FROM_DEG)


def with_height(data: Path) -> Series:
    """At the hilltop, by height."""
    mast = _measured("RS-HT_TU03A_50m_tower").dropna()
    z_m = mast["DZ"].to_numpy(float)
    return Series(z_m, *_factors(np.zeros(len(z_m)), z_m, data), (mast["HT_SPEED"] / mast["RS_SPEED"]).to_numpy() ** 2)


def along_line_a(data: Path) -> Series:
    """At 10 m, by distance downwind of the top."""
    line, reference = _measured("ASW-ANE_TU03A_10m"), _measured("RS-HT_TU03A_50m_tower").dropna(subset="RS_SPEED")
    reference_ms = np.interp(np.log(10), np.log(reference["DZ"]), reference["RS_SPEED"])
    # The file says metres, but holds tens of them.
    downwind_m = 10 * line["DIST"].to_numpy(float)
    return Series(downwind_m, *_factors(downwind_m, 10, data), (line["SPEED"].to_numpy() / reference_ms) ** 2)


def validate(scratch: Path) -> None:
    data = build_region("askervein", scratch)
    series = {"Height at the top, m": with_height(data), "Downwind of the top at 10 m, m": along_line_a(data)}
    with plots("askervein", 2) as row:
        for axes, name, (label, found) in zip(row, ("height", "line"), series.items(), strict=True):
            places, etas, flows, measured = found
            named = {"η": etas, "Flow model": flows, "Measured": measured}
            rows = [[title, *(f"{one:.2f}" for one in values)] for title, values in named.items()]
            write_table(f"askervein {name}", [label, *(f"{place:g}" for place in places)], rows)
            axes.plot(places, etas, ".-", label="η")
            axes.plot(places, flows, ".-", label="flow model")
            axes.plot(places, measured, "ko", markersize=3, label="measured speed-up, squared")
            axes.set(xlabel=label, ylim=(0, 5.2))
        row[1].legend()
