"""One book for a whole scheme: its plan, its buildings, and the neighbours that it affects."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import partial

from geodata.files.text import first_few
from geodata.findings import Message, Severity
from pipelines.models.scheme import Affected, SchemeEffects
from pipelines.portfolio.job import Finished
from pipelines.tell.ranking import Ranked, ranked
from pipelines.thresholds import THRESHOLDS
from service.documents.model import MISSING, Block, Cell, Document, Number, Paragraph, Picture, Section, Symbols, Table
from service.figures.scheme import Coloured, draw_scheme
from service.language import Words
from service.report.closing import source_table, threshold_blocks
from service.report.parts import Margins, numbered, picture
from service.wording import PROGRAM, affected_changes, affected_name, row_warnings
from windcodes.gb50009.interference import CLAUSE_LIMIT

LISTED_AFFECTED = 60
LISTED_NAMES = 12
ALERTS_ON_FIRST_PAGE = 4
LEAST_SPAN = 0.25
"""Colours span at least this share of the lowest pressure, so that a slight difference looks slight."""
# The scheme's own table takes the place of the first, and the advice itself that of the second.
SUPERSEDED = ("neighbours_affected", "wind_tunnel_advised")
RESULTS = ("w0_kpa", "eta_top", "interference_along_wind", "interference_across_wind", "peak_pressure_kpa")


def _labels(words: Words, *keys: str) -> list[str]:
    return [Symbols(words(key)) for key in keys]


def _plan(assessed: Sequence[Finished], effects: SchemeEffects, words: Words, column: str) -> Picture:
    """Coloured by the peak pressure, or by the interference across the wind."""
    planned = [Coloured(one.id, effects.planned[one.source_row].outline, one.values[column]) for one in assessed]
    quantity, span = words("field_across_wind"), (1.0, CLAUSE_LIMIT["across_wind"])
    if column == "peak_pressure_kpa":
        lowest = min(one.value for one in planned)
        quantity, span = words(column), (lowest, lowest * (1 + LEAST_SPAN))
    draw = partial(draw_scheme, effects=effects, planned=planned, quantity=quantity, span=span, words=words)
    return picture(words("scheme_caption", quantity=quantity), (156, 128), draw, Margins(top=8))


def _summary_blocks(
    rows: Sequence[Finished], effects: SchemeEffects, alerts: list[Message], words: Words
) -> Iterator[Block]:
    assessed = [one for one in rows if one.values["status"] == "ok"]
    first, failed = assessed[0].values, len(rows) - len(assessed)
    count = str(len(effects.affected)) if effects.status == "assessed" else words("not_assessed")
    about = {
        "site": "  ".join(filter(None, (first["place"], f"{first['lon_wgs84']:.4f}, {first['lat_wgs84']:.4f}"))),
        "planned_buildings": str(len(assessed)),
        "pulled_down": str(len(effects.pulled_down)),
        "affected_buildings": count,
        "standards": words("edition_GB55001-2021"),
        "program": PROGRAM,
    }
    yield Table((), [(words(key), value) for key, value in about.items()], (1, 2))
    if failed:
        yield Paragraph(words("scheme_failed", count=failed), "alert")
    yield from (Paragraph(words.of(one), "alert") for one in alerts[:ALERTS_ON_FIRST_PAGE])
    if alerts[ALERTS_ON_FIRST_PAGE:]:
        yield Paragraph(words("scheme_more_alerts", count=len(alerts) - ALERTS_ON_FIRST_PAGE), "alert")
    yield _plan(assessed, effects, words, "interference_across_wind")


def _building_blocks(rows: Sequence[Finished], effects: SchemeEffects, words: Words) -> Iterator[Block]:
    assessed = [one for one in rows if one.values["status"] == "ok"]
    table: list[list[Cell]] = [
        [
            one.id,
            Number(effects.planned[one.source_row].height_m, 1),
            one.values["roughness"],
            *(words("not_assessed") if one.values[name] is None else Number(one.values[name]) for name in RESULTS),
            words("yes") if one.values["needs_wind_tunnel"] else MISSING,
        ]
        for one in assessed
    ]
    keys = "building", "height_m", "roughness", "w0_short", "eta_top_short", "along_short", "across_short", "peak_short"
    yield Table(_labels(words, *keys, "wind_tunnel"), table, (1.6, 1, 1.2, 1, 1.2, 1, 1, 1, 1))
    yield Paragraph(Symbols(words("scheme_buildings_key")), "note")
    for one in assessed:
        if given := ", ".join(f"{name} = {value}" for name, value in effects.planned[one.source_row].given.items()):
            yield Paragraph(words("scheme_given", name=one.id, values=given), "item")
    yield from (Paragraph(f"{one.id}: {words.of(one.error)}", "alert") for one in rows if one.error)
    yield _plan(assessed, effects, words, "peak_pressure_kpa")


def _affected_row(number: int, one: Affected) -> list[Cell]:
    sizes = Number(one.height_m, 0), Number(one.gap_m, 0), Number(one.directions_raised, 0)
    return [f"[{number}] {affected_name(one)}", *sizes, *affected_changes(one)]


def _affected_blocks(effects: SchemeEffects, words: Words) -> Iterator[Block]:
    yield from (Paragraph(words.of(one), "alert") for one in effects.warnings)
    if effects.affected:
        rows = [_affected_row(*pair) for pair in enumerate(effects.affected[:LISTED_AFFECTED], 1)]
        keys = "building", "height_m", "gap_m", "winds_raised", "along_short", "across_short", "wall_sa", "roof_height"
        yield Table(_labels(words, *keys), rows, (2.7, 0.9, 0.8, 0.9, 1.5, 1.5, 1.5, 1.2))
        yield Paragraph(words("affected_key", listed=len(rows), count=len(effects.affected)), "note")
    elif effects.status == "assessed":
        yield Paragraph(words("none_affected"))


def _warnings(rows: Sequence[Finished], effects: SchemeEffects, words: Words) -> Ranked:
    """Each kind once, with the buildings that it is for. High ones are all given, and of the rest an example."""
    assessed = [one for one in rows if one.detail]
    kinds: dict[tuple[str, Severity, str], list[tuple[str, str]]] = defaultdict(list)
    for one in assessed:
        for told in row_warnings(json.loads(one.detail or "")["warnings"]):
            if told.code not in SUPERSEDED:
                text = words.of(told)
                kinds[told.code, told.severity, text if told.severity == "high" else ""].append((one.id, text))
    found = list(effects.warnings)
    for (code, severity, _), said in kinds.items():
        names, texts = list(dict(said)), list(dict.fromkeys(text for _, text in said))
        listed = first_few(names, LISTED_NAMES)
        if len(names) == len(assessed) and len(said) == len(texts) * len(names):
            text = " ".join(texts)
        elif len(texts) == 1 or len(names) == 1:
            text = words("warning_for", names=listed, text=" ".join(texts))
        else:
            text = words("warning_example", names=listed, name=said[0][0], text=said[0][1])
        found.append(Message(code=code, message=text, message_zh=text, severity=severity))
    return ranked(found)


def scheme_book(rows: Sequence[Finished], effects: SchemeEffects, words: Words) -> Document:
    """`rows` are the scheme's, each with its tables as its detail."""
    words = words.of_files("terms", "report")
    warnings = _warnings(rows, effects, words)
    alerts, others = warnings.high + warnings.gaps, warnings.medium + warnings.info
    parts: dict[str, Iterable[Block]] = {
        "summary": _summary_blocks(rows, effects, alerts, words),
        "planned_buildings": _building_blocks(rows, effects, words),
        "affected_buildings": _affected_blocks(effects, words),
        "gaps": [Paragraph(words.of(one), "alert" if one in alerts else "item") for one in alerts + others],
        "sources": [source_table(effects.sources, words)],
    }
    sections = list(numbered(parts.items(), words))
    bore = {name for one in rows if one.detail for name in json.loads(one.detail)["thresholds"]}
    appendix = threshold_blocks({name: value for name, value in THRESHOLDS if name in bore}, words)
    sections.append(Section(words("thresholds"), appendix))
    title = words("title_scheme")
    return Document(title, f"{title} · {PROGRAM}", words.chinese, sections)
