import pytest

from geodata.errors import InputError
from pipelines.models.parsing import parse
from pipelines.models.request import AssessRequest

SITE = {"lon": 114, "lat": 22.5, "height_m": 30}


@pytest.mark.parametrize(
    ("change", "field", "says"),
    [
        ({"overrides": {"directions": [{}]}}, "overrides.directions.0.wind_from_deg", "This field is required."),
        ({"height_m": float("inf")}, "height_m", "Give a finite number, not inf."),
        ({"height_m": "tall"}, "height_m", "Give a plain number, not 'tall'."),
        ({"height_m": [1]}, "height_m", "Give a plain number, not [1]."),
        ({"directions": "many"}, "directions", "Give a whole number, not 'many'."),
        ({"height_m": 0}, "height_m", "Must be more than 0, not 0."),
        ({"return_period_years": 1}, "return_period_years", "Must be at least 5, not 1."),
        ({"height_m": 3000}, "height_m", "Must be at most 1000, not 3000. Check the unit."),
        ({"schema_version": 2}, "schema_version", "Use 1, not 2."),
        ({"building": {"footprint": []}}, "building.footprint", "Give at least 3 values."),
        ({"building": {"footprint": [[0, 0]] * 2001}}, "building.footprint", "Give at most 2000 values."),
        ({"building": 3}, "building", "Give an object with named fields."),
        (
            {"overrides": {"w0_kpa": 1, "station": "深圳市"}},
            "overrides",
            "Give overrides.w0_kpa or overrides.station, not both.",
        ),
    ],
)
def test_each_kind_of_fault_is_worded_with_its_limit(change, field, says):
    with pytest.raises(InputError) as refusal:
        parse(AssessRequest, SITE | change)
    assert refusal.value.field == field
    assert refusal.value.message == says
