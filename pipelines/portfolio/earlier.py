"""How today's loads on one site of a portfolio stand to those that it was designed for."""

from typing import Any

from geodata.errors import InputError
from geodata.findings import Finding, Reference, finding
from pipelines.loads.calculate import comparison_at
from pipelines.models.loads_request import LoadsRequest
from pipelines.models.parsing import parse
from pipelines.models.result import Assessment
from windcodes.editions import CURRENT, RULES
from windcodes.gb50009.along_wind import RIGID_HEIGHT_M


def compared(site: Assessment, design: dict[str, Any]) -> tuple[dict[str, Any], list[Finding]]:
    """The result columns and their warnings. `design` has any of design_year, edition and design_w0_kpa."""
    try:
        return _compared(site, design)
    except InputError as error:
        return {}, [finding("not_compared", why=error.with_field())]


def _compared(site: Assessment, design: dict[str, Any]) -> tuple[dict[str, Any], list[Finding]]:
    if design.get("edition") == CURRENT:
        design = {"design_year": RULES[CURRENT].first_year} | design
    elif "edition" in design:
        design = {name: value for name, value in design.items() if name != "design_year"}
    height_m, subject = site.site.height_m, site.interference.subject
    # The ratios of a wall, and of a building too low to vibrate, are the same for any plan.
    any_plan = {"width_m": height_m, "depth_m": height_m}
    blocks: dict[str, Any] = {"cladding": any_plan | {"levels_m": [height_m]}}
    has_plan = subject is not None and subject.basis != "assumed"
    if has_plan or height_m <= RIGID_HEIGHT_M:
        blocks["structure"] = {"kind": "building"} | ({} if has_plan else any_plan)
    found, warnings = comparison_at(parse(LoadsRequest, {"site": site.request, **design, **blocks}), site)
    if "structure" not in blocks:
        needed = finding("input_needed", field=(Reference("field", "width_m"), Reference("field", "depth_m")))
        warnings.append(finding("structure_not_compared", why=needed))
    if found is None:
        return {}, warnings
    ratios = {name: getattr(found, name) for name in ("mean_pressure_ratio", "cladding_ratio", "structure_ratio")}
    return {"design_edition": found.edition} | {
        name: value and round(value, 3) for name, value in ratios.items()
    }, warnings
