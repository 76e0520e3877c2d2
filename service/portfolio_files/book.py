"""The book of a scheme, in HTML or for Word."""

from pathlib import Path

from service.documents.web import write_html
from service.documents.word import write_word
from service.portfolio_files.records import Records
from service.report.scheme import scheme_book


def write_book(path: Path, records: Records) -> None:
    """`format_of` has made sure that the records are a scheme's."""
    assert records.effects is not None
    book = scheme_book(list(records.finished()), records.effects, records.words)
    path.write_bytes((write_html if path.suffix.lower() == ".html" else write_word)(book))
