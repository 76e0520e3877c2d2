"""A loads request in, loads out."""

import os
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from geodata.errors import DataError, InputError
from geodata.findings import Finding, finding
from geodata.store.catalog import Catalog, open_catalog
from pipelines.assessment import assess_request, chosen_data
from pipelines.judge.interference import height_advice
from pipelines.loads.advice import default_warnings, governing_roof, left_out_warnings, tunnel_advice
from pipelines.loads.climate import Climate, climate_findings, from_assessment, from_parameters
from pipelines.loads.coverage import WithFindings, as_error, attempt, check_height, is_floor, refusals, required
from pipelines.loads.description import completed, describe, own_plan, ridge_height_m
from pipelines.loads.earlier.comparison import compare, of_the_day
from pipelines.loads.envelope.cladding import cladding_loads
from pipelines.loads.envelope.draft import envelope_loads
from pipelines.loads.roof.block import roof_loads
from pipelines.loads.stakes import Answer, Trials, judged_by
from pipelines.loads.structure.axes import structure_loads
from pipelines.loads.structure.body import with_dynamics
from pipelines.loads.structure.surfaces import surface_loads
from pipelines.models.envelope import EnvelopeLoads
from pipelines.models.load_parts import Step, steps
from pipelines.models.loads_request import BLOCKS, ROUND_SHAPES, LoadsRequest
from pipelines.models.loads_result import Comparison, Description, Loads, StructureLoads
from pipelines.models.parsing import parse
from pipelines.models.request import LARGEST_HEIGHT_M, AssessRequest, Building
from pipelines.models.result import Assessment
from windcodes.editions import CHANGEOVER_YEARS, CURRENT, RULES, Edition
from windcodes.gb50009.along_wind import RIGID_HEIGHT_M
from windcodes.gb55001 import loads as general
from windcodes.roofs import BELOW_THE_ROOF

Block = Mapping[str, Any] | None

_SAID_OF_EACH = {
    "part_not_assessed": "part",
    "formula_unconfirmed": "formula",
    "blocks_differ": "field",
    "not_used": "field",
}
"""The warnings that come once for each of something, with the value that names it."""
_SAID_OF_EACH_VARIABLE = ("beyond_table", "carried_on")


def loads(
    *,
    site: Block = None,
    parameters: Block = None,
    structure: Block = None,
    cladding: Block = None,
    surfaces: Block = None,
    envelope: Block = None,
    roof: Block = None,
    openings: Block = None,
    tunnel_brief: bool = False,
    edition: str = CURRENT,
    design_year: int | None = None,
    design_w0_kpa: float | None = None,
    coefficients: str = "table",
    direction_factors: Block = None,
    safety_class: int = 2,
    project: str | None = None,
    schema_version: int = 1,
    data: str | os.PathLike[str] | None = None,
) -> Loads:
    """Wind loads for a `site` (an assess request) or for typed `parameters`.

    `data` is as for `assess`. The other arguments are the fields of a loads request (docs/loads.md).
    Raises `InputError`, which names the field and the cure.
    """
    values = {name: value for name, value in locals().items() if name != "data"}
    return loads_request(parse(LoadsRequest, values), open_catalog(chosen_data(data)))


def site_request(request: LoadsRequest, site: AssessRequest) -> AssessRequest:
    """The site, with the plan of the structure that is to be loaded."""
    roof = request.roof
    # People give the height of the eaves for the site.
    if roof and roof.height_m and roof.height_m > site.height_m and roof.form not in BELOW_THE_ROOF:
        top_m = min(roof.height_m + (roof.rise_m or 0) / 2, LARGEST_HEIGHT_M)
        site = site.model_copy(update={"height_m": top_m})
    # The fetch, the governing slopes and the neighbours all depend on the height.
    for name in BLOCKS:
        if (block := getattr(request, name)) and block.height_m:
            check_height(block.height_m, site.height_m, f"{name}.height_m", "site.height_m")
    if request.cladding and request.cladding.levels_m:
        check_height(request.cladding.levels_m[-1], site.height_m, "cladding.levels_m", "site.height_m")
    if structure := request.structure:
        if structure.sections:
            check_height(structure.sections[-1].top_m, site.height_m, "structure.sections", "site.height_m")
        width_m, depth_m, orientation_deg, _ = own_plan(structure)
        building, plan = site.building, {}
        if building is None and width_m:
            plan = {"width_m": max(width_m, 0.1), "depth_m": max(depth_m or width_m, 0.1)}
            # A round plan is alike from all sides.
            orientation_deg = orientation_deg or 0 if structure.shape in ROUND_SHAPES else orientation_deg
        elif building and building.width_m and building.left_out and width_m in (None, building.width_m):
            plan = {"width_m": building.width_m, "depth_m": building.depth_m or 0}
        if plan:
            plan |= {} if orientation_deg is None else {"orientation_deg": orientation_deg}
            site = site.model_copy(update={"building": Building.model_validate(plan)})
    return site


def _assess(site: AssessRequest, catalog: Catalog) -> Assessment:
    try:
        return assess_request(site, catalog)
    except DataError:
        raise
    except InputError as error:
        error.field = f"site.{error.field}"
        raise


def _factors(request: LoadsRequest) -> list[Step]:
    rules = RULES[request.edition]
    found = steps(rules.partial_factor_clause, gamma_w=rules.partial_factor)
    if not rules.is_earlier:
        clause = "GB 55001 4.6.10" if rules.has_general_code else "8.1.4"
        found += steps(clause, psi_c=general.COMBINATION_FACTOR, psi_f=general.FREQUENT_FACTOR)
        found += steps(clause, psi_q=general.QUASI_PERMANENT_FACTOR)
        found += steps("GB 55001 3.1.12", gamma_0=general.IMPORTANCE_FACTOR[request.safety_class])
    return found


def _subject(warning: Finding) -> Hashable:
    if warning.code in _SAID_OF_EACH_VARIABLE:
        return warning.values["clause"], warning.values["cause"].values["variable"]
    return warning.values[_SAID_OF_EACH[warning.code]] if warning.code in _SAID_OF_EACH else None


def _warnings(findings: Iterable[Finding]) -> list[Finding]:
    """Refusals first, and each once: axes and directions repeat the same trouble with slightly different figures."""
    first: dict[Hashable, Finding] = {}
    for one in sorted(findings, key=lambda one: one.code != "part_not_assessed"):
        first.setdefault((one.code, _subject(one)), one)
    return [one for one in first.values() if not is_floor(one)]


def greatest_height_m(request: LoadsRequest, subject: Description) -> float:
    """The greatest height that the request names."""
    blocks = filter(None, (getattr(request, name) for name in BLOCKS))
    levels_m = (request.cladding and request.cladding.levels_m) or ()
    return max(filter(None, (subject.height_m, *(block.height_m for block in blocks), *levels_m)), default=0)


def _roof_top_m(request: LoadsRequest, subject: Description) -> float | None:
    """A ridge above the cladding block's eaves may be higher than the height that the structure gives."""
    eaves_m = request.cladding and request.cladding.height_m
    ridge_m = ridge_height_m(eaves_m, subject.depth_m, subject.roof, subject.roof_slope_deg) if eaves_m else 0
    return max(subject.height_m or 0, ridge_m) or None


def _then(
    request: LoadsRequest, subject: Description, edition: Edition, today: Climate, site: Assessment | None
) -> WithFindings[Climate]:
    is_tall = subject.kind == "tower" or greatest_height_m(request, subject) > RIGID_HEIGHT_M
    return of_the_day(today, edition, request, site, is_tall=is_tall)


def _comparison(
    request: LoadsRequest, subject: Description, today: Climate, site: Assessment | None, draft: EnvelopeLoads | None
) -> WithFindings[Comparison | None]:
    edition = request.design_edition
    # A typed pressure for 30 years says nothing of today's.
    if edition is None or (request.parameters and request.edition == "GBJ9-87"):
        return None, []
    then, findings = _then(request, subject, edition, today, site)
    if request.design_year in CHANGEOVER_YEARS:
        findings.insert(0, finding("changeover_year", year=request.design_year, edition=edition))
    comparison, of_blocks = compare(request, subject, greatest_height_m(request, subject), today, then, draft)
    return comparison, findings + of_blocks


def comparison_at(request: LoadsRequest, site: Assessment) -> WithFindings[Comparison | None]:
    """The comparison alone, with the warnings that it adds to the site's."""
    today = replace(from_assessment(request, site), directions=())
    subject, _ = describe(request, site)
    comparison, findings = _comparison(completed(request, subject)[0], subject, today, site, None)
    return comparison, _warnings(findings)


def loads_request(request: LoadsRequest, catalog: Catalog) -> Loads:
    """Calculate every block of a valid request."""
    return loads_at(request, _assess(site_request(request, request.site), catalog) if request.site else None)


class _Case(NamedTuple):
    """What the blocks are calculated from."""

    request: LoadsRequest
    subject: Description
    climate: Climate
    modern: Climate
    """The envelope and roof standards know only today's tables."""
    site: Assessment | None

    def block(self, name: str, structure: StructureLoads | None) -> WithFindings[Answer]:
        request, subject, climate, modern, site = self
        calculations: dict[str, Callable[[Any], WithFindings[Answer]]] = {
            "structure": lambda given: structure_loads(given, subject, climate),
            "cladding": lambda given: cladding_loads(given, subject, climate),
            "surfaces": lambda given: surface_loads(given, subject, structure, climate),
            "envelope": lambda given: envelope_loads(given, request.cladding, subject, modern, site),
            "roof": lambda given: roof_loads(given, subject, _roof_top_m(request, subject), modern, site),
        }
        return calculations[name](getattr(request, name))

    def again(self, structure: StructureLoads | None, name: str, changes: dict[str, Any]) -> Answer:
        """The plain calculation of one block with some of its fields changed, without its findings."""
        given, subject = getattr(self.request, name).model_copy(update=changes), self.subject
        if name == "structure":
            subject = with_dynamics(subject.model_copy(update={"system": given.system}), given)
        climate, modern = (replace(one, directions=()) for one in (self.climate, self.modern))
        request = self.request.model_copy(update={name: given})
        return _Case(request, subject, climate, modern, self.site).block(name, structure)[0]


def _blocks(case: _Case) -> WithFindings[dict[str, Any]]:
    """The answer to each block, or None. Raises the first refusal if there is no answer at all."""
    answers: dict[str, Any] = dict.fromkeys(BLOCKS)
    findings: list[Finding] = []
    for name in BLOCKS:
        if getattr(case.request, name):
            answers[name], of_block = attempt(name, case.block, name, answers["structure"])
            findings += of_block
    if not any(answers.values()):
        raise as_error(refusals(findings)[0])
    return answers, findings


def loads_at(given: LoadsRequest, site: Assessment | None) -> Loads:
    """The same for a site that is assessed already, or for None with typed parameters."""
    today = from_assessment(given, site) if site else from_parameters(given, required(given.parameters, "parameters"))
    subject, inferred = describe(given, site)
    request, differing = completed(given, subject)
    edition, is_earlier = request.edition, RULES[request.edition].is_earlier
    climate, of_edition = (today, []) if edition == CURRENT else _then(request, subject, edition, today, site)
    case = _Case(request, subject, climate, today if is_earlier else climate, site)
    answers, of_blocks = _blocks(case)
    trials = Trials(request, subject, answers, partial(case.again, answers["structure"]))
    comparison, compared = attempt("comparison", _comparison, request, subject, today, site, answers["envelope"])
    top_m = greatest_height_m(request, subject)
    advice = [*([] if site else height_advice(top_m, today.plain[0].category)), *tunnel_advice(request, subject)]
    wind_tunnel = (*(site.interference.wind_tunnel if site else ()), *(one.told() for one in advice))

    findings = [finding("earlier_edition", edition=edition)] if is_earlier else []
    findings += [*climate_findings(given, site), *inferred, *differing, *of_edition, *of_blocks, *compared]
    findings += [*left_out_warnings(request, subject, site), *default_warnings(trials)]
    findings += governing_roof(request, subject, answers["cladding"], answers["roof"])
    if wind_tunnel and not (site and site.interference.wind_tunnel):
        findings.append(finding("wind_tunnel_advised"))
    site_warnings = site.warnings if site else ()
    floors = [one for one in site_warnings if one.code == "floor_pressure"]
    floors += [one.told() for one in findings if is_floor(one)]
    return Loads(
        warnings=(*(one.told() for one in judged_by(trials, _warnings(findings))), *site_warnings),
        floors=tuple(dict.fromkeys(floors)),
        refused=tuple(refusals(findings)),
        wind_tunnel=wind_tunnel,
        description=subject,
        edition=edition,
        pressure_kpa=climate.pressure_kpa,
        w10_kpa=climate.w10_kpa,
        return_period_years=climate.return_period_years,
        factors=tuple(_factors(request)),
        comparison=comparison,
        assessment=site,
        request=given,
        **answers,
    )
