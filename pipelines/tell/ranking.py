"""The order in which warnings are shown."""

from collections.abc import Iterable
from typing import NamedTuple

from geodata.findings import Message

GAP_CODES = (
    *(
        "made_up_data",
        "place_point",
        "screening",
        "outside_china",
        "site_on_water",
        "site_in_lake",
        "fetch_failed",
        "download_incomplete",
    ),
    *("roughness_no_data", "eta_not_assessed", "eta_partly_assessed", "offshore_beyond_table", "eta_taken_as_one"),
    *("interference_not_assessed", "interference_taken_as_one", "across_wind_not_assessed", "torsion_not_assessed"),
    *("interference_planned_only", "affected_not_assessed"),
    *("earlier_edition", "draft_standard", "w30_estimated", "too_few_winds"),
    *("part_not_assessed", "higher_modes_not_assessed", "depth_unknown", "comfort_not_assessed"),
    *("along_acceleration_not_assessed", "across_acceleration_not_assessed"),
    *("structure_not_compared", "cladding_not_compared"),
)
"""The warnings that say what is missing from a result. Pages and documents put them next after the high ones."""
_SAID_BY = {"eta_not_assessed": "eta_taken_as_one", "interference_not_assessed": "interference_taken_as_one"}


class Ranked(NamedTuple):
    """Warnings in the order in which they are shown."""

    high: list[Message]
    gaps: list[Message]
    medium: list[Message]
    info: list[Message]


def ranked(warnings: Iterable[Message]) -> Ranked:
    """By severity, less any that another says already. Wind tunnel advice is shown by itself."""
    found, distinct = Ranked([], [], [], []), dict.fromkeys(warnings)
    codes = {one.code for one in distinct}
    for one in distinct:
        if one.code != "wind_tunnel_advised" and _SAID_BY.get(one.code) not in codes:
            is_gap = one.severity == "medium" and one.code in GAP_CODES
            getattr(found, "gaps" if is_gap else one.severity).append(one)
    return found
