"""Warnings on the terminal: the high ones first, and the rest after the result."""

from pipelines.tell.ranking import Ranked
from service.cli.display import Page, pairs, text
from service.language import Words


def show_leading(page: Page, warnings: Ranked, words: Words) -> None:
    """What may make a design value too low, then what is missing."""
    if warnings.high:
        lines = pairs(("!!", text(words.of(one), "bold red")) for one in warnings.high)
        page.print(text(words("may_be_too_low"), "bold underline"), lines, "")
    page.headlines(map(words.of, warnings.gaps))


def show_further(page: Page, warnings: Ranked, words: Words, *, all_warnings: bool) -> None:
    """What is worth a check, and the rest in full or as a count."""
    page.bullets(words("worth_a_check"), map(words.of, warnings.medium), "!", "yellow")
    if all_warnings:
        page.bullets(words("for_information"), map(words.of, warnings.info), "-", "dim")
    elif warnings.info:
        page.print("", text(words("folded", count=len(warnings.info)), "dim"))
