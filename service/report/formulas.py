"""Formulas and intermediate values, from the numbers that a result already holds."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from string import Formatter
from typing import Any

from pipelines.models.load_parts import Step
from service.documents.model import Formula, Symbols, Table
from service.language import Words

GREEK = {"alpha": "α", "beta": "β", "gamma": "γ", "zeta": "ζ", "eta": "η", "theta": "θ", "kappa": "κ", "lambda": "λ"}
GREEK |= {"mu": "μ", "nu": "ν", "xi": "ξ", "rho": "ρ", "phi": "φ", "psi": "ψ"}


@cache
def _book() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def symbol(name: str) -> Symbols:
    """mu_z as μ with z under it, and zeta1 as ζ with 1."""
    if name in _book()["symbols"]:
        return Symbols(_book()["symbols"][name])
    letter, index = re.fullmatch(r"([A-Za-z]+)_?(.*)", name).groups()  # type: ignore[union-attr]
    return Symbols(GREEK.get(letter, letter) + (f"_{{{index}}}" if index else ""))


def figure(value: float) -> str:
    """Four significant digits, with no exponent."""
    return f"{value:.0f}" if abs(value) >= 1000 else f"{float(f'{value:.4g}'):.10f}".rstrip("0").rstrip(".")


def values_of(*steps: Iterable[Step]) -> dict[str, Any]:
    return {step.symbol: step.value for group in steps for step in group}


def formulas(values: Mapping[str, Any], *keys: str, clause: str | None = None) -> list[Formula]:
    """Each of these whose values are all there. `clause` replaces their own."""
    found = []
    for key in keys:
        name, template, unit, own_clause = _book()["formulas"][key]
        used = [field for _, field, _, _ in Formatter().parse(template) if field]
        if all(values.get(field) is not None for field in (name, *used)):
            numbers = {field: ("({})" if values[field] < 0 else "{}").format(figure(values[field])) for field in used}
            both = template.format_map({field: symbol(field) for field in used}), template.format_map(numbers)
            result = f"{figure(values[name])} {unit}".strip()
            found.append(Formula(symbol(name), Symbols(both[0]), Symbols(both[1]), result, clause or own_clause))
    return found


def step_table(steps: Iterable[Step], words: Words) -> list[Table]:
    """Intermediate values, a row for each clause."""
    by_clause: dict[str, list[str]] = {}
    for step in steps:
        clause = words("basis_user") if step.clause == "given" else words.term("clause", step.clause)
        by_clause.setdefault(clause, []).append(f"{symbol(step.symbol)} = {figure(step.value)} {step.unit}".strip())
    rows = [(clause, Symbols(";  ".join(texts))) for clause, texts in by_clause.items()]
    return [Table((), rows, (1, 2.6))] if rows else []
