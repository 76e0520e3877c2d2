"""The editions that loads can be calculated to, and what differs between them."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

Edition: TypeAlias = Literal["GB55001-2021", "GB50009-2012"]
CURRENT: Edition = "GB55001-2021"


@dataclass(frozen=True)
class Rules:
    """What an edition takes from where."""

    load_code_year: int
    """The issue of GB 50009 whose tables apply."""
    has_general_code: bool
    """Whether GB 55001's floors and its direction factor apply."""
    partial_factor: float
    partial_factor_clause: str


RULES: dict[Edition, Rules] = {
    "GB55001-2021": Rules(2012, True, 1.5, "GB 55001 3.1.13"),
    "GB50009-2012": Rules(2012, False, 1.4, "GB 50009 3.2.4"),
}
