"""`plan`: whoever follows the worksheet has nothing left to measure."""

import json
import re
from pathlib import Path

import yaml
from pytest_uwb.drivers import pytest_uwb_drivers

from pytest_uwb.api import Link, Settings, Span, connected
from pytest_uwb.cli import main
from pytest_uwb.simulator.virtual_bench import VirtualBench

_HZ = {"kHz": 1e3, "MHz": 1e6, "GHz": 1e9}


def read_row(row):
    """Return the state, the path, the settings and the file of a printed row."""
    pattern = (
        r"(\S+) +(\S.*?) +([\d.]+)(?: (\w+))?–([\d.]+) (\w+) +([\d.]+) (\w+) +(\w+) +(\d+) +([\d.]+) (m?s) +"
        r"max hold, (\d+) sweeps? .* (\S+)"
    )
    state, path, low, low_unit, high, unit, rbw, rbw_unit, detector, points, time, time_unit, sweeps, file = (
        re.fullmatch(pattern, row).groups()
    )
    span = Span(float(low) * _HZ[low_unit or unit], float(high) * _HZ[unit])
    rbw_hz, time_s = float(rbw) * _HZ[rbw_unit], float(time) * {"s": 1, "ms": 1e-3}[time_unit]
    settings = Settings(span, int(points), rbw_hz, rbw_hz, detector, "max-hold", time_s, int(sweeps), 10)
    return state, path, settings, Path(file)


def record_by_hand(rows):
    """Dial in each row on the virtual analyser, and save two bare columns."""
    paths = [path["name"] for path in yaml.safe_load(Path("bench.yaml").read_text(encoding="utf-8"))["paths"]]
    fsw = next(driver for driver in pytest_uwb_drivers() if driver.name == "rs-fsw")
    bench = VirtualBench(Path("bench.yaml"), Path("device.yaml"))
    resources = bench.start()
    hands = Link(resources["control"])
    try:
        hands.open()
        with connected(fsw, resources["analyser"]) as analyser:
            for state, path, settings, file in map(read_row, rows):
                hands.query(f"SIM:STATE {state};:SIM:PATH {paths.index(path)};*OPC?")
                analyser.configure(settings)
                trace = analyser.sweep()
                lines = [f"{hz:.0f},{dbm:.2f}\n" for hz, dbm in zip(trace.x, trace.level, strict=True)]
                file.parent.mkdir(exist_ok=True)
                file.write_text("Frequency [Hz],Level [dBm]\n" + "".join(lines), encoding="utf-8")
    finally:
        hands.close()
        bench.stop()


def test_the_worksheet_leaves_nothing_unmeasured(uwb, capsys):
    main(["init"])
    device = Path("device.yaml").read_text(encoding="utf-8")
    declaration = device.partition("\n# What the virtual device emits")[0]
    Path("mine.yaml").write_text(declaration, encoding="utf-8")  # the plan cannot know what the device emits
    assert main(["plan", "mine.yaml"]) == 0
    table, _, block = capsys.readouterr().out.partition("# Paste this into the mode ch5 of mine.yaml:\n")

    record_by_hand([row for row in table.splitlines() if row.endswith(".csv")])
    run = uwb(declaration + block)
    assert (run.code, run.record["source"]) == (0, "recorded"), run.output
    assert {result["verdict"] for result in run.results()} <= {"pass", "info", "not_applicable"}
    assert abs(run.one("mean_psd")["value"] - -43) < 0.3


def test_a_gap_that_ends_a_clause_is_planned_too(small_bench, capsys):
    mode = {"name": "m", "band": ["6.4 GHz", "6.6 GHz"], "repetition_time": "1 ms"}
    device = {"name": "EUT", "standards": {"en303883": "eu-vehicle"}, "mitigations": ["tpc"], "modes": [mode]}
    Path("device.yaml").write_text(yaml.safe_dump(device), encoding="utf-8")
    Path("bench.yaml").write_text(yaml.safe_dump(small_bench(path={"range": ["6 GHz", "8.5 GHz"]})), encoding="utf-8")
    assert main(["plan", "--bench=bench.yaml", "--json"]) == 0
    (lowest,) = (one for one in json.loads(capsys.readouterr().out)["traces"] if one["state"] == "low-power")
    assert (lowest["clauses"], lowest["detector"], lowest["rbw_hz"]) == (["5.8"], "rms", 1e6)
