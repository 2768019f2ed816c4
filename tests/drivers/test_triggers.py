import math

import pytest

from pytest_uwb.errors import InstrumentError
from pytest_uwb.instruments.contract import check_driver
from pytest_uwb.instruments.traces import Settings
from pytest_uwb.span import Span

ZERO_SPAN = Settings(Span(6.5e9, 6.5e9), 1001, 1e6, 3e6, "peak", "clear-write", 0.01)


@pytest.mark.parametrize(
    ("script", "sent"),
    [
        ("fsw", "OUTP:TRIG2:DIR OUTP|OUTP:TRIG2:OTYP DEV|TRIG:SOUR IFP|TRIG:LEV:IFP -30|TRIG:SOUR EXT"),
        ("x_series", "TRIG1:OUTP HSWP|TRIG:RF:SOUR VID|TRIG:VID:LEV -30|TRIG:RF:SOUR EXT1"),
    ],
)
def test_a_level_trigger_is_passed_on_to_the_trigger_output(connect, request, script, sent):
    script = request.getfixturevalue(script)
    script.state |= {"OUTP:TRIG2:DIR": "INP", "OUTP:TRIG2:OTYP": "UDEF", "TRIG1:OUTP": "OFF"}
    analyser = connect(script)
    script.sent.clear()
    analyser.trigger("level", -30.2)
    analyser.trigger("external")
    assert "|".join(script.commands) == sent


def test_a_sweep_left_waiting_for_its_trigger_is_aborted(connect, either_analyser):
    either_analyser.busy_s = math.inf
    analyser = connect(either_analyser)
    analyser.configure(ZERO_SPAN)
    analyser.trigger("external")
    analyser.start()
    either_analyser.sent.clear()
    analyser.trigger("free-run")
    assert either_analyser.commands[0] == "ABOR"
    with pytest.raises(InstrumentError, match="start"):
        analyser.fetch()


def test_the_contract_names_a_refused_trigger_and_leaves_free_run(connect, fsw):
    del fsw.state["TRIG:LEV:IFP"]
    (finding,) = [found for found in check_driver(connect(fsw)) if found.outcome != "ok"]
    assert (finding.check, finding.outcome, fsw.state["TRIG:SOUR"]) == ("triggers", "unavailable", "IMM")
