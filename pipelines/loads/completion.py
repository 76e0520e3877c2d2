"""Each block takes from the description what it leaves out, and keeps what it says."""

from typing import Any, TypeVar

from geodata.findings import Message
from pipelines.loads.description import ROOFS, has_inside, has_own_roof, has_round_wall
from pipelines.loads.roof.shape import standard_of
from pipelines.messages import message
from pipelines.models.envelope import Envelope
from pipelines.models.loads_request import Cladding, LoadsRequest
from pipelines.models.loads_result import Description
from pipelines.models.request import TellingModel
from pipelines.models.roof import Roof

Block = TypeVar("Block", bound=TellingModel)


def _filled(block: Block, name: str, shared: dict[str, Any], warnings: list[Message]) -> Block:
    """A value of 0 or None in `shared` says nothing."""
    shared = {field: value for field, value in shared.items() if value}
    for field, value in shared.items():
        if block.says(field) and getattr(block, field) != value:
            warnings.append(message("blocks_differ", field=f"{name}.{field}", own=getattr(block, field), other=value))
    return block.model_copy(update={field: value for field, value in shared.items() if not block.says(field)})


def _cladding(given: Cladding, subject: Description, warnings: list[Message]) -> Cladding:
    if given.local_shape_factor is not None:
        if subject.opening_ratio:
            warnings.append(message("opening_not_in_factor"))
        return given
    shared = {"opening_ratio": subject.opening_ratio, "roof": subject.roof, "roof_slope_deg": subject.roof_slope_deg}
    return _filled(given, "cladding", shared, warnings)


def _envelope(given: Envelope, beside: Cladding, subject: Description, warnings: list[Message]) -> Envelope:
    shared: dict[str, Any] = {"opening_ratio": subject.opening_ratio}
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
            warnings.append(message("blocks_differ", field="envelope.shape", own=given.shape, other="circle"))
    elif given.shape == "circle":
        shared["shape"] = subject.shape
    return _filled(given, "envelope", shared, warnings)


def _roof(given: Roof, subject: Description, is_own: bool, warnings: list[Message]) -> Roof:
    shared: dict[str, Any] = {}
    enclosure = subject.enclosure or ("dominant_opening" if subject.opening_ratio else None)
    # JGJ/T 481 has no open buildings, and its closed ones take more than the draft's open ones.
    if has_inside(given) and (enclosure != "open" or standard_of(given) == "envelope_draft"):
        shared["enclosure"] = enclosure
    if is_own and subject.roof and given.form and given.slope_deg != 0:
        shared["form"] = subject.roof if given.form in ROOFS else None
        shared["slope_deg"] = subject.roof_slope_deg if given.form == subject.roof else None
    return _filled(given, "roof", shared, warnings)


def completed(request: LoadsRequest, subject: Description, warnings: list[Message]) -> LoadsRequest:
    """The request as the blocks calculate it. Where they contradict each other, a warning says so."""
    blocks: dict[str, TellingModel] = {}
    if request.structure:
        blocks["structure"] = request.structure.model_copy(update={"kind": subject.kind, "shape": subject.shape})
    if request.cladding:
        blocks["cladding"] = _cladding(request.cladding, subject, warnings)
    if request.envelope:
        blocks["envelope"] = _envelope(request.envelope, request.cladding or Cladding(), subject, warnings)
    if request.roof:
        blocks["roof"] = _roof(request.roof, subject, has_own_roof(request, subject), warnings)
    if request.surfaces and subject.roof and ROOFS.get(request.surfaces.form) == subject.roof:
        blocks["surfaces"] = _filled(request.surfaces, "surfaces", {"slope_deg": subject.roof_slope_deg}, warnings)
    return request.model_copy(update=blocks)
