"""An analyser that is run by hand. The operator here reads each prompt, and exports a spectrum known in closed form."""

import re
from pathlib import Path

import numpy as np
import pytest
from pytest_uwb.drivers.operator_analyser import OperatorAnalyser

from pytest_uwb.bench.sources.operator_exports import OperatorExports
from pytest_uwb.cli import main
from pytest_uwb.declare.bench import Instrument
from pytest_uwb.errors import NotMeasured
from pytest_uwb.instruments.clock import Clock
from pytest_uwb.instruments.operator import Operator, OperatorLink
from pytest_uwb.instruments.traces import Settings
from pytest_uwb.span import Span

WANTED = Settings(Span(6.4e9, 6.6e9), 201, 1e6, 3e6, "rms", "max-hold", 0.201, attenuation_db=10)
HEADER = {"RBW": "1000000;Hz", "VBW": "3000000;Hz", "SWT": "0.201;s", "Trace Mode": "MAX HOLD;", "Detector": "RMS;"}
SCALES = {"Hz": 1, "kHz": 1e3, "MHz": 1e6, "s": 1, "ms": 1e-3, "µs": 1e-6}


def export(file, span=WANTED.span, points=201, level=lambda hz: -50.0, header=(), model="FSU-26"):
    """Write a trace as an R&S analyser does, or with `header=None` as two bare columns."""
    hz = np.linspace(span.low, span.high, points)
    dbm = level(hz) + np.random.default_rng(list(str(file).encode())).normal(0, 0.01, points)
    lines = ["Frequency (Hz);Level (dBm)"]
    if header is not None:
        keys = {"Type": f"{model};", "Mode": "ANALYZER;", "x-Unit": "Hz;", "y-Unit": "dBm;", "Level Offset": "0;dB"}
        keys |= HEADER | dict(header) | {"Values": f"{points};"}
        lines = [f"{key};{value}" for key, value in keys.items()]
    Path(file).write_text("\n".join([*lines, *(f"{x:.12g};{y:.4f}" for x, y in zip(hz, dbm, strict=True))]), "utf-8")
    return str(file)


@pytest.fixture
def by_hand(tmp_path, monkeypatch):
    """by_hand(*replies) gives a driver whose operator types these. A function is called for its reply."""
    monkeypatch.chdir(tmp_path)

    def connect(*replies, **keys):
        replies, prompts = list(replies), []

        def prompt(text):
            prompts.append(text)
            reply = replies.pop(0) if len(replies) > 1 else replies[0]
            return reply() if callable(reply) else reply

        exports = OperatorExports((), tmp_path / "evidence")
        link = OperatorLink(Operator(prompt), "analyser", exports.read)
        declared = Instrument.model_validate({"driver": "operator", **keys})
        driver = OperatorAnalyser(link, OperatorAnalyser.identify(link), declared, Clock())
        driver.set_up()
        driver.configure(WANTED)
        driver.prompts = prompts
        return driver

    return connect


def test_it_says_what_to_set_and_keeps_the_export(by_hand):
    analyser = by_hand(lambda: f"'{export('a b.dat')}'")
    trace = analyser.sweep()
    for words in ("from 6400 MHz to 6600 MHz", "RBW 1 MHz", "detector rms", "points 201", "sweep time 201 ms"):
        assert words in analyser.prompts[0]
    assert (trace.level, trace.warnings) == (pytest.approx(-50, abs=0.05), ())
    assert [file.read_bytes() for file in Path("evidence/exports").iterdir()] == [Path("a b.dat").read_bytes()]


def test_the_new_file_in_the_export_folder_needs_no_name(by_hand):
    Path("share").mkdir()
    export("share/old.dat", level=lambda hz: -70.0)
    analyser = by_hand("", lambda: export("share/new.dat") and "", resource="share")
    assert analyser.sweep().level == pytest.approx(-50, abs=0.05)
    assert "0 files are new" in analyser.prompts[1]


def test_settings_that_the_file_does_not_state_are_the_operators_word(by_hand):
    trace = by_hand(lambda: export("bare.csv", header=None)).sweep()
    assert (trace.settings.rbw_hz, trace.settings.detector, trace.settings.sweep_time_s) == (1e6, "rms", 0.201)
    assert "no export confirms them: detector, RBW, VBW, trace mode, sweep time" in trace.warnings[-1]


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [
        ({"span": Span(6.4e9, 6.5e9)}, "has the span"),
        ({"header": {"Level Offset": "20;dB"}}, "corrected already"),
        ({"model": "FSW-43 VIRTUAL"}, "virtual bench"),
    ],
)
def test_an_export_that_cannot_serve_is_asked_for_again_and_never_kept(by_hand, wrong, cause):
    files = iter(range(9))
    analyser = by_hand(lambda: export(f"{next(files)}.dat", **wrong))
    with pytest.raises(NotMeasured, match=cause):
        analyser.sweep()
    assert cause in analyser.prompts[1] and "keep" not in analyser.prompts[1]


@pytest.mark.parametrize("name", ["absent.dat", ".", "empty.dat", "keep"])
def test_a_name_that_is_no_trace_is_asked_for_again(by_hand, name):
    Path("empty.dat").touch()
    assert by_hand(name, lambda: export("good.dat")).sweep().level == pytest.approx(-50, abs=0.05)


def test_the_last_sweeps_file_is_not_taken_for_the_next(by_hand):
    analyser = by_hand(lambda: export("same.dat"))
    analyser.sweep()
    with pytest.raises(NotMeasured, match="given before"):
        analyser.sweep()


def test_the_header_counts_where_it_differs_from_what_was_asked_for(by_hand):
    analyser = by_hand(lambda: export("narrow.dat", header={"RBW": "300000;Hz"}), "keep")
    assert analyser.sweep().settings.rbw_hz == 300e3
    assert "it has RBW 300 kHz, not 1 MHz" in analyser.prompts[1]


def test_it_asks_for_no_more_than_the_analyser_has(by_hand):
    analyser = by_hand("", max_points=601, widest_rbw="10 MHz")
    dialled = analyser.configure(Settings(WANTED.span, 5000, 50e6, 150e6, "peak"))
    assert (dialled.points, dialled.rbw_hz) == (601, 10e6)
    with pytest.raises(NotMeasured, match="remote control"):
        analyser.start()


@pytest.mark.parametrize(
    ("density", "wrong", "verdict"),
    [(-45, {}, "pass"), (-38, {}, "fail"), (-45, {"Detector": "SAMPLE;"}, "inconclusive")],
)
def test_a_run_by_hand_gives_the_verdict(uwb, monkeypatch, density, wrong, verdict):
    state = {"on": True, "files": 0}

    def spectrum(hz):
        return np.where(state["on"] & (np.abs(hz - 6.5e9) <= 100e6), density, -90.0)

    def operate(_, task, then=""):
        if not task.startswith("set the analyser"):
            state["on"] = "transmit in" in task
            return ""
        if "keep" in then:
            return "keep"
        edges_hz = [float(mhz) * 1e6 for mhz in re.findall(r"([\d.]+) MHz", task.partition(";")[0])]
        points = int(re.search(r"points (\d+)", task)[1])
        header = {"Detector": "RMS;" if "detector rms" in task else "MAX PEAK;"}
        header["Trace Mode"] = "MAX HOLD;" if "max-hold" in task else "CLR/WRITE;"
        for key, name, unit in (("RBW", "RBW", "Hz"), ("VBW", "VBW", "Hz"), ("SWT", "sweep time", "s")):
            if found := re.search(rf"{name} ([\d.]+) (\w+)", task):
                header[key] = f"{float(found[1]) * SCALES[found[2]]};{unit}"
        state["files"] += 1
        file, header = f"{state['files']}.dat", header | wrong
        if len(edges_hz) == 2:
            return export(file, Span(*edges_hz), points, spectrum, header)
        header |= {"x-Unit": "s;", "Center Freq": f"{edges_hz[0]};Hz"}
        times = Span(0, float(header["SWT"].removesuffix(";s")))
        return export(file, times, points, lambda _: spectrum(edges_hz[0]), header)

    monkeypatch.setattr(Operator, "ask", operate)
    path = {"name": "p", "range": ["1 GHz", "18 GHz"], "method": "eirp", "uncertainty": "4 dB"}
    mode = {"name": "m", "band": ["6.4 GHz", "6.6 GHz"], "repetition_time": "1 ms"}
    run = uwb(
        {"name": "EUT", "standards": {"en303883": "limits.yaml"}, "modes": [mode]},
        "-mmean_psd",
        bench={"instruments": {"analyser": {"driver": "operator"}}, "paths": [path]},
        limits="mean_psd: [{range: [6.3 GHz, 6.7 GHz], max: -41.3 dBm/MHz}]",
    )
    assert (run.one()["verdict"], run.record["source"]) == (verdict, "live"), run.output
    assert wrong or run.one()["value"] == pytest.approx(density, abs=0.1)
    assert main(["verify", str(run.folder)]) == 0
