"""What a result says of the request as a whole: defaults that may be low, what is left out, and when to test."""

from collections.abc import Iterator

from pipelines.interference.advice import height_advice
from pipelines.loads.climate import Climate
from pipelines.loads.description import ROOFS, has_inside, has_own_roof
from pipelines.messages import message
from pipelines.models.loads_request import LoadsRequest
from pipelines.models.loads_result import Description
from pipelines.models.result import Assessment, Message
from windcodes.editions import RULES
from windcodes.envelope.facade import TALL_M
from windcodes.envelope.interference import facing_wall_factors
from windcodes.envelope.parts import TUNNEL_KINDS
from windcodes.roofs import LARGEST_DRAFT_SPAN_M


def _open_choices(request: LoadsRequest, subject: Description) -> Iterator[tuple[str, str]]:
    """The blocks and fields whose default is the usual case but not the worst."""
    structure, envelope, roof = request.structure, request.envelope, request.roof
    if structure and structure.shape_factor is None and subject.shape == "circle":
        yield "structure", "rib_ratio"
    if (
        structure
        and subject.kind == "building"
        and not structure.system
        and (subject.shape == "circle" or subject.top_width_m)
    ):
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


def default_warnings(request: LoadsRequest, subject: Description) -> list[Message]:
    """One warning for all of them, once the blocks have filled each other's gaps."""
    taken = []
    for block, name in _open_choices(request, subject):
        own = getattr(request, block)
        is_default = getattr(own, name) == type(own).model_fields[name].default
        is_known = own.says(name) or (name == "roof" and subject.roof)
        if is_default and not is_known and not (name == "podium_height_m" and subject.sections):
            taken.append(f"{block}.{name} = {getattr(own, name)}")
    if request.roof and request.roof.frame and not request.roof.frame.says("wind_sensitive"):
        taken.append("roof.frame.wind_sensitive = false")
    return [message("defaults_taken", fields="; ".join(taken))] if taken else []


def left_out_warnings(request: LoadsRequest, subject: Description, site: Assessment | None) -> Iterator[Message]:
    """What the request or the site says, and a block cannot take in."""
    cladding, typed = request.cladding, request.parameters
    if cladding and not RULES[request.edition].is_earlier:
        neighbours = site.interference.neighbours if site else ()
        factors = [one.facing_wall_factors[0] for one in neighbours if one.facing_wall_factors]
        if request.envelope and (other := request.envelope.neighbour) and subject.width_m:
            factors.append(float(facing_wall_factors(other.gap_m / max(subject.width_m, subject.depth_m or 0))[0]))
        if max(factors, default=1) > 1:
            yield message("facade_interference", factor=max(factors))
        form = request.roof.form if request.roof and has_own_roof(request, subject) else None
        if form and form not in ROOFS and cladding.local_shape_factor is None:
            yield message("roof_form_not_in_cladding", form=form)
    if typed and typed.along_wind > 1 and not (request.structure or request.surfaces):
        yield message("not_used", field="parameters.along_wind")
    if typed and typed.across_wind > 1 and not request.structure:
        yield message("not_used", field="parameters.across_wind")


def tunnel_advice(
    request: LoadsRequest, top_m: float, climate: Climate, site: Assessment | None
) -> tuple[Message, ...]:
    """The site's advice, and that which follows from the structure, whether the site is typed or derived."""
    advice = list(site.interference.wind_tunnel) if site else height_advice(top_m, climate.plain[0].category)
    if request.roof and (request.roof.depth_m or 0) > LARGEST_DRAFT_SPAN_M:
        advice.append(message("tunnel_span"))
    has_parts = request.envelope and any(part.kind in TUNNEL_KINDS for part in request.envelope.parts)
    if has_parts or (request.roof and request.roof.form == "link_bridge"):
        advice.append(message("tunnel_facade"))
    return tuple(advice)
