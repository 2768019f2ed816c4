"""The faults that users of pyvisa have reported, each on a loopback socket."""

import socket
import subprocess
import sys
import threading
import time

import pytest
from pyvisa_py.protocols.rpc import RPCError

from pytest_uwb.errors import InstrumentError
from pytest_uwb.instruments.link import Link, LinkError

SHORT_S = 0.15
DATA = b"\n\r\n#1;\x00\n"  # LF early and last, and a CR


def answering(block):
    return lambda line, connection: block if line == "DATA?" else "next"


@pytest.mark.parametrize("ending", [b"\n", b"\r\n"])
def test_both_terminations_are_set(serve, ending):
    link = serve(lambda line, connection: b"Maker,Model" + ending)
    assert link.query("*IDN?") == "Maker,Model"
    assert link.server.raw_lines == [b"*IDN?\n"]


@pytest.mark.parametrize(
    "block",
    [
        pytest.param(b"#18" + DATA + b"\n", id="terminators in the payload"),
        pytest.param(b"#18" + DATA + b"\r\n", id="CR LF after it"),
        pytest.param(b"#18" + DATA, id="no trailer"),
        pytest.param(b"#0" + DATA + b"\n", id="indefinite"),
        pytest.param(b"#(8)" + DATA + b"\n", id="bracketed length"),
        pytest.param(b"#A0000000008" + DATA + b"\n", id="hex digit count"),
        pytest.param(b":WFMO:BYT_NR 1;" * 10 + b":CURVE #18" + DATA + b"\n", id="text first"),
    ],
)
def test_a_block_is_read_by_its_length_and_leaves_the_link_in_step(serve, block):
    link = serve(answering(block))
    assert [link.query_block("DATA?", size=8) for _ in range(2)] == [DATA, DATA]
    assert link.query("NEXT?") == "next"


def test_a_late_trailer_is_not_the_next_reply(serve):
    link = serve(lambda line, connection: b"#18" + DATA if line == "DATA?" else b"\nnext\n")
    assert link.query_block("DATA?") == DATA
    assert link.query("NEXT?") == "next"


@pytest.mark.parametrize(
    ("block", "cause"),
    [
        (b"#12ab,#12cd\n", "more data follows"),
        (b"#0abc\n", "switch streaming off"),
        (b"-90.1,-90.2\n", "expected a binary block"),
        (b"#3x12abc\n", "malformed"),
        (b"#Z\n", "malformed"),
    ],
)
def test_a_block_that_cannot_be_delimited_ends_the_link(serve, block, cause):
    link = serve(answering(block))
    with pytest.raises(LinkError, match=cause):
        link.query_block("DATA?")
    assert not link.is_open


def test_an_empty_block_is_a_failure(serve):
    link = serve(answering(b"#10\n"))
    with pytest.raises(InstrumentError, match="empty block"):
        link.query_block("DATA?")
    assert link.query("NEXT?") == "next"


def test_a_large_slow_block_gets_time_for_its_size(serve):
    piece = bytes(range(256)) * 1000

    def trickle(line, connection):
        connection.sendall(b"#71024000")
        for _ in range(4):
            time.sleep(SHORT_S)
            connection.sendall(piece)
        return b"\n"

    assert serve(trickle, SHORT_S).query_block("DATA?", timeout_s=5) == piece * 4


def test_a_connection_closed_inside_a_block_gives_no_partial_data(serve):
    def cut(line, connection):
        connection.sendall(b"#3400" + bytes(100))
        connection.shutdown(socket.SHUT_RDWR)

    with pytest.raises(LinkError, match="DATA"):
        serve(cut, SHORT_S).query_block("DATA?")


def test_a_connection_closed_during_a_sweep_is_not_waited_for(serve):
    link = serve(lambda line, connection: connection.shutdown(socket.SHUT_RDWR))
    with pytest.raises(LinkError, match="connection was dropped"):
        link.query("*OPC?", timeout_s=60)


def test_a_late_reply_never_answers_a_later_query(serve):
    timed_out = threading.Event()
    link = serve(lambda line, connection: timed_out.wait(5) and "1" if line == "*OPC?" else "Maker,Model")
    with pytest.raises(LinkError, match="timed out"):
        link.query("*OPC?", SHORT_S)
    timed_out.set()
    with pytest.raises(LinkError, match="not connected"):
        link.query("*IDN?")
    link.open()
    assert link.query("*IDN?") == "Maker,Model"


def test_a_silent_instrument_is_named(serve):
    link = serve(lambda line, connection: None, SHORT_S)
    with pytest.raises(LinkError, match=rf"{link.resource}: timed out.*\*IDN"):
        link.query("*IDN?")


def test_a_closed_port_is_named():
    with socket.socket() as held:  # bound, so that it is ours, but not listening
        held.bind(("127.0.0.1", 0))
        link = Link(f"TCPIP::127.0.0.1::{held.getsockname()[1]}::SOCKET", timeout_s=SHORT_S)
        with pytest.raises(LinkError, match=r"refused|could not connect"):
            link.open()
            link.query("*IDN?")


@pytest.mark.parametrize(
    ("raised", "seen"), [(RPCError("wrong xid"), LinkError), (KeyboardInterrupt(), KeyboardInterrupt)]
)
def test_any_interruption_ends_the_link(serve, monkeypatch, raised, seen):
    def receive(*args):
        raise raised

    link = serve(lambda line, connection: "1")
    monkeypatch.setattr("pytest_uwb.instruments.replies.Replies._receive", receive)
    with pytest.raises(seen):
        link.query("*OPC?")
    assert not link.is_open


def test_a_wrong_resource_or_library_is_named():
    with pytest.raises(LinkError, match="not a VISA resource name"):
        Link("TCPIP::::::SOCKET").open()
    with pytest.raises(LinkError, match="cannot load the VISA library @absent"):
        Link("ASRL1::INSTR", "@absent").open()


@pytest.mark.parametrize("command", ["A\nOUTP ON", "WAV 'µ'"])
def test_a_command_is_one_line_of_ascii(serve, command):
    with pytest.raises(InstrumentError, match="one line of ASCII"):
        serve(lambda line, connection: None).write(command)


def test_the_log_has_a_line_for_each_message(serve):
    lines = []
    link = serve(answering(b"#18" + DATA + b"\n"), log=lines.append)
    link.query("NEXT?")
    link.query_block("DATA?")
    assert lines == ["> NEXT?", "< next", "> DATA?", "< block of 8 bytes"]


def test_a_socket_sends_at_once(serve):
    session = serve(lambda line, connection: None)._session
    assert session.visalib.sessions[session.session].interface.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)


def test_pyvisa_is_imported_only_to_connect():
    code = "import sys, pytest_uwb.instruments.link; sys.exit('pyvisa' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize("start", [b"", b"#3400"])
def test_a_reply_that_trickles_for_ever_has_a_deadline(serve, start):
    def trickle(line, connection):
        connection.sendall(start)
        for _ in range(400):
            connection.sendall(b"1")
            time.sleep(0.02)

    link = serve(trickle, SHORT_S)
    with pytest.raises(LinkError, match="timed out"):
        link.query_block("DATA?") if start else link.query("DATA?")


@pytest.mark.parametrize("ending", [b"\0", b"\r\n", b"\n\0"])
@pytest.mark.parametrize("shows_its_socket", [True, False], ids=["pyvisa-py", "as a vendor's VISA"])
def test_a_driver_can_allow_several_reply_endings(serve, monkeypatch, ending, shows_its_socket):
    if not shows_its_socket:
        monkeypatch.setattr("pytest_uwb.instruments.replies.socket_of", lambda session: None)
    link = serve(lambda line, connection: line.encode() + ending)
    link.reply_endings = b"\n\0"
    assert [link.query(text) for text in ("12.5", "0")] == ["12.5", "0"]
