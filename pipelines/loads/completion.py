"""Each block takes from the description what it leaves out, and keeps what it says."""

from typing import Any, TypeVar

from geodata.findings import Finding, Reference, finding
from pipelines.loads.coverage import WithFindings, gathered
from pipelines.loads.description import ROOFS, has_inside, has_own_roof, has_round_wall
from pipelines.loads.roof.shape import standard_of
from pipelines.models.envelope import Envelope
from pipelines.models.loads_request import Cladding, LoadsRequest
from pipelines.models.loads_result import Description
from pipelines.models.request import TellingModel
from pipelines.models.roof import Roof

Block = TypeVar("Block", bound=TellingModel)


def _differs(field: str, own: object, other: object) -> Finding:
    return finding("blocks_differ", field=Reference("field", field), own=own, other=other)


def _filled(block: Block, name: str, shared: dict[str, Any]) -> WithFindings[Block]:
    """A value of 0 or None in `shared` says nothing."""
    shared = {field: value for field, value in shared.items() if value}
    said = {field: getattr(block, field) for field in shared if block.says(field)}
    findings = [_differs(f"{name}.{field}", own, shared[field]) for field, own in said.items() if own != shared[field]]
    return block.model_copy(update={field: value for field, value in shared.items() if field not in said}), findings


def _cladding(given: Cladding, subject: Description) -> WithFindings[Cladding]:
    if given.local_shape_factor is not None:
        return given, [finding("opening_not_in_factor")] if subject.opening_ratio else []
    shared = {"opening_ratio": subject.opening_ratio, "roof": subject.roof, "roof_slope_deg": subject.roof_slope_deg}
    return _filled(given, "cladding", shared)


def _envelope(given: Envelope, beside: Cladding, subject: Description) -> WithFindings[Envelope]:
    shared: dict[str, Any] = {"opening_ratio": subject.opening_ratio}
    findings = []
    if not given.height_m or subject.podium_height_m < given.height_m:
        shared["podium_height_m"] = subject.podium_height_m
    if has_round_wall(subject, None, None):
        names_corners = given.corner or any(test.zone not in ("windward", "side") for test in given.wind_tunnel)
        if (
            has_round_wall(subject, given.width_m or beside.width_m, given.depth_m or beside.depth_m)
            and not names_corners
        ):
            shared["shape"] = "circle"
        elif given.shape == "rectangle":
            findings.append(_differs("envelope.shape", given.shape, "circle"))
    elif given.shape == "circle":
        shared["shape"] = subject.shape
    filled, differing = _filled(given, "envelope", shared)
    return filled, findings + differing


def _roof(given: Roof, subject: Description, *, is_own: bool) -> WithFindings[Roof]:
    shared: dict[str, Any] = {}
    enclosure = subject.enclosure or ("dominant_opening" if subject.opening_ratio else None)
    # JGJ/T 481 has no open buildings, and its closed ones take more than the draft's open ones.
    if has_inside(given) and (enclosure != "open" or standard_of(given) == "envelope_draft"):
        shared["enclosure"] = enclosure
    if is_own and subject.roof and given.form and given.slope_deg != 0:
        shared["form"] = subject.roof if given.form in ROOFS else None
        shared["slope_deg"] = subject.roof_slope_deg if given.form == subject.roof else None
    return _filled(given, "roof", shared)


def completed(request: LoadsRequest, subject: Description) -> WithFindings[LoadsRequest]:
    """The request as the blocks calculate it. Where they contradict each other, a warning says so."""
    blocks: dict[str, WithFindings[TellingModel]] = {}
    if request.structure:
        blocks["structure"] = request.structure.model_copy(update={"kind": subject.kind, "shape": subject.shape}), []
    if request.cladding:
        blocks["cladding"] = _cladding(request.cladding, subject)
    if request.envelope:
        blocks["envelope"] = _envelope(request.envelope, request.cladding or Cladding(), subject)
    if request.roof:
        blocks["roof"] = _roof(request.roof, subject, is_own=has_own_roof(request, subject))
    if request.surfaces and subject.roof and ROOFS.get(request.surfaces.form) == subject.roof:
        blocks["surfaces"] = _filled(request.surfaces, "surfaces", {"slope_deg": subject.roof_slope_deg})
    filled, findings = gathered(blocks.values())
    return request.model_copy(update=dict(zip(blocks, filled, strict=True))), findings
