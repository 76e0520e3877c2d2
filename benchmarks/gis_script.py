"""The baseline: roughness evidence for 16 sectors, as a GIS analyst would script it today."""

import geopandas
import numpy as np
import pandas as pd
import rasterio
import shapely
from exactextract import exact_extract

from benchmarks.regions import GEODATA

RADIUS_M = 2000
SECTORS = 16


class GisScript:
    """Files are opened, projected and indexed once, outside the timing."""

    def __init__(self) -> None:
        self._land_use = rasterio.open(GEODATA / "hong_kong" / "landuse_pland_2024_10m.tif")
        self._footprints = geopandas.read_file(GEODATA / "hong_kong" / "buildings_osm.gpkg").to_crs(self._land_use.crs)
        self._footprints.sindex.query(shapely.Point(0, 0))

    def assess(self, lon: float, lat: float) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Footprint area and volume, and the share of each land use, for each sector."""
        crs = self._land_use.crs
        centre = geopandas.GeoSeries([shapely.Point(lon, lat)], crs=4326).to_crs(crs).iloc[0]
        arcs = (np.radians(np.linspace(index - 0.5, index + 0.5, 9) * 360 / SECTORS) for index in range(SECTORS))
        wedges = [
            shapely.Polygon(
                [centre.coords[0], *(RADIUS_M * np.column_stack([np.sin(arc), np.cos(arc)]) + centre.coords[0])]
            )
            for arc in arcs
        ]
        sectors = geopandas.GeoDataFrame({"sector": range(SECTORS)}, geometry=wedges, crs=crs)
        near = self._footprints.iloc[self._footprints.sindex.query(centre.buffer(RADIUS_M))]
        pieces = geopandas.overlay(near, sectors, keep_geom_type=False)
        pieces = pieces.assign(plan=pieces.area, volume=pieces.area * pieces["render_height"])
        shares = exact_extract(self._land_use, sectors, ["unique", "frac"], output="pandas")
        return pieces.groupby("sector")[["plan", "volume"]].sum(), shares
