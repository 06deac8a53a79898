"""What the solving commands share: how an answer is shown and saved."""

from collections.abc import Callable, Iterable
from functools import partial
from json import dumps
from pathlib import Path
from typing import Any

from nsw import InputError
from nsw.files._atomic import require_writable, write_whole
from nsw.files._results import result_json, result_writer
from nsw.files._sheet import file_of
from nsw.report import html_report, summary
from nsw.report._results import listing

from ._terminal import columns, notice, status

_MOST_LISTED = 40


class Outputs:
    """Where an answer goes. A file that cannot be written is refused before any work is done."""

    def __init__(
        self, inputs: Iterable[object], json: bool, out: Path | None, report: Path | None
    ) -> None:
        self._json, self._saved = json, out is not None
        self._notes: list[str] = []
        self._writers = [(out, result_writer(out))] if out else []
        if report:
            require_writable(report)
            self._writers.append((report, partial(html_report, notes=self._notes)))
        taken = {file_of(path).resolve() for path in inputs if isinstance(path, Path)}
        for path, _ in self._writers:
            if path.resolve() in taken:
                raise InputError(f"{path} would be overwritten, but this command also uses it")
            taken.add(path.resolve())

    def note(self, message: str) -> None:
        """Tell of something that was assumed in reading, now and in the report."""
        notice(message)
        self._notes.append(message)

    def deliver(self, result: Any) -> None:
        """Print the result, and write its files."""
        if self._json:
            print(dumps(result_json(result), indent=2))
        else:
            print(summary(result))
            header, rows = listing(result)
            if not self._saved and len(rows) <= _MOST_LISTED:
                print(f"\n{columns(header, rows)}")
            elif not self._writers:
                notice("add --out FILE.csv, --json or --report FILE.html to see who gets what")
        for path, content_of in self._writers:
            with status(f"writing {path}"):
                write_whole(path, content_of(result))


def watched(solver: Callable[..., Any], market: object, gap: float, time_limit: float) -> Any:
    """Run a solver, with its progress on the terminal."""
    with status("starting") as show:
        return solver(
            market,
            gap=gap,
            time_limit=time_limit,
            progress=lambda now: show(f"{now.stage}, gap {now.gap:.1e} (aiming for {gap:g})"),
        )
