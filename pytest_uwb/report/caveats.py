"""What every output must say beside the verdict, so that it is not read as more than it is."""

from pytest_uwb.report.assumptions import still_open
from pytest_uwb.report.devices import is_simulated
from pytest_uwb.report.formatting import count_text, join_parts, list_text, verdict_word
from pytest_uwb.report.predictions import is_prediction
from pytest_uwb.verdicts.record import EutEntry, Record


def is_partial(eut: EutEntry) -> bool:
    """Return whether the run left out tests that apply to this device."""
    return any(standard.not_selected for standard in eut.standards)


def _qualifiers(record: Record, eut: EutEntry | None) -> str:
    words = join_parts(
        "PREDICTION" if is_prediction(eut or record) else "",
        "SIMULATED" if is_simulated(eut or record) else "",
        "interrupted" if record.interrupted else "",
        "selected tests only" if any(map(is_partial, [eut] if eut else record.euts)) else "",
    )
    return f"({words})" if words else ""


def qualified_verdict(record: Record, eut: EutEntry | None = None) -> str:
    """Return the verdict of the run or of one device, with all that limits its meaning, on one line."""
    verdict = (eut or record).verdict
    text = join_parts(verdict_word(verdict), _qualifiers(record, eut), by=" ")
    if verdict in ("pass", "incomplete") and (count := len(still_open(record, eut))):
        text += f", with {count_text(count, 'open assumption')}"
    return text


def headline(record: Record) -> str:
    """Return the verdict as it stands above the list of open assumptions."""
    if record.verdict == "pass" and still_open(record):
        return join_parts(_qualifiers(record, None), "PASS, assuming:", by=" ")
    return qualified_verdict(record)


def caveats(record: Record) -> list[str]:
    """Return a warning each for a run that is simulated, interrupted or partial."""
    found = []
    if is_simulated(record):
        names = [eut.name for eut in record.euts if is_simulated(eut)]
        which = f"The results of {list_text(names, 5)}" if 0 < len(names) < len(record.euts) else "These results"
        found.append(f"SIMULATED: {which} come from the virtual bench. They are no evidence about a real device.")
    if names := [eut.name for eut in record.euts if is_prediction(eut)]:
        found.append(f"PREDICTION: {list_text(names, 5)}: the signal was computed from the chip's settings.")
    if record.interrupted:
        found.append("INTERRUPTED: The run stopped before its end. What it did not reach has not been judged.")
    if left_out := sum(len(standard.not_selected) for eut in record.euts for standard in eut.standards):
        found.append(
            f"PARTIAL SELECTION: The run left out {count_text(left_out, 'applicable test')}. "
            "Its verdict is no statement of conformity with a whole standard."
        )
    return found
