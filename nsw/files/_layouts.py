"""The ways in which a spreadsheet holds values: wide, long, as ranks, or as lists of choices."""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from nsw.model import InputError
from nsw.model._numbers import FloatArray

from ._choices import has_choices, read_choices
from ._labels import Axis, key_of
from ._preflib import KINDS, read_preflib
from ._scores import Layout, Reading
from ._sheet import Sheet, is_number
from ._table import ValueTable, from_pairs
from ._text import MOST_LABELS, require_size

_VALUE = re.compile(r"(value|score|utility|bid|rating|points|preference|rank|ranking|choice)")
_RANK = re.compile(r"rank|ranking|choice")


def read_table(path: Path, reading: Reading) -> ValueTable:
    """Read a file of values, in whatever format and layout."""
    if path.suffix.lower()[1:] in KINDS:
        return read_preflib(path, reading)
    sheet = Sheet.read(path, reading.notice)
    if len(sheet.rows) < 2 or sheet.width < 2:
        raise InputError(f"{path} needs a first row and a first column of labels, and values")
    layout = reading.layout or _layout(sheet, reading)
    if layout == "choices":
        return read_choices(sheet, reading)
    if layout == "long":
        return _long(sheet.rectangular(), reading)
    return _wide(sheet.rectangular(), reading, ranks=layout == "ranks")


def _layout(sheet: Sheet, reading: Reading) -> Layout:
    heads, words = [key_of(cell) for cell in sheet.rows[0][1 : sheet.width]], reading._words
    if sheet.width == 3:
        second = {key_of(row[1]) for row in sheet.rows[1:] if len(row) > 1}
        named = not any(is_number(key) or key in words or not key for key in second)
        valued = all(
            len(r) > 2 and (is_number(r[2]) or key_of(r[2]) in words) for r in sheet.rows[1:3]
        )
        if (named and valued) or (_VALUE.fullmatch(heads[1]) and not _VALUE.search(heads[0])):
            return "long"
    return "choices" if has_choices(sheet) else "wide"


def _wide(sheet: Sheet, reading: Reading, *, ranks: bool) -> ValueTable:
    down, across = range(1, len(sheet.rows)), range(1, sheet.width)
    require_size(sheet.path, len(down), len(across))
    try:
        rows = Axis.of((sheet.rows[r][0], sheet.place(r, 0)) for r in down)
    except InputError as error:
        hint = "; a file with a row a pair must have just who, what and value, in that order"
        raise InputError(f"{error}{hint * (sheet.width < 7 and 'twice' in str(error))}") from None
    columns = Axis.of((sheet.rows[0][c], sheet.place(0, c)) for c in across)
    cells = _Cells(sheet, reading, ranks=ranks)
    values = np.array([[cells.value(r, c) for c in across] for r in down])
    blank = values == _BLANK
    if blank.any() and reading.unlisted is None:
        more = f", as are {blank.sum() - 1} more" * int(blank.sum() > 1)
        first = sheet.place(*(1 + np.argwhere(blank)[0]))
        reading.notice(f"{first} is blank{more}; a blank cell is read as 0")
    return ValueTable(sheet.path, rows, columns, cells.finished(values))


def _long(sheet: Sheet, reading: Reading) -> ValueTable:
    if sheet.width != 3:
        raise InputError(
            f"{sheet.path} must have 3 columns, who, what and value, not {sheet.width}"
        )
    head, rows, columns = key_of(sheet.rows[0][2]), Axis(), Axis()
    cells = _Cells(sheet, reading, ranks=bool(_RANK.fullmatch(head)))
    pairs = dict[tuple[int, int], int]()
    for r in range(not (is_number(head) or head in reading._words), len(sheet.rows)):
        who, what, _ = sheet.rows[r]
        pair = rows.add(who, sheet.place(r, 0)), columns.add(what, sheet.place(r, 1))
        if (earlier := pairs.setdefault(pair, r)) != r:
            raise InputError(
                f"{sheet.place(r, 1)}: {who!r} and {what!r} already have a value, in row"
                f" {sheet.lines[earlier]}"
            )
    values = cells.finished(np.array([cells.value(r, 2) for r in pairs.values()]))
    table = from_pairs(sheet.path, rows, columns, dict(zip(pairs, values, strict=True)), reading)
    return replace(table, open_rows=True, open_columns=True)


_BLANK = -math.inf


class _Cells:
    """Reads cells that hold values or ranks. Until `finished`, a rank is kept as its negative."""

    def __init__(self, sheet: Sheet, reading: Reading, *, ranks: bool) -> None:
        self._sheet, self._reading, self._ranks = sheet, reading, ranks
        self._words, self._known = reading._words, {"": _BLANK}

    def value(self, row: int, column: int) -> float:
        if (text := self._sheet.rows[row][column]) not in self._known:
            self._known[text] = self._read(text, row, column)
        return self._known[text]

    def _read(self, text: str, row: int, column: int) -> float:
        if not text[0].isdigit() and (key := key_of(text)) in self._words:
            return self._words[key]
        value = self._sheet.number(row, column)
        if self._ranks and not (value.is_integer() and 1 <= value <= MOST_LABELS):
            raise InputError(f"{self._sheet.place(row, column)}: {text!r} is not a rank from 1 up")
        return -value if self._ranks else value

    def finished(self, values: FloatArray) -> FloatArray:
        values[values == _BLANK] = self._reading._blank
        if len(ranks := -values[values < 0].astype(int)):
            scores = self._reading._of_ranks(self._sheet.path, int(ranks.max()))
            values[values < 0] = np.array(scores)[ranks - 1]
        return values
