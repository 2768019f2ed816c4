"""The link and the drivers over VXI-11 and HiSLIP, against the virtual bench on loopback."""

import pytest

from pytest_uwb.errors import InstrumentError
from pytest_uwb.instruments.contract import assert_contract
from pytest_uwb.instruments.link import LinkError
from pytest_uwb.instruments.traces import Settings
from pytest_uwb.span import Span

from ..simulator.conftest import drive, files  # noqa: F401

CARRIER = "{type: cw, frequency: 6 GHz, power: -20 dBm}"
SWEEP = Settings(Span(5.9e9, 6.1e9), 20001, 1e6, 3e6, "peak", "clear-write", 0.1)  # a block of several packets


@pytest.fixture(params=["vxi-11", "hislip"])
def analyser(drive, request):  # noqa: F811
    def connect(fault=""):
        bench = f"simulation: {{protocol: {request.param}, faults: [{fault}]}}"
        driver = drive("analyser", CARRIER, "analyser: fsw", bench=bench)
        assert driver.link.resource.endswith("::INSTR")
        return driver

    return connect


def test_the_driver_keeps_its_contract(analyser):
    assert_contract(analyser())


@pytest.mark.parametrize("fault", ["no-trailer", "open-length"])
def test_a_block_leaves_the_link_in_step_and_the_error_queue_empty(analyser, fault):
    driver = analyser(f"{{type: {fault}}}")
    for _ in range(2):
        driver.configure(SWEEP)
        assert driver.sweep().level.max() == pytest.approx(-20, abs=0.1)


def test_a_message_that_ends_inside_its_block_gives_no_data(analyser):
    driver = analyser("{type: open-length}")
    driver.configure(Settings(SWEEP.span, 101))
    driver.sweep()
    driver.link.timeout_s = 0.1
    with pytest.raises(LinkError, match=r"timed out|ended before"):
        driver.link.query_block("TRAC? TRACE1", size=500)


def test_an_empty_block_is_a_failure(analyser):
    driver = analyser("{type: empty-block, times: 1}")
    driver.configure(SWEEP)
    with pytest.raises(InstrumentError, match="empty block"):
        driver.sweep()
    assert driver.sweep().level.max() == pytest.approx(-20, abs=0.1)


def test_an_unknown_query_times_out_and_a_new_connection_works(analyser):
    link = analyser().link
    with pytest.raises(LinkError, match="timed out"):
        link.query("NO:SUCH?", 0.1)
    link.open()
    assert "FSW" in link.query("*IDN?")
