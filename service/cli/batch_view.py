"""The progress and the summary of a portfolio."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import islice
from operator import itemgetter

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

from geodata.files.text import first_few
from pipelines.models.scheme import SchemeEffects
from pipelines.portfolio.job import Counts, Finished
from pipelines.sheets.reading import Reading
from service.cli.display import Page, columns, number, pairs, text
from service.language import Words
from service.portfolio_files.records import Records
from service.wording import affected_changes, affected_name

LISTED = 10


@contextmanager
def progress_bar(done: int, total: int) -> Iterator[Callable[[int], None]]:
    """A bar on standard error. Gives the function that moves it on."""
    with Progress(BarColumn(), MofNCompleteColumn(), TimeRemainingColumn(), console=Console(stderr=True)) as progress:
        task = progress.add_task("", total=total, completed=done)
        yield lambda count: progress.advance(task, count)


def reading_lines(reading: Reading, words: Words) -> Iterator[str]:
    """Which columns were taken and which were not, and any doubt about them."""
    yield words("columns_read", columns=", ".join(f"{field}={header}" for field, header in reading.columns.items()))
    if reading.unused_columns:
        yield words("columns_unused", columns=", ".join(reading.unused_columns))
    yield from (words("table_warning", text=words.of(note)) for note in reading.warnings)


def _leading(records: Records, counts: Counts) -> dict[str, list[Finished]]:
    """The first few sites of each kind, the most exposed first."""
    wanted = {"ok": counts.sites - counts.errors, "error": counts.errors}
    wanted |= {"needs_data": counts.needing_data, "needs_wind_tunnel": counts.needing_wind_tunnel}
    found: dict[str, list[Finished]] = {kind: [] for kind in wanted}
    for one in records.finished(ranked=True):
        open_kinds = [kind for kind in wanted if len(found[kind]) < min(wanted[kind], LISTED)]
        if not open_kinds:
            break
        for kind in open_kinds:
            if one.values["status"] == kind or one.values.get(kind) is True:
                found[kind].append(one)
    return found


def _lacks_dem_in_hills(site: Finished) -> bool:
    return bool(site.values["relief"] == "high" and "eta" in site.values["not_assessed"])


def _show_scheme(page: Page, records: Records, effects: SchemeEffects, words: Words) -> None:
    assessed = [one for one in records.finished() if one.values["status"] == "ok"]
    factors_of = itemgetter("interference_along_wind", "interference_across_wind")
    assessed.sort(key=lambda one: factors_of(one.values), reverse=True)
    planned = ((one.id, *map(number, factors_of(one.values))) for one in assessed[:LISTED])
    headers = map(words, ("building", "field_along_wind", "field_across_wind"))
    page.section(words("scheme_buildings"), columns(headers, planned, right_aligned=(1, 2)))
    affected = ((affected_name(one), number(one.gap_m, 0), *affected_changes(one)) for one in effects.affected[:LISTED])
    headers = map(words, ("building", "gap_m", "along_short", "across_short", "wall", "roof"))
    page.section(words("scheme_affected", count=len(effects.affected)), columns(headers, affected, right_aligned=(1,)))
    clear = [words("none_affected")] if effects.status == "assessed" and not effects.affected else []
    page.bullets(words("affected_buildings"), [*map(words.of, effects.warnings), *clear])


def _exposed_row(site: Finished, words: Words) -> tuple[str, ...]:
    values = site.values
    pressures = number(values["peak_pressure_kpa"]), number(values["w0_kpa"])
    missing = ", ".join(words(f"missing_{name}") for name in values["not_assessed"].split("; ") if name)
    return str(values["exposure_rank"]), site.id, *pressures, values["roughness"], number(values["eta_top"]), missing


def show_summary(records: Records, counts: Counts, words: Words) -> None:
    """Rank the sites by high warnings and by exposure, and list those that need data, a test or a correction."""
    page, found = Page(), _leading(records, counts)
    table = columns((words("site"), words("high_count"), words("peak"), ""), right_aligned=(1, 2))
    for name, values in records.job.most_warned(LISTED):
        peak = number(values["peak_pressure_kpa"])
        table.add_row(text(name), str(values["high_warnings"]), peak, values["high_codes"])
    page.section(words("most_warned", count=counts.with_high_warnings), table)
    headers = words("rank"), words("site"), words("peak"), "w0", words("class"), words("eta_top"), words("not_assessed")
    exposed = (_exposed_row(one, words) for one in found["ok"])
    page.section(words("most_exposed"), columns(headers, exposed, right_aligned=(0, 2, 3, 5)))
    if records.effects:
        _show_scheme(page, records, records.effects, words)
    table = columns(map(words, ("site", "design_edition", "structure", "cladding")), right_aligned=(2, 3))
    for name, values in records.job.most_overtaken(LISTED):
        ratios = number(values["structure_ratio"]), number(values["cladding_ratio"])
        table.add_row(text(name), values["design_edition"], *ratios)
    page.section(words("most_overtaken"), table)
    for kind, count in (("needs_data", counts.needing_data), ("needs_wind_tunnel", counts.needing_wind_tunnel)):
        names = ", ".join(one.id for one in found[kind]) + (", ..." if count > LISTED else "")
        page.bullets(words(kind, count=count), [names] if count else [])
    hilly = [one.id for one in islice(filter(_lacks_dem_in_hills, records.finished(ranked=True)), LISTED + 1)]
    page.bullets(words("needs_dem"), [first_few(hilly, LISTED)] if hilly else [])
    failures = (
        (words("row", number=one.source_row), text(words.of(one.error), "red")) for one in found["error"] if one.error
    )
    page.section(words("failed_rows", count=counts.errors), pairs(failures))
    page.print("")
