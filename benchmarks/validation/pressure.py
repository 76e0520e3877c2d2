"""The national map against the table of stations, and how often a town's pressure is in doubt."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from benchmarks.validation.page import percent, plots, write_table
from geodata.arrays import Floats
from geodata.builtin.places import places
from geodata.errors import InputError
from geodata.store.catalog import EMPTY
from pipelines.core.pressure import table
from pipelines.core.pressure.choice import Pressure, choose_pressure, stations_around
from pipelines.core.pressure.contour_map import read_map
from pipelines.core.site import Site, locate
from pipelines.judge.pressure import of_pressure
from pipelines.models.request import AssessRequest
from windcodes.gb50009.pressure import stations


def map_and_table_kpa(kind: str) -> Floats:
    """A row for each, at the stations of one kind. The map has no Taiwan."""
    chosen = [one for one in stations() if one.kind == kind and one.province != "台湾"]
    return np.array([(read_map(one.lon, one.lat).w0_kpa, one.w50_kpa) for one in chosen]).T


def _towns() -> Iterator[tuple[Site, Pressure]]:
    for lon, lat in dict.fromkeys((place.lon, place.lat) for place in places()):
        with suppress(InputError):
            site = locate(AssessRequest(lon=lon, lat=lat, height_m=30))
            yield site, choose_pressure(site, stations_around([site])[0], EMPTY)


def _is_lent(site: Site, pressure: Pressure) -> bool:
    county, station = site.county, pressure.choice.station
    return bool(county and station and not table.is_in_its_county(station, county))


def _doubts_of_towns() -> None:
    groups: dict[str, Callable[[Site, Pressure], bool]] = {
        "All": lambda *_: True,
        "With a table value": lambda _, pressure: pressure.choice.method == "table",
        "Of those, lent by their city": _is_lent,
        "With an interpolated value": lambda _, pressure: pressure.choice.method != "table",
    }
    codes, towns, rows = ("w0_map_higher", "w0_station_higher", "w0_island", "local_code"), list(_towns()), []
    for name, holds in groups.items():
        warnings = [list(of_pressure(*town)) for town in towns if holds(*town)]
        cells = []
        for code in (*codes, None):
            severities = [{one.severity for one in town if code in (one.code, None)} for town in warnings]
            drawn, high = np.mean([(bool(found), "high" in found) for found in severities], axis=0)
            cells.append(f"{percent(drawn)} ({percent(high)})" if code else percent(high))
        rows.append([name, f"{len(warnings):,}", *cells])
    write_table("pressure doubts", ["Towns", "Count", *(f"`{code}`" for code in codes), "Any high"], rows)


def validate(_: Path) -> None:
    _doubts_of_towns()
    rows = []
    with plots("pressure", 1) as (axes,):
        for kind in ("plain", "island", "mountain-top"):
            map_kpa, table_kpa = map_and_table_kpa(kind)
            errors = map_kpa - table_kpa
            sizes = f"{np.abs(errors).mean():.3f}", percent((errors < -0.05).mean()), f"{errors.min():.2f}"
            rows.append([kind.capitalize(), str(len(errors)), *sizes])
            axes.plot(table_kpa, map_kpa, ".", markersize=3, label=kind)
        axes.axline((0.3, 0.3), slope=1, color="k", linewidth=0.6)
        axes.set(xlabel="Table E.5, kPa", ylabel="Map, kPa")
        axes.legend()
    write_table("pressure", ["Stations", "Count", "Mean error, kPa", "Low by over 0.05", "Lowest, kPa"], rows)
