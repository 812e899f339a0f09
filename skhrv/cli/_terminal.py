"""Printing. Users' text is never read as markup, nor its control characters passed on."""

import re
import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

# The library's messages name its parameters; here they name the options.
_OPTIONS = {
    "pos_label": "positive",
    "cv": "folds",
    **{name: name for name in ("column", "unit", "sheet", "fs", "lead", "annotator")},
    **{f"{name}_column": f"{name}-column" for name in ("record", "label", "subject")},
    "labels_sheet": "labels-sheet",
}
_PHRASES = {
    "with read_ecg or signals='ecg'": "with --signals ecg",
    "with read_rr": "with --signals rr, or choose another pipeline",
    "with read_series": "with --signals and its name",
    "use PCA or": "use --pca or",
    "--unit'ms'": "--unit ms",
}


def printable(text: Any) -> str:
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff]", "?", str(text))


def in_options(message: str) -> str:
    message = re.sub(
        rf"\b({'|'.join(_OPTIONS)})=(?=[ .,']|$)", lambda m: f"--{_OPTIONS[m[1]]}", message
    )
    for phrase, replacement in _PHRASES.items():
        message = message.replace(phrase, replacement)
    return message


def say(text: str = "") -> None:
    _console().print(printable(text), soft_wrap=not sys.stdout.isatty())


def say_error(message: str, kind: str = "Error") -> None:
    print(f"{kind}: {printable(in_options(message))}", file=sys.stderr)


def say_table(header: Sequence[str] | None, rows: Iterable[Sequence[Any]]) -> None:
    from rich import box
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD if header else None, show_header=bool(header))
    for name in header or []:
        table.add_column(Text(printable(name)), overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(cell), overflow="fold") for cell in row))
    _console().print(table)


@contextmanager
def gathered_warnings() -> Iterator[None]:
    """Show each warning once, at the end, and without a line of source code."""
    with warnings.catch_warnings(record=True) as caught:
        yield
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        for line in message.splitlines():
            say_error(line, "Warning")


def _console() -> Any:
    from rich.console import Console

    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    return Console(markup=False, highlight=False, emoji=False)
