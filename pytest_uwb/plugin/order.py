"""The order in which the bench does the least work."""

from pytest_uwb.declare.device import NORMAL
from pytest_uwb.plugin.cases import Case
from pytest_uwb.verdicts.results import SITE


def bench_order(case: Case) -> tuple[float, ...]:
    """Return a key that sorts tests by device, temperature, mode and parameters, so that little is switched.

    A mitigation is proven before it counts. The site comes last, when it is known which of its paths were used.
    """
    device, *in_record, mode, condition = case.rank
    # Hot before cold, so that no damp condenses on a cold device that is still to be measured.
    temperature = (case.condition.name != NORMAL, -(case.condition.temperature_c or 0.0), case.condition.warm_up_s or 0)
    return (
        device,
        case.measurand == SITE,
        *temperature,
        mode,
        condition,
        case.parameters_rank,
        case.measurand not in [one.measurand for one in case.setup.extensions.mitigations.values()],
        case.measurand in case.suite.runs_last,
        *in_record,
    )
