"""A request's coordinates as they are typed."""

import pyproj
import pytest

from geodata.store.catalog import EMPTY
from pipelines.assessment import assess_request
from pipelines.models.parsing import parse
from pipelines.models.request import AssessRequest

EAST, NORTH = pyproj.Transformer.from_crs(4326, 4526, always_xy=True).transform(113.9, 34.3)


@pytest.mark.parametrize(
    "given",
    [
        {"lon": "东经113度54分", "lat": "34°18′00″N"},
        {"lon": "34.3, 113.9"},
        {"lon": NORTH, "lat": EAST, "crs": "2000国家大地坐标系"},
        {"lon": f"X={NORTH:.3f} Y={EAST - 38e6:.3f}", "crs": "CGCS2000 3度带 中央经线114"},
    ],
)
def test_a_request_takes_what_a_table_takes(given):
    site = assess_request(parse(AssessRequest, given | {"height_m": 60}), EMPTY).site
    assert (site.lon, site.lat) == pytest.approx((113.9, 34.3), abs=1e-6)
