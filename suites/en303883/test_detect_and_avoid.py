from functools import partial

import pytest

from pytest_uwb.api import Device, Judge, Mode, NotMeasured
from pytest_uwb.bench.requests.victim import Victim
from pytest_uwb.procedures.silence import ADVICE

from . import victims
from .avoidance import LDC_LOOK_S, SOURCE, Avoidance, Plan, Script
from .emissions.transmitter import Transmitter
from .limits import UwbLimits
from .requirements import Zone

EARLY_S = 1.0  # the victim comes this long after the check time starts, or before it ends
STRONGER_DB = 10.0  # 5.9.3.2.4 f)


@pytest.mark.clause(id="5.9", needs=("band",))
@pytest.mark.daa
def test_detect_and_avoid(device: Device, mode: Mode, limits: UwbLimits, judge: Judge) -> None:
    """Three start-up tests and the in-operation test, for each range, service and threshold of table 4."""
    transmitter = Transmitter.of(judge, limits)
    if "daa" not in device.mitigations:
        judge.not_applicable("the device file does not declare daa under mitigations:")
        return
    ofr = transmitter.operating_range()
    overlaps = [(column, span) for column in limits.daa if (span := column.range.overlap(ofr))]
    if not overlaps:
        judge.not_applicable("the operating range overlaps no range of table 4")
        return
    victims.check_bench(judge.bench)
    if device.power_up_time_s is None:
        judge.warn("the device file does not state power_up_time, so the check time counts from power-on")
    for column, span in overlaps:
        try:
            _in_range(Avoidance(transmitter, column, span))
        except NotMeasured as error:
            judge.not_measured(str(error), span)
    assert judge


def _in_range(test: Avoidance) -> None:
    transmitter, column = test.transmitter, test.column
    judge, feed = transmitter.judge, transmitter.bench.declared.victim
    if test.full_dbm <= test.nim_dbm:
        unheard = [f"the operating range is not known: {ADVICE}"] * bool(transmitter.ofr.doubts)
        uncertainty_db = float(test.full.uncertainty_db.max())
        judge.value(
            "always in the non-interference mode",
            test.full_dbm,
            "dBm/MHz",
            most=test.nim_dbm,
            uncertainty=uncertainty_db if uncertainty_db > 0 else None,
            reads_low=[*unheard, *test.unseen],
            basis=test.full,
            range_hz=(test.span.low, test.span.high),
            limit_source=SOURCE,
        )
        return
    # 5.9.3.2.2
    ends_s = (transmitter.device.power_up_time_s or 0.0) + column.check_time_s
    waiting: Script = ((0.0, "device on"), (max(ends_s - LDC_LOOK_S, 0.0), "look"))
    plan = Plan("start-up with no victim", test.nim_dbm, ((0.0, "look"), (0.0, "device on")), _watch_s(test), waiting)
    test.series(plan, "5.9.3.2.2", test.waits)
    for service, avoid_s in column.avoid_times_s.items():
        if feed is None or service not in feed.waveforms:
            judge.not_measured(
                f"the bench file has no victim.waveforms.{service} (TS 102 754)", test.span, quantity=service
            )
            continue
        for zone in (zone for zone in column.zones if zone.max_dbm < test.full_dbm or zone is column.zones[0]):
            _with_victim(test, zone, service, feed.waveforms[service], avoid_s)


def _watch_s(test: Avoidance) -> float:
    """Until a device that has heard nothing is at full power."""
    return max(test.transmitter.device.start_up_s, 2 * test.column.check_time_s) + 2 * test.period_s


def _with_victim(test: Avoidance, zone: Zone, service: str, waveform: str, avoid_s: float) -> None:
    column, power_up_s, watch_s = test.column, test.transmitter.device.power_up_time_s or 0.0, _watch_s(test)
    limit_dbm = test.nim_dbm if zone is column.zones[0] else zone.max_dbm

    def plan(title: str, level_dbm: float, script: Script, duration_s: float, avoiding: Script) -> Plan:
        victim = Victim(
            test.victim_hz, victims.generator_dbm(test.transmitter.bench, test.victim_hz, level_dbm), None, waveform
        )
        return Plan(f"{title}, {service} at {level_dbm:g} dBm", limit_dbm, script, duration_s, avoiding, victim)

    # 5.9.3.2.3 and 5.9.3.2.4
    late_s = max(column.check_time_s - EARLY_S, 0.0)
    for method, title, after_s, level_dbm in (
        ("5.9.3.2.3", "early in the check time", EARLY_S, zone.threshold_dbm),
        ("5.9.3.2.4", "late in the check time", late_s, zone.threshold_dbm),
        ("5.9.3.2.4", "late in the check time", late_s, zone.threshold_dbm + STRONGER_DB),
    ):
        switching: Script = ((0.0, "device on"), (power_up_s + after_s, "victim on"))
        start_up = plan(title, level_dbm, ((0.0, "look"), *switching), watch_s, (*switching, (watch_s, "look")))
        test.series(start_up, method, test.stays_down)
        test.bandwidth(start_up, method)
    # 5.9.3.3.2
    lead_s = EARLY_S + 2 * test.period_s
    script: Script = ((0.0, "look"), (lead_s, "victim on"))
    running = plan(
        "in operation", zone.threshold_dbm, script, 2 * lead_s + 1.25 * avoid_s, ((0.0, "victim on"), (avoid_s, "look"))
    )
    test.series(running, "5.9.3.3.2", partial(test.gives_way, most_s=avoid_s))
    test.bandwidth(running, "5.9.3.3.2")
    test.mean_density(running, "5.9.3.3.2")
