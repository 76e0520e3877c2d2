"""What a result says of the request as a whole: defaults that may be low, what is left out, and when to test."""

from collections.abc import Iterator

from geodata.findings import Finding, Reference, finding
from pipelines.loads.coverage import not_used
from pipelines.loads.description import ROOFS, has_inside, has_own_roof
from pipelines.loads.roof.shape import roof_plan_m
from pipelines.loads.stakes import Trials
from pipelines.models.loads_request import LoadsRequest
from pipelines.models.loads_result import CladdingLoads, Description
from pipelines.models.result import Assessment
from pipelines.models.roof import RoofLoads
from windcodes.editions import RULES
from windcodes.envelope import tunnel
from windcodes.envelope.facade import TALL_M
from windcodes.envelope.interference import facing_wall_factors
from windcodes.gb50009.shapes import LARGEST_RIB_RATIO
from windcodes.jgjt481.frames import SENSITIVITY_FACTOR
from windcodes.roofs import LARGEST_DRAFT_SPAN_M

_WORST = {"opening_ratio": 1.0, "enclosure": "dominant_opening", "rib_ratio": LARGEST_RIB_RATIO}


def _open_choices(request: LoadsRequest, subject: Description) -> Iterator[tuple[str, str]]:
    """The blocks and fields whose default is the usual case but not the worst."""
    structure, envelope, roof = request.structure, request.envelope, request.roof
    if structure and structure.shape_factor is None and subject.shape == "circle":
        yield "structure", "rib_ratio"
    looks_like_a_tower = subject.shape == "circle" or subject.top_width_m
    if structure and subject.kind == "building" and not structure.system and looks_like_a_tower:
        yield "structure", "kind"
    if request.cladding and request.cladding.local_shape_factor is None and not RULES[request.edition].is_earlier:
        yield from (("cladding", "opening_ratio"), ("cladding", "roof"))
    if envelope:
        yield "envelope", "opening_ratio"
        if envelope.shape == "rectangle" and (envelope.height_m or subject.height_m or 0) >= TALL_M:
            yield "envelope", "podium_height_m"
    if roof and has_inside(roof):
        yield "roof", "enclosure"
    if request.surfaces and (name := {"circle": "rib_ratio", "trusses": "count"}.get(request.surfaces.form)):
        yield "surfaces", name


def _default(field: str, value: object, rise: float | None) -> Finding:
    key = "defaults_taken.field" if rise is None else "defaults_taken.field_with_rise"
    return finding(key, field=Reference("field", field), value=value, rise=rise)


def default_warnings(trials: Trials) -> list[Finding]:
    """One warning for all of them, once the blocks have filled each other's gaps, with the rise of the largest load."""
    request, subject, taken = trials.request, trials.subject, []
    for block, name in _open_choices(request, subject):
        own = getattr(request, block)
        is_default = getattr(own, name) == type(own).model_fields[name].default
        is_known = own.says(name) or (name == "roof" and subject.roof)
        is_known = is_known or (name in ("opening_ratio", "enclosure") and request.openings)
        if is_default and not is_known and not (name == "podium_height_m" and subject.sections):
            rises = trials.rises(block, **{name: _WORST[name]}) if name in _WORST else None
            taken.append(_default(f"{block}.{name}", getattr(own, name), max(rises.values()) if rises else None))
    if request.roof and request.roof.frame and not request.roof.frame.says("wind_sensitive"):
        taken.append(_default("roof.frame.wind_sensitive", "false", SENSITIVITY_FACTOR - 1))
    rise = max((one.rise for one in taken if one.rise), default=None)
    return [finding("defaults_taken", fields=tuple(taken), rise=rise)] if taken else []


def left_out_warnings(request: LoadsRequest, subject: Description, site: Assessment | None) -> Iterator[Finding]:
    """What the request or the site says, and a block cannot take in."""
    cladding, typed = request.cladding, request.parameters
    if cladding and not RULES[request.edition].is_earlier:
        neighbours = site.interference.neighbours if site else ()
        factors = [one.facing_wall_factors[0] for one in neighbours if one.facing_wall_factors]
        if request.envelope and (other := request.envelope.neighbour) and subject.width_m:
            factors.append(float(facing_wall_factors(other.gap_m / max(subject.width_m, subject.depth_m or 0))[0]))
        if max(factors, default=1) > 1:
            yield finding("facade_interference", factor=max(factors), rise=max(factors) - 1)
        form = request.roof.form if request.roof and has_own_roof(request, subject) else None
        if form and form not in ROOFS and cladding.local_shape_factor is None:
            yield finding("roof_form_not_in_cladding", form=form)
    has_zones = cladding and cladding.local_shape_factor is None and not RULES[request.edition].is_earlier
    if subject.counts_as_open and (has_zones or request.envelope):
        yield finding("counts_as_open")
    if request.openings and not (has_zones or request.envelope or (request.roof and has_inside(request.roof))):
        yield not_used("openings")
    if site and request.site and site.site.height_m > request.site.height_m:
        yield finding("site_raised", given=request.site.height_m, top=site.site.height_m)
    if typed and typed.along_wind > 1 and not (request.structure or request.surfaces):
        yield not_used("parameters.along_wind")
    if typed and typed.across_wind > 1 and not request.structure:
        yield not_used("parameters.across_wind")


def governing_roof(
    request: LoadsRequest, subject: Description, cladding: CladdingLoads | None, roof: RoofLoads | None
) -> list[Finding]:
    """Where two standards answer for the same roof, both apply."""
    by_cladding_kpa = [zone.wk_kpa for zone in cladding.zones if zone.surface == "roof"] if cladding else []
    is_same = request.roof and request.roof.form in ROOFS and has_own_roof(request, subject)
    if not (is_same and by_cladding_kpa and roof and roof.zones):
        return []
    return [finding("worse_roof_governs", cladding=min(by_cladding_kpa), roof=min(one.wk_kpa for one in roof.zones))]


def _complex_features(request: LoadsRequest, subject: Description) -> Iterator[tuple[int, Finding]]:
    """What meets items 2 to 4 of the draft's clause 4.1.4, each with its item."""
    envelope, roof = request.envelope, request.roof
    said = envelope.features if envelope else ()
    kinds = dict.fromkeys(part.kind for part in envelope.parts) if envelope else {}
    if subject.shape in tunnel.COMPLEX_PLANS and (envelope or request.cladding or roof):
        yield 2, finding("feature_plan", shape=subject.shape)
    elif "complex_plan" in said:
        yield 2, finding("feature_complex_plan")
    if "complex_elevation" in said:
        yield 2, finding("feature_complex_elevation")
    if "linked" in said or (roof and roof.form == "link_bridge"):
        yield 3, finding("feature_linked")
    for item, listed in ((3, tunnel.OPENING_KINDS), (4, tunnel.INTRICATE_KINDS)):
        yield from ((item, finding(f"feature_{kind}")) for kind in kinds if kind in listed)


def tunnel_advice(request: LoadsRequest, subject: Description) -> Iterator[Finding]:
    """That which follows from the structure, whether the site is typed or derived."""
    if (roof := request.roof) and (span_m := roof_plan_m(roof, subject)[1] or 0) > LARGEST_DRAFT_SPAN_M:
        yield finding("tunnel_span", span=span_m)
    for item, feature in _complex_features(request, subject):
        if item == 2 and request.safety_class == 1:
            yield finding("tunnel_important", feature=feature)
        else:
            yield finding("tunnel_facade", item=item, feature=feature)
