"""What every layout must prove before its numbers count as a trace."""

import re

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.errors import InputError
from pytest_uwb.readers.text.header import Header, fold
from pytest_uwb.readers.text.rows import Block, Line, Sheet

_NEVER_MEASURED = -800.0  # instruments fill unswept points with -893, -1000 or -2147
_MAX_STEPS_SHORT = 0.75  # the centre of the last bin lies half a step before the stop frequency


def has_data(sheet: Sheet, block: Block, column: int, zero_is_blank: bool = True) -> bool:
    """False for a blank trace. One that is blank in part is refused, as its gap would pass any limit."""
    y = block.values[:, column]
    unswept = y <= _NEVER_MEASURED
    if unswept.all() or (np.ptp(y) == 0 and y[0] <= -200) or (zero_is_blank and not y.any()):
        return False
    if unswept.any():
        row = int(unswept.argmax())
        cause = f"{y[row]:g} marks a point that was never swept: export the trace after a whole sweep"
        raise InputError(cause, sheet.path, int(block.lines[row]))
    return True


def check_count(sheet: Sheet, block: Block, stated: str | None) -> None:
    """Refuse a block that has not the number of points that the header states."""
    if stated is None:
        return
    if not (match := re.fullmatch(r"\+?(\d{1,12})(?:[.,]0*)?", stated)):
        raise InputError(f"the header gives {stated[:40]!r} as the number of points", sheet.path)
    if (count := int(match[1])) != (rows := len(block.values)):
        why = "it is cut short or rows were removed" if rows < count else "rows were added"
        cause = f"the header says {count} points, but the trace has {rows}: {why}"
        raise InputError(cause, sheet.path, int(block.lines[-1]))


def check_stop(sheet: Sheet, block: Block, x: Floats, header: Header, hertz: str | None) -> None:
    """For layouts with no count of points: the rows must reach the stop frequency."""
    stop = header.quantity("stopfreq(uency)?", "Hz", hertz)
    if stop and stop - x.max() > _MAX_STEPS_SHORT * np.abs(np.diff(x)).max(initial=0):
        cause = f"the header says that the sweep stops at {stop:g} Hz, but the rows end at {x.max():g} Hz: cut short"
        raise InputError(cause, sheet.path, int(block.lines[-1]))


def check_markers(sheet: Sheet, pattern: str) -> None:
    """Each block must follow the line with which this layout opens its data. Other text among rows is damage."""
    for block in sheet.blocks:
        if not block.header:
            raise InputError("rows of numbers come before the header", sheet.path, int(block.lines[0]))
        if not is_key(block.header[-1], pattern):
            raise sheet.stray(block.header[-1])
    for line in sheet.trailer:
        if is_key(line, pattern):
            raise InputError("the file is cut short: no rows follow this line", sheet.path, line.number)


def is_key(line: Line, pattern: str) -> bool:
    """Return whether a line's first cell, apart from its letter case and signs, matches a pattern."""
    return bool(re.fullmatch(pattern, fold(line.cells[0])))


def only_block(sheet: Sheet, marker: str) -> Block:
    """Return the data of a layout that has one block. A second is what a bad row makes of the first."""
    if len(sheet.blocks) > 1:
        raise sheet.stray(sheet.blocks[1].header[0])
    check_markers(sheet, marker)
    return sheet.blocks[0]


def check_ends(sheet: Sheet) -> None:
    """What opens with BEGIN must close with END."""
    after = [*(block.header for block in sheet.blocks[1:]), sheet.trailer]
    for block, following in zip(sheet.blocks, after, strict=True):
        if not any(is_key(line, r"begin(ch\d\w*)?") for line in block.header):
            continue
        if not following:
            raise InputError("the file is cut short: END is missing", sheet.path, int(block.lines[-1]))
        if not is_key(following[0], "end"):
            raise sheet.stray(following[0])
