"""results.csv: a row for each result, with numbers as numbers."""

import csv
import io
import re

from pytest_uwb.report.devices import by_device, is_simulated
from pytest_uwb.report.formatting import printable
from pytest_uwb.report.margins import probability
from pytest_uwb.verdicts.record import Record

_COLUMNS = (
    *("eut", "mode", "condition", "standard", "clause", "measurand", "quantity", "range_low_hz", "range_high_hz"),
    *("frequency_hz", "f_low_hz", "f_high_hz", "bound", "value", "unit", "limit_side", "limit", "margin"),
    *("uncertainty", "probability", "verdict", "reason", "method", "decision_rule", "limit_source", "unconfirmed"),
    *("warnings", "simulated"),
)
# Where a spreadsheet would start a formula. One set up for decimal commas starts a new cell at each semicolon.
_FORMULA = re.compile(r'^(?=[\s"]*[=+\-@])|(?<=;)(?="*[=+\-@])')


def spreadsheet(record: Record) -> str:
    """Return the results as CSV text. Text that a spreadsheet would take for a formula gets a leading '."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_COLUMNS)
    for eut, results in by_device(record):
        for result in results:
            low_hz, high_hz = result.range_hz or (None, None)
            row = dict(result) | {
                "range_low_hz": low_hz,
                "range_high_hz": high_hz,
                "probability": probability(result),
                "warnings": " | ".join(result.warnings),
                "simulated": is_simulated(eut),
            }
            writer.writerow(_cell(row[column]) for column in _COLUMNS)
    return text.getvalue()


def _cell(value: object) -> object:
    return _FORMULA.sub("'", printable(value)) if isinstance(value, str) else value
