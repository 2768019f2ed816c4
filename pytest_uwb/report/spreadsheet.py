"""results.csv: a row for each result, with numbers as numbers."""

import csv
import io
import re

from pytest_uwb.report import assumptions
from pytest_uwb.report.devices import by_device, is_simulated
from pytest_uwb.report.formatting import clause_text, printable
from pytest_uwb.report.margins import probability
from pytest_uwb.report.predictions import is_prediction
from pytest_uwb.verdicts.record import AssumptionEntry, Record
from pytest_uwb.verdicts.results import Result

_COLUMNS = (
    *("eut", "mode", "condition", "standard", "clause", "measurand", "quantity", "range_low_hz", "range_high_hz"),
    *("frequency_hz", "f_low_hz", "f_high_hz", "bound", "value", "unit", "limit_side", "limit", "margin"),
    *("uncertainty", "probability", "verdict", "reason", "method", "decision_rule", "limit_source", "unconfirmed"),
    *("warnings", "simulated", "assumptions", "open_assumptions", "attested", "parameters", "prediction"),
)
# Where a spreadsheet would start a formula. One set up for decimal commas starts a new cell at each semicolon.
_FORMULA = re.compile(r'^(?=[\s"]*[=+\-@])|(?<=;)(?="*[=+\-@])')


def spreadsheet(record: Record) -> str:
    """Return the results as CSV text. Text that a spreadsheet would take for a formula gets a leading '."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_COLUMNS)
    for eut, results in by_device(record):
        entries = assumptions.listed(record, eut)
        for result in results:
            low_hz, high_hz = result.range_hz or (None, None)
            row = dict(result) | {
                "range_low_hz": low_hz,
                "range_high_hz": high_hz,
                "probability": probability(result),
                "warnings": " | ".join(result.warnings),
                "simulated": is_simulated(eut),
                "prediction": is_prediction(eut),
            }
            row |= _assumption_cells(result, entries)
            writer.writerow(_cell(row[column]) for column in _COLUMNS)
    return text.getvalue()


def _assumption_cells(result: Result, entries: list[AssumptionEntry]) -> dict[str, str]:
    own = [entry for entry in entries if entry.kind in result.assumptions and clause_text(result) in entry.clauses]
    return {
        "assumptions": " | ".join(result.assumptions),
        "open_assumptions": " | ".join(assumptions.line(entry) for entry in own if entry.status == "open"),
        "attested": " | ".join(assumptions.line(entry) for entry in own if entry.status == "attested"),
    }


def _cell(value: object) -> object:
    return _FORMULA.sub("'", printable(value)) if isinstance(value, str) else value
