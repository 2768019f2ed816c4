"""What the outputs say of a prediction from a chip's settings."""

from pytest_uwb.report.formatting import count_text, quantity_text
from pytest_uwb.verdicts.record import EutEntry, PredictionEntry, Record


def is_prediction(entry: Record | EutEntry) -> bool:
    """Return whether the device, or any device of the run, was predicted from its settings."""
    return any(eut.predictions for eut in (entry.euts if isinstance(entry, Record) else [entry]))


def highest_level_texts(eut: EutEntry) -> list[str]:
    """Return a sentence for each predicted mode, with the highest level that passes and the limit that binds."""
    is_partial = any(standard.not_selected for standard in eut.standards)
    return [f"{entry.mode}: {_answer(entry)}{_gaps(entry, is_partial)}." for entry in eut.predictions]


def _answer(entry: PredictionEntry) -> str:
    limit = entry.binding
    if entry.binding_limit is not None:
        limit = f"{quantity_text(entry.binding_limit, entry.binding_unit)} ({entry.binding})"
    if entry.highest_level is not None:
        highest, stated = (quantity_text(level, entry.unit) for level in (entry.highest_level, entry.level))
        highest += " or more" if entry.may_be_higher else ""
        return f"the highest level that passes is {highest} (stated: {stated}). The limit that binds is {limit}"
    if not entry.binding:
        return "no limit on the level was judged"
    return _why_no_level(entry, limit)


def _why_no_level(entry: PredictionEntry, limit: str) -> str:
    why, verdict = f"the settings themselves miss the limit of {limit}", "no level passes"
    if entry.binding_is_open:
        why, verdict = f"the limit of {limit} is undecided", "no level is shown to pass"
    text = f"{verdict}, since {why}"
    if entry.waived_by:
        text = f"{why}. A lower level may pass by {entry.waived_by}, which does not set it"
    if entry.binding_is_open and entry.allowed_level is not None:
        text += f". The limits on the level that were judged allow {quantity_text(entry.allowed_level, entry.unit)}"
    return text


def _gaps(entry: PredictionEntry, is_partial: bool) -> str:
    gaps = ["the tests that were not selected"] if is_partial else []
    if entry.undecided:
        gaps.append(f"{count_text(entry.undecided, 'result')} not measured or inconclusive")
    return f". This leaves out {' and '.join(gaps)}" if gaps else ""
