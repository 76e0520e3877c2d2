"""Made-up data in the publishers' layouts, and a loopback server for it that can be made to fail."""

import json
import re
import threading
import zipfile
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pyarrow
import pyarrow.parquet
import pyproj
import rasterio
import rasterio.shutil
import shapely
from rasterio.transform import from_origin

from tests.made_up import LAT, LON, block, to_wgs84

RELEASE = "2026-11-18.0"
HOSTS = ("GLO30", "WORLDCOVER", "OVERTURE", "OVERTURE_INDEX", "GHSL")
BUILDINGS_KEY = f"release/{RELEASE}/theme=buildings/type=building/part-00001-0a1b-c000.zstd.parquet"
EAST_M, NORTH_M = 93_130, 110_910
"""Per degree, at the made-up site."""


def _cog(path, cells, transform, size, offset=(0, 0), scale=1, **profile):
    """A whole tile, of which only `cells` are filled."""
    path.parent.mkdir(parents=True, exist_ok=True)
    layout = {"width": size, "height": size, "count": 1, "dtype": cells.dtype, "tiled": True, "sparse_ok": True}
    with rasterio.MemoryFile() as memory:
        with memory.open(driver="GTiff", crs="EPSG:4326", transform=transform, **layout, **profile) as raster:
            raster.write(cells, 1, window=rasterio.windows.Window(*offset, *cells.shape[::-1]))
            raster.scales = [scale]
        options = {"compress": "deflate", "level": 1, "blocksize": 1024, "overviews": "none", "sparse_ok": True}
        rasterio.shutil.copy(memory.name, path, driver="COG", **options)


def _terrain(folder):
    """A ridge 100 m high with a slope of 0.25 through the site, on rough ground that does not compress."""
    for west in (114, 115):
        name = f"Copernicus_DSM_COG_10_N33_00_E{west}_00_DEM"
        east_m = (west + np.arange(3600) / 3600 - LON) * EAST_M
        noise = np.random.default_rng(west).integers(0, 8, (3600, 3600), np.uint8) / 32
        cells = (40 + (100 - 0.25 * np.abs(east_m)).clip(0) + noise).astype("float32")
        _cog(
            folder / name / f"{name}.tif", cells, from_origin(west - 1 / 7200, 34 + 1 / 7200, 1 / 3600, 1 / 3600), 3600
        )


def bare_terrain(folder, cells, west, north):
    """GEDTM30: one file in metres, with a scale tag that says decimetres."""
    path, nodata = folder / "gedtm_rf_m_30m_s_20060101_20151231_go_epsg.4326.3855_v1.2.tif", np.finfo("float32").max
    cells = np.nan_to_num(cells, nan=nodata).astype("float32")
    _cog(path, cells, from_origin(west, north, 1 / 3600, 1 / 3600), len(cells), scale=0.1, nodata=nodata)


def _cover(folder):
    """A lake to the west, a town to the east, and fields between."""
    east_m = (114.8 + np.arange(3000) / 12000 - LON) * EAST_M
    cells = np.tile(np.select([east_m < -500, east_m > 500], [80, 50], 40).astype("uint8"), (2400, 1))
    path = folder / "v200/2021/map/ESA_WorldCover_10m_2021_v200_N33E114_Map.tif"
    _cog(path, cells, from_origin(114, 36, 1 / 12000, 1 / 12000), 36000, (9600, 31200), nodata=0)


def _heights(folder):
    """Buildings of 30 m in the town, in a tile that is cropped, as some published ones are."""
    product = "GHS_BUILT_H_ANBH_E2018_GLOBE_R2023A_54009_100"
    x, y = pyproj.Transformer.from_crs(4326, "ESRI:54009", always_xy=True).transform(LON, LAT)
    (tiles := folder / f"GHS_BUILT_H_GLOBE_R2023A/{product}/V1-0/tiles").mkdir(parents=True)
    # The site is 6 km from the edge between these rows.
    for row, top_m, bottom_m in ((5, 4_060_000, 4_000_000), (6, 4_000_000, 3_950_000)):
        assert 3_950_000 < y < 4_060_000
        cells, name = np.full(((top_m - bottom_m) // 100, 1400), 30, "float32"), f"{product}_V1_0_R{row}_C29"
        centres = np.meshgrid(round(x, -2) - 69_950 + 100 * np.arange(1400), top_m - 50 - 100 * np.arange(len(cells)))
        lon, _ = pyproj.Transformer.from_crs("ESRI:54009", 4326, always_xy=True).transform(*centres)
        cells[(lon - LON) * EAST_M < 500] = 0
        layout = {"height": len(cells), "width": 1400, "count": 1, "dtype": "float32", "nodata": 255}
        place = {"crs": "ESRI:54009", "transform": from_origin(round(x, -2) - 70_000, top_m, 100, 100)}
        with (
            rasterio.MemoryFile() as memory,
            zipfile.ZipFile(tiles / f"{name}.zip", "w", zipfile.ZIP_DEFLATED) as archive,
        ):
            with memory.open(driver="GTiff", **layout, **place) as raster:
                raster.write(cells, 1)
            archive.writestr(f"{name}.tif", memory.read())
            archive.writestr("GHSL_Data_Package_2023_light.pdf", "")


def _box(bounds):
    return dict(zip(("xmin", "ymin", "xmax", "ymax"), bounds, strict=True))


def overture_file(root, release, kind, shapes_m, **columns):
    shapes = to_wgs84(np.array(shapes_m))
    columns["geometry"] = shapely.to_wkb(shapes)
    columns["bbox"] = pyarrow.array(map(_box, shapely.bounds(shapes)), pyarrow.struct(_box(["float32"] * 4)))
    geo = {"version": "1.1.0", "primary_column": "geometry", "columns": {"geometry": {"encoding": "WKB"}}}
    (path := root / "OVERTURE" / _key(release, kind)).parent.mkdir(parents=True)
    table = pyarrow.table(columns, metadata={"geo": json.dumps(geo)})
    pyarrow.parquet.write_table(table, path, row_group_size=1000, compression="zstd")


def _key(release, kind):
    return BUILDINGS_KEY.replace(RELEASE, release).replace("=building/", f"={kind}/")


def overture_index(root, *releases):
    """The latest release comes first."""

    def item(kind, key, bounds):
        asset = {"href": f"https://bucket.invalid/{key}", "alternate": {"s3": {"href": f"s3://bucket/{key}"}}}
        return {"type": "Feature", "collection": kind, "bbox": _box(bounds), "assets": {"aws": asset}}

    for release in releases:
        items = [item(kind, _key(release, kind), (114, 33, 116, 34)) for kind in ("building", "building_part")]
        items.append(item("building", _key(release, "building").replace("00001", "00002"), (0, 40, 10, 50)))
        (folder := root / "OVERTURE_INDEX" / release).mkdir(parents=True)
        pyarrow.parquet.write_table(pyarrow.Table.from_pylist(items), folder / "collections.parquet")
    links = [{"rel": "child", "href": f"./{release}/catalog.json"} for release in releases]
    (root / "OVERTURE_INDEX/catalog.json").write_text(
        json.dumps({"type": "Catalog", "latest": releases[0], "links": links})
    )


def _buildings(root):
    """A tower by the site, one across the edge of two pieces, a cellar, and many sheds far away."""
    near = [(block(0, 90, 30), 70.0, None, False, "北塔"), (block(-112, -60, 30), None, 20, False, None)]
    near += [(block(60, 0, 30), 90.0, None, True, "cellar")]
    far = [(block(60_000 + 40 * (n % 200), 40 * (n // 200), 20), 6.0, None, False, None) for n in range(30_000)]
    shapes_m, heights, floors, underground, names = zip(*near, *far, strict=True)
    names = [name and {"primary": name, "rules": [{"value": name}]} for name in names]
    floors = pyarrow.array(floors, "int32")
    overture_file(
        root, RELEASE, "building", shapes_m, height=heights, num_floors=floors, is_underground=underground, names=names
    )
    overture_index(root, RELEASE)


def publish(root):
    _terrain(root / "GLO30")
    ridge_m = 40 + (100 - 0.25 * np.abs((114.7 + (np.arange(2200) + 0.5) / 3600 - LON) * EAST_M)).clip(0)
    bare_terrain(root / "GEDTM30", np.tile(ridge_m, (2200, 1)), 114.7, 33.6)
    _cover(root / "WORLDCOVER")
    _heights(root / "GHSL")
    _buildings(root)


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def log_message(self, *_):
        pass

    def _reply(self, status, length=0, **headers):
        self.send_response(status)
        for name, value in (headers | {"Content-Length": length}).items():
            self.send_header(name.replace("_", "-"), value)
        self.end_headers()

    def do_HEAD(self):
        self.server.before_head()
        self._reply(403)

    def _listing(self, bucket, query):
        """As S3 gives it, one entry to a page."""
        prefix, start = query["prefix"], int(query.get("continuation-token", 0))
        keys = sorted(
            key
            for path in bucket.rglob("*.*")
            if path.is_file() and (key := path.relative_to(bucket).as_posix()).startswith(prefix)
        )
        if "delimiter" in query:
            folders = sorted({prefix + key.removeprefix(prefix).split("/")[0] for key in keys})
            entries = [f"<CommonPrefixes><Prefix>{folder}/</Prefix></CommonPrefixes>" for folder in folders]
        else:
            entries = [f"<Contents><Key>{key}</Key></Contents>" for key in keys]
        more = f"<NextContinuationToken>{start + 1}</NextContinuationToken>" * (start + 1 < len(entries))
        inner = f"<Prefix>{prefix}</Prefix>{more}{''.join(entries[start : start + 1])}"
        body = f'<ListBucketResult xmlns="http://s3.amazonaws.com/doc/2006-03-01/">{inner}</ListBucketResult>'.encode()
        self._reply(200, len(body))
        self.wfile.write(body)

    def do_GET(self):
        url = urlsplit(self.path)
        path, wanted = self.server.root / url.path.lstrip("/"), re.findall(r"\d+", self.headers.get("Range", ""))
        first, last = map(int, wanted or (0, 1 << 40))
        fault = self.server.fault(self.path, first, last)
        if not fault and "list-type=2" in url.query:
            return self._listing(path, dict(parse_qsl(url.query)))
        if isinstance(fault, int) or not path.is_file():
            return self._reply(fault or 404)
        size, ranged = path.stat().st_size, wanted and fault != "whole"
        with path.open("rb") as file:
            file.seek(first if ranged else 0)
            body = file.read(last + 1 - first if ranged else -1)
        about = {"Content_Range": f"bytes {first}-{first + len(body) - 1}/{size}"} if ranged else {}
        self._reply(206 if ranged else 200, len(body), ETag='"2"' if fault == "changed" else '"1"', **about)
        body = {"cut": body[: len(body) // 2], "garbage": bytes(len(body))}.get(fault, body)
        self.server.sent.append((self.path, len(body)))
        self.close_connection = fault == "cut"
        return self.wfile.write(body)


class Mirror(ThreadingHTTPServer):
    """`fault(path, first, last)` gives a status, "cut", "whole", "changed", "garbage", or None to behave."""

    def __init__(self, root):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.root, self.sent, self.fault = root, [], lambda *_: None
        self.url, self.before_head = f"http://127.0.0.1:{self.server_port}", lambda: None
        self.variables = {f"WINDSITE_MIRROR_{host}": f"{self.url}/{host}" for host in HOSTS}

    def handle_error(self, *_):
        pass

    def sent_bytes(self, host):
        return sum(count for path, count in self.sent if path.startswith(f"/{host}/"))

    def stop(self):
        self.shutdown()
        self.server_close()


@contextmanager
def mirroring(root):
    mirror = Mirror(root)
    threading.Thread(target=mirror.serve_forever, args=(0.02,), daemon=True).start()
    try:
        yield mirror
    finally:
        mirror.stop()
