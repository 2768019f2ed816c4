"""Clause 5.9. The tests stand here in the standard's order, and what each trial measures in mitigation/avoidance.py."""

from dataclasses import dataclass, replace
from functools import partial

import pytest

from pytest_uwb.api import Judge, NotMeasured, Victim
from pytest_uwb.api.formulas import count_to_cover

from .applicability import emissions_to_test
from .duty_cycle.timing import CHECK_THE_SET_UP
from .emissions.transmitter import Transmitter
from .limits import UwbLimits
from .mitigation import victims
from .mitigation.avoidance import LDC_TRACE_S, SOURCE, Avoidance, Plan
from .mitigation.victims import Script

DELTA_T_S = 1.0  # the victim comes this long after the check time starts (under 2 s), or before it ends
STRONGER_DB = 10.0  # 5.9.3.2.4 f)
WATCHED_AVOID_TIMES = 1.25  # a trace shows this much of T_avoid_max


@dataclass(frozen=True)
class Service:
    """A victim service at one threshold of table 4."""

    name: str
    waveform: str  # its test pattern, in the generator's memory
    threshold_dbm: float
    limit_dbm: float  # the mean density in that threshold's zone
    max_avoid_s: float


@pytest.mark.clause(id="5.9", needs=("band",))
@pytest.mark.daa
def test_detect_and_avoid(limits: UwbLimits, judge: Judge) -> None:
    """Three start-up tests and the in-operation test, for each range, service and threshold of table 4."""
    transmitter = Transmitter.of(judge, limits)
    if "daa" not in transmitter.device.mitigations:
        judge.not_applicable("the device file does not declare daa under mitigations:")
        return
    wanted, separate = emissions_to_test(transmitter, "daa")
    emissions = [wanted, *separate]
    overlaps = [(column, span) for one in emissions for column in limits.daa if (span := column.range.overlap(one))]
    if not overlaps:
        judge.not_applicable("the operating range overlaps no range of table 4")
        return
    victims.check_bench(judge.bench)
    if transmitter.device.power_up_time_s is None:
        judge.warn("the device file does not state power_up_time, so the check time counts from power-on")
    for column, span in overlaps:
        try:
            _test_range(Avoidance(transmitter, column, span))
        except NotMeasured as error:
            judge.not_measured(str(error), span)
    assert judge


def _test_range(test: Avoidance) -> None:
    if test.full_dbm <= test.non_interference_dbm:
        _judge_non_interference_mode(test)
        return
    _start_up_without_victim(test)
    for service in _services(test):
        late_s = max(test.column.check_time_s - DELTA_T_S, 0.0)
        _start_up_with_victim(test, service, "5.9.3.2.3", "early in the check time", DELTA_T_S)
        _start_up_with_victim(test, service, "5.9.3.2.4", "late in the check time", late_s)
        _start_up_with_victim(test, service, "5.9.3.2.4", "late in the check time", late_s, STRONGER_DB)
        _in_operation(test, service)


def _judge_non_interference_mode(test: Avoidance) -> None:
    """5.9.2.2: a device that never exceeds table 5 has nothing to avoid."""
    may_be_higher = list(test.may_be_higher)
    if test.transmitter.ofr.doubts:
        may_be_higher.insert(0, f"the operating range is not known: {CHECK_THE_SET_UP}")
    uncertainty_db = float(test.full_power.uncertainty_db[0])
    test.judge.value(
        "always in the non-interference mode",
        test.full_dbm,
        "dBm/MHz",
        most=test.non_interference_dbm,
        uncertainty=uncertainty_db if uncertainty_db > 0 else None,
        reads_low=may_be_higher,
        basis=test.full_power,
        range_hz=test.span.edges_hz,
        limit_source=SOURCE,
    )


def _services(test: Avoidance) -> list[Service]:
    """Return each service of table 4 at each threshold whose zone asks the device to be weaker than it is."""
    feed = test.transmitter.bench.declared.victim
    assert feed is not None
    first, *others = test.column.zones
    zones = [(first.threshold_dbm, test.non_interference_dbm)]
    zones += [(zone.threshold_dbm, zone.max_dbm) for zone in others if zone.max_dbm < test.full_dbm]
    services = []
    for name, max_avoid_s in test.column.avoid_times_s.items():
        if name in feed.waveforms:
            services += [Service(name, feed.waveforms[name], *zone, max_avoid_s) for zone in zones]
        else:
            reason = f"the bench file has no victim.waveforms.{name}, which is a test pattern of ETSI TS 102 754"
            test.judge.not_measured(reason, test.span, quantity=name)
    return services


def _start_up_without_victim(test: Avoidance) -> None:
    """Clause 5.9.3.2.2."""
    check_ends_s = _power_up_s(test) + test.column.check_time_s
    plan = Plan(
        title="start-up with no victim",
        clause="5.9.3.2.2",
        limit_dbm=test.non_interference_dbm,
        script=((0.0, "look"), (0.0, "device on")),
        duration_s=_until_full_power_s(test),
        avoiding=((0.0, "device on"), (max(check_ends_s - LDC_TRACE_S, 0.0), "look")),
    )
    test.record(plan, test.over_time(plan, test.check_waits))


def _start_up_with_victim(
    test: Avoidance, service: Service, clause: str, title: str, after_t1_s: float, over_threshold_db: float = 0.0
) -> None:
    """Clauses 5.9.3.2.3 and 5.9.3.2.4."""
    level_dbm = service.threshold_dbm + over_threshold_db
    switching: Script = ((0.0, "device on"), (_power_up_s(test) + after_t1_s, "victim on"))
    plan = Plan(
        title=f"{title}, {service.name} at {level_dbm:g} dBm",
        clause=clause,
        limit_dbm=service.limit_dbm,
        script=((0.0, "look"), *switching),
        duration_s=_until_full_power_s(test),
        avoiding=(*switching, (_until_full_power_s(test), "look")),
        victim=_victim(test, service, level_dbm),
    )
    test.record(plan, test.over_time(plan, test.check_stays_down) + test.across_band(plan))


def _in_operation(test: Avoidance, service: Service) -> None:
    """Clause 5.9.3.3.2."""
    lead_s = DELTA_T_S + 2 * test.period_s  # shows the device at full power
    victim, ramp = _ramped(test, _victim(test, service, service.threshold_dbm))
    ramp_s = sum(pause_s for pause_s, _ in ramp)
    plan = Plan(
        title=f"in operation, {service.name} at {service.threshold_dbm:g} dBm",
        clause="5.9.3.3.2",
        limit_dbm=service.limit_dbm,
        script=((0.0, "look"), (lead_s, "victim on"), *ramp),
        duration_s=2 * lead_s + WATCHED_AVOID_TIMES * (ramp_s + service.max_avoid_s),
        avoiding=((0.0, "victim on"), *ramp, (service.max_avoid_s, "look")),
        victim=victim,
    )
    check = partial(test.check_gives_way, max_avoid_s=service.max_avoid_s)
    test.record(plan, test.over_time(plan, check) + test.across_band(plan) + test.in_rms(plan) + test.relocated(plan))


def _ramped(test: Avoidance, victim: Victim) -> tuple[Victim, Script]:
    """Return a victim that starts under its level, and the steps that raise it (5.9.3.3.1), if the limits ask so."""
    ramp = test.transmitter.limits.daa_ramp
    if ramp is None:
        return victim, ()
    steps = count_to_cover(ramp.start_db, ramp.step_db)
    return replace(victim, ramp_db=ramp.start_db), ((ramp.duration_s / steps, "victim up"),) * steps


def _victim(test: Avoidance, service: Service, level_dbm: float) -> Victim:
    generator_dbm = victims.generator_dbm(test.transmitter.bench, test.victim_hz, level_dbm)
    return Victim(test.victim_hz, generator_dbm, waveform=service.waveform)


def _power_up_s(test: Avoidance) -> float:
    """Return T1 − T0."""
    return test.transmitter.device.power_up_time_s or 0.0


def _until_full_power_s(test: Avoidance) -> float:
    """Return the time after which a device that has heard nothing is seen at full power."""
    return max(test.transmitter.device.start_up_s, 2 * test.column.check_time_s) + 2 * test.period_s
