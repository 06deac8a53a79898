"""What a person sees on a terminal: tables, and on standard error notices and progress."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from rich.cells import cell_len, set_cell_size
from rich.console import Console
from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn


def columns(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Return a table whose columns line up."""
    cells = [header, *(["–" if cell is None else str(cell) for cell in row] for row in rows)]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    return "\n".join("  ".join(map(set_cell_size, row, widths)).rstrip() for row in cells)


def notice(message: str) -> None:
    """Tell the user of something that was assumed."""
    print(f"notice: {message}", file=sys.stderr)


@contextmanager
def status(first: str) -> Iterator[Callable[[str], None]]:
    """Show a spinner, the time and a line that the yielded function sets; only on a terminal."""
    parts = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(
        *parts, console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()
    ) as display:
        task = display.add_task(first, total=None)
        yield lambda line: display.update(task, description=line)
