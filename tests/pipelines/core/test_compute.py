"""A site's result depends on its request and the data, and on nothing else."""

import os
import platform
import subprocess
import sys

import numpy as np
import pytest
from pydantic_core import to_json

from geodata.errors import InputError
from geodata.store.catalog import open_catalog
from pipelines.assessment import assess_as_json, assess_requests
from pipelines.core.compute import compute
from pipelines.demo import FRAME
from pipelines.models.request import AssessRequest
from tests.paths import ROOT

SLOPE = {"feature": "hill", "height_m": 50, "tan_alpha": 0.25}
EXTRAS = (
    *[{}] * 6,
    {"directions": 12},
    {"building": {"width_m": 90, "depth_m": 20}},
    {"overrides": {"roughness": "A", "eta": 1.3, "w0_kpa": 1, "two_neighbours": True}},
    {"overrides": {"directions": [{"wind_from_deg": 90, "topography": SLOPE, "along_wind": 1.2}], "offshore_km": 70}},
    {"overrides": {"records": {"annual_maxima_ms": list(range(15, 27))}, "offshore_km": 120}},
    {"overrides": {"station": "no such station"}},
    {"lon": 22.0, "lat": 114.0},
    {"lon": 87.6, "lat": 43.8, "return_period_years": 25},
    {"lon": 123.5, "lat": 30.0},
    {"surroundings": {"add": [{"lon": FRAME.lon, "lat": FRAME.lat, "width_m": 30, "depth_m": 30, "height_m": 90}]}},
)


def requests(count=96):
    """Over the demonstration's bay, hill and town."""
    random = np.random.default_rng(0)
    lonlat = FRAME.to_lonlat(random.uniform((-1500, -600), (600, 1000), (count, 2))).tolist()
    heights_m = random.choice([12.0, 60.0, 130.0, 320.0], count).tolist()
    return [
        AssessRequest.model_validate({"lon": lon, "lat": lat, "height_m": height_m} | EXTRAS[number % len(EXTRAS)])
        for number, ((lon, lat), height_m) in enumerate(zip(lonlat, heights_m, strict=True))
    ]


def answers(some, data):
    return [repr(one) if isinstance(one, InputError) else one for one in assess_as_json(some, open_catalog(data))]


def unrounded(some, data):
    """The bits of what a result rounds, by the number of the request."""
    return {
        number: batch.roughness.means.wedge[:, row].tobytes() + batch.topography.terrain.etas[row].tobytes()
        for batch in compute(some, open_catalog(data))[0]
        for row, number in enumerate(batch.numbers)
    }


@pytest.fixture(scope="module")
def alone(demo_data):
    return [answers([request], demo_data)[0] for request in requests()]


def test_the_sample_has_slopes_neighbours_and_refusals(alone):
    results = b"".join(one for one in alone if isinstance(one, bytes))
    assert b'"feature":"hill"' in results
    assert b'"along_wind_neighbour":{' in results
    assert b'"facing_wall_factors":[' in results
    assert {one.split("'")[1] for one in alone if isinstance(one, str)} >= {"unknown_station", "swapped_coordinates"}


@pytest.mark.parametrize("size", [2, 7, 96])
def test_neither_the_size_of_a_batch_nor_its_order_changes_a_byte(demo_data, alone, size):
    every, order = requests(), np.random.default_rng(size).permutation(len(alone))
    for first in range(0, len(order), size):
        numbers = order[first : first + size]
        assert answers([every[number] for number in numbers], demo_data) == [alone[number] for number in numbers]


def test_nor_does_it_change_an_unrounded_value(demo_data):
    every = requests(32)
    for number, bits in unrounded(every, demo_data).items():
        assert unrounded([every[number]], demo_data) == {0: bits}


def test_json_is_that_of_the_result_models(demo_data, alone):
    results = assess_requests(requests(), open_catalog(demo_data))
    assert [repr(one) if isinstance(one, InputError) else to_json(one) for one in results] == alone


@pytest.mark.parametrize(("threads", "kernel"), [("1", "Nehalem"), ("2", "Haswell")])
def test_nor_do_threads_or_the_kernels_of_blas(demo_data, alone, threads, kernel):
    variables = {"OPENBLAS_NUM_THREADS": threads, "OMP_NUM_THREADS": threads}
    if platform.machine() in ("x86_64", "AMD64"):
        variables["OPENBLAS_CORETYPE"] = kernel
    code = "import sys; from tests.pipelines.core.test_compute import *; print(answers(requests(), sys.argv[1]))"
    command = sys.executable, "-c", code, demo_data
    done = subprocess.run(
        command, cwd=ROOT, env=os.environ | variables, capture_output=True, check=True, encoding="utf-8"
    )
    assert done.stdout.strip() == repr(alone)
