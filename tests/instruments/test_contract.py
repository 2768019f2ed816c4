"""The contract passes sound drivers, and catches each way in which a lab's own could mislead."""

from dataclasses import replace

import pytest

from pytest_uwb.declare.bench import Instrument
from pytest_uwb.instruments.contract import assert_contract, check_driver
from pytest_uwb.instruments.link import Link
from pytest_uwb.instruments.roles import Identity, Supply, Turntable


def failures(driver):
    return {finding.check: finding.detail for finding in check_driver(driver) if finding.outcome == "failed"}


@pytest.fixture
def analyser(connect, fsw):
    fsw.on["BAND:TYPE"] = lambda value: (
        fsw.errors.append('-141,"Invalid character data"')
        if value == "CISP"
        else fsw.state.update({"BAND:TYPE": value})
    )
    return connect(fsw)


def test_the_built_in_analysers_keep_it(connect, either_analyser):
    assert {finding.outcome for finding in check_driver(connect(either_analyser))} == {"ok"}


def test_the_built_in_sensors_keep_it_and_are_not_zeroed(connect, either_sensor):
    assert {finding.outcome for finding in check_driver(connect(either_sensor))} == {"ok"}
    assert "CAL:ZERO:AUTO ONCE" not in either_sensor.commands


def test_a_missing_option_is_no_failure(analyser):
    assert [(found.check, found.outcome) for found in check_driver(analyser) if found.outcome != "ok"] == [
        ("quasi-peak", "unavailable")
    ]


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda trace: replace(trace, level=trace.level[:-1]), "stated points"),
        (lambda trace: replace(trace, level=trace.level * float("nan")), "finite"),
        (lambda trace: replace(trace, x=trace.x / 1e6), "does not cover"),
        (lambda trace: replace(trace, settings=replace(trace.settings, rbw_hz=None)), "not those"),
        (lambda trace: trace.levels, "AttributeError"),
    ],
)
def test_a_wrong_trace_is_found(analyser, spoil, cause):
    fetch = analyser.fetch
    analyser.fetch = lambda: spoil(fetch())
    with pytest.raises(AssertionError, match=f"RMS sweep: failed, .*{cause}"):
        assert_contract(analyser)


def test_a_driver_that_does_not_wait_is_found(analyser):
    analyser.finish = lambda operation: None
    assert "before its sweeps" in failures(analyser)["max hold"]


def test_a_driver_that_echoes_the_request_is_found(analyser):
    analyser.configure = lambda wanted: replace(wanted, vbw_hz=3 * wanted.rbw_hz)
    assert "cannot be the widest" in failures(analyser)["widest RBW"]


def test_the_checks_go_on_after_a_lost_link(analyser, fsw):
    fsw.on["DET"] = lambda value: fsw.errors.append("1") if value == "RMS" else fsw.state.update(DET=value)
    assert list(failures(analyser)) == ["RMS sweep"]


class Unguarded(Supply):
    name = "unguarded"

    def set_up(self):
        pass

    def apply(self, volts):
        self.link.write(f"VOLT {volts};OUTP ON")

    def volts(self):
        return 0.0


def test_a_missing_guard_is_found_without_switching_on(serve, clock):
    link = serve(lambda line, connection: "Maker")
    driver = Unguarded(link, Identity("Maker"), Instrument(resource=link.resource), clock)
    assert list(failures(driver)) == ["safe range"]
    assert link.server.raw_lines == [b"*IDN?\n"]


def test_an_axis_that_cannot_tell_where_it_stands_is_not_moved(clock):
    class Blind(Turntable):
        name = "blind"
        identify = classmethod(lambda cls, link: Identity("Maker"))

        def set_up(self):
            pass

        def turn_to(self, degrees):
            raise AssertionError("moved")

    findings = check_driver(Blind(Link("unused"), Identity("Maker"), Instrument(resource="unused"), clock))
    assert [(found.check, found.outcome) for found in findings if found.outcome != "ok"] == [("turn", "unavailable")]
