"""A site at a glance: its assessment, its evidence, and the loads that follow with and without overrides."""

from dataclasses import replace

from pydantic import Field

from geodata.errors import InputError
from geodata.findings import Message
from geodata.store.catalog import Catalog
from pipelines.assessment import assess_request
from pipelines.explain.evidence import gather_evidence
from pipelines.loads.calculate import loads_at, site_request
from pipelines.loads.climate import from_assessment
from pipelines.loads.coverage import as_error, equal_levels_m
from pipelines.loads.zones import gusts
from pipelines.models.evidence import Evidence
from pipelines.models.load_parts import Rounded
from pipelines.models.loads_request import Cladding, LoadsRequest, Structure
from pipelines.models.loads_result import Loads
from pipelines.models.request import NO_OVERRIDES, AssessRequest, RequestModel
from pipelines.models.result import Assessment, ResultModel
from pipelines.tell.ranking import Ranked, ranked

CURVE_STEPS = 24
# The page says beside each value that it is taken as 1. The defaults are those of zones that only the book has.
_SAID_ELSEWHERE = ("eta_taken_as_one", "interference_taken_as_one", "defaults_taken")


class OverviewRequest(RequestModel):
    site: AssessRequest
    structure: Structure = Structure()


class Figures(ResultModel):
    """The few loads that a first look needs."""

    peak_pressures_kpa: tuple[Rounded, ...] = Field(description="For design, at `z_m`, before any shape factor")
    by_direction_kpa: tuple[tuple[Rounded, ...], ...]
    base_shears_kn: tuple[float, ...] = Field(description="For each axis; empty without a plan")
    base_moments_knm: tuple[float, ...]


class Overview(ResultModel):
    assessment: Assessment
    evidence: Evidence
    z_m: tuple[float, ...]
    figures: Figures
    without_overrides: Figures | None
    loads_request: LoadsRequest = Field(description="Gives these loads in full")
    warnings: Ranked = Field(description="Of the site and its loads: high, what is missing, medium and info")
    structure_refusal: Message | None


def _loads_without_plan(site: Assessment) -> Loads:
    return loads_at(LoadsRequest(site=site.request, cladding=Cladding(local_shape_factor=1)), site)


def _loads(site: Assessment, structure: Structure) -> tuple[Loads, Message | None]:
    """Storey forces need a plan, and an assumed one will not do."""
    subject = site.interference.subject
    if not structure.sections and (subject is None or subject.basis == "assumed"):
        return _loads_without_plan(site), None
    try:
        request = LoadsRequest(site=site.request, structure=structure, cladding=Cladding())
        loads = loads_at(request, site)
    except InputError as error:
        return _loads_without_plan(site), error.told()
    return loads, next((as_error(one).told() for one in loads.refused), None)


def _figures(loads: Loads, site: Assessment, z_m: list[float]) -> Figures:
    climate = from_assessment(loads.request, site)
    design, *by_direction = (
        tuple(gust.peak_pressure_kpa for gust in gusts(z_m, replace(climate, plain=winds)))
        for winds in (climate.plain, *((wind,) for wind in climate.directions))
    )
    axes = loads.structure.axes if loads.structure else ()
    return Figures(
        peak_pressures_kpa=design,
        by_direction_kpa=tuple(by_direction),
        base_shears_kn=tuple(axis.base_shear_kn for axis in axes),
        base_moments_knm=tuple(axis.base_moment_knm for axis in axes),
    )


def _without_overrides(request: OverviewRequest, catalog: Catalog, z_m: list[float]) -> Figures | None:
    try:
        site = assess_request(request.site.model_copy(update={"overrides": NO_OVERRIDES}), catalog)
        return _figures(_loads(site, request.structure)[0], site, z_m)
    except InputError:
        # Abroad there is no answer without a given w0.
        return None


def overview(request: OverviewRequest, catalog: Catalog) -> Overview:
    """Everything that the map page shows of one site."""
    if request.structure.sections:
        whole = LoadsRequest(site=request.site, structure=request.structure)
        request = request.model_copy(update={"site": site_request(whole, request.site)})
    site = assess_request(request.site.model_copy(update={"flow_check": True}), catalog)
    loads, refusal = _loads(site, request.structure)
    z_m = [0.0, *equal_levels_m(site.site.height_m, CURVE_STEPS).tolist()]
    return Overview(
        assessment=site,
        evidence=gather_evidence(site, catalog),
        z_m=tuple(z_m),
        figures=_figures(loads, site, z_m),
        without_overrides=_without_overrides(request, catalog, z_m) if site.overrides else None,
        loads_request=loads.request,
        warnings=ranked(one for one in (*loads.warnings, *loads.floors) if one.code not in _SAID_ELSEWHERE),
        structure_refusal=refusal,
    )
