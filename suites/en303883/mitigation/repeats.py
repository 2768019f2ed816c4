"""How clause 5.9.3 repeats each trial: n times, and after one failure m times more."""

from collections.abc import Callable

from pytest_uwb.api import Result

Results = list[Result]  # of one trial


def has_failed(results: Results) -> bool:
    """Return whether any result of a trial is a failure."""
    return any(result.verdict == "fail" for result in results)


def repeat_trial(run: Callable[[int], Results], n: int, m: int) -> Results:
    """Return the worst result of each quantity. `run` is given the number of the trial, counted from 0.

    One failure in the first n trials is forgiven if m more all pass. A second one ends the test.
    """
    trials = _continued([], run, n)
    deciding = trials
    if _count_failures(trials) == 1:
        trials = _continued(trials, run, n + m)
        deciding = [results for results in trials[:n] if not has_failed(results)] + trials[n:]

    evidence = list(dict.fromkeys(name for results in trials for result in results for name in result.evidence))
    worst = worst_by_quantity([result for results in deciding for result in results])
    return [result.with_fields(evidence=evidence, warnings=[_summary(trials)]) for result in worst]


def _continued(done: list[Results], run: Callable[[int], Results], count: int) -> list[Results]:
    """Return the trials so far, with more of them until there are `count`, or until two have failed."""
    trials = list(done)
    while len(trials) < count and _count_failures(trials) < 2:
        trials.append(run(len(trials)))
    return trials


def worst_by_quantity(results: Results) -> Results:
    """Return the worst result of each quantity, in the order in which the quantities first come."""
    worst: dict[str, Result] = {}
    for result in results:
        if result.quantity not in worst or result.severity < worst[result.quantity].severity:
            worst[result.quantity] = result
    return list(worst.values())


def _count_failures(trials: list[Results]) -> int:
    return sum(map(has_failed, trials))


def _summary(trials: list[Results]) -> str:
    words = "1 trial" if len(trials) == 1 else f"{len(trials)} trials"
    failed = [str(number) for number, results in enumerate(trials, start=1) if has_failed(results)]
    if failed:
        words += f"; failed: no. {', '.join(failed)}"
    return words
