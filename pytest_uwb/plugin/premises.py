"""What every pass of a case rests on, whatever it measures: the timing, the extremes and the limits file."""

from collections.abc import Sequence

from pytest_uwb.assumptions import Assumption
from pytest_uwb.bench.scene import Condition
from pytest_uwb.declare.device import NORMAL, Mode
from pytest_uwb.plugin.cases import Case
from pytest_uwb.procedures.conditions import corners
from pytest_uwb.run.setup import Setup
from pytest_uwb.span import seconds
from pytest_uwb.verdicts.results import SITE

_EXTREMES_REMEDY = "Measure at the extreme conditions, with a chamber and a supply or recordings, or attest `extremes`."


def assumptions_of(case: Case, collected: Sequence[Case], selected: Sequence[Case]) -> list[Assumption]:
    """Return the assumptions of a case. `collected` and `selected` are the cases of its device and suite."""
    if case.measurand == SITE:
        return []
    return [_timing(case.setup), *_extremes(case, collected, selected), *_limits(case)]


def can_provide(setup: Setup, mode: Mode, condition: Condition) -> bool:
    """Return whether a mode has recordings of a condition, or else the bench has the instruments to set it."""
    if mode.recordings:
        return any(recording.condition == condition.name for recording in mode.recordings)
    needed = {"chamber": condition.temperature_c, "supply": condition.supply_v}
    return all(role in setup.bench.instruments for role, value in needed.items() if value is not None)


def not_provided(case: Case) -> Assumption:
    """Return the open assumption for a declared extreme at which nothing could be measured."""
    text = f"The results hold at the condition {case.condition.name}, although it was not measured in full."
    return Assumption("extremes", text, _EXTREMES_REMEDY)


def _timing(setup: Setup) -> Assumption:
    modes = setup.device.modes
    times = [f"{mode.name}: {seconds(mode.repetition_time_s)}" for mode in modes if mode.repetition_time_s]
    text = "The device does nothing that is rarer than its repetition time"
    if times:
        text += f" ({', '.join(times)})"
    return Assumption("timing", f"{text}.", "Check the firmware for rare transmissions, and attest `timing`.")


def _extremes(case: Case, collected: Sequence[Case], selected: Sequence[Case]) -> list[Assumption]:
    device = case.setup.device
    conditions = case.suite.conditions(device)[1:] or corners(device, device.environment.temperature_c)[1:]
    if not conditions or case.condition.name != NORMAL or not _depends_on_extremes(case, collected):
        return []
    same_test = [other for other in selected if (other.clause, other.mode) == (case.clause, case.mode)]
    measured = {other.condition.name for other in same_test if other.measurand == case.measurand}
    if missing := [condition.name for condition in conditions if condition.name not in measured]:
        text = f"The results hold at the extreme conditions that were not measured: {', '.join(missing)}."
        return [Assumption("extremes", text, _EXTREMES_REMEDY)]
    return [Assumption("extremes", "The tests were repeated at the extreme conditions.", shown=True)]


def _depends_on_extremes(case: Case, collected: Sequence[Case]) -> bool:
    """Where the rules say which results must be repeated at the extremes, the others need not be."""
    limits = case.setup.limits[case.suite.key]
    named = (*limits.extremes, *limits.declared_extremes)
    if case.clause.extremes or case.measurand in named:
        return True
    return not named and not any(other.clause.extremes for other in collected)


def _limits(case: Case) -> list[Assumption]:
    limits = case.setup.limits[case.suite.key]
    if not limits.departures:
        return []
    text = f"The limits {limits.name} are meant to differ from those that they extend: {'; '.join(limits.departures)}."
    return [Assumption("limits", text, "Restate what was left out, or attest `limits`.")]
