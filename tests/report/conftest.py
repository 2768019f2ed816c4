"""Records built by hand, so that the report is tested without a bench."""

import base64
import math
import struct
import zlib
from html.parser import HTMLParser

import pytest

from pytest_uwb.verdicts.record import Record
from pytest_uwb.verdicts.results import Result, overall


def _png() -> str:
    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    image = (
        b"\x89PNG\r\n\x1a\n"
        + chunk(b"IHDR", struct.pack(">IIBBBBB", 32, 32, 8, 2, 0, 0, 0))
        + chunk(b"IDAT", zlib.compress((b"\0" + b"\x14\x30\x4f" * 32) * 32))
        + chunk(b"IEND", b"")
    )
    return "data:image/png;base64," + base64.b64encode(image).decode()


def _result(**fields):
    """A mean density 1.3 dB under its limit. Margin and verdict follow the value unless they are given."""
    data = {
        "eut": "Tag",
        "mode": "ch5",
        "condition": "normal",
        "standard": "en303883",
        "clause": "5.3.2",
        "measurand": "mean_psd",
        "value": -42.6,
        "unit": "dBm/MHz",
        "frequency_hz": 6.5e9,
        "range_hz": (6e9, 8.5e9),
        "limit": -41.3,
        "uncertainty": 4.2,
    } | fields
    if data["value"] is not None and data["limit"] is not None:
        sign = -1 if data.get("limit_side") == "lower" else 1
        data.setdefault("margin", sign * (data["limit"] - data["value"]))
        data.setdefault("verdict", "pass" if data["margin"] >= 0 else "fail")
    return Result(**data)


def _gap(**fields):
    empty = dict.fromkeys(("value", "frequency_hz", "uncertainty"))
    return _result(**empty | {"verdict": "not_measured", "reason": "no path above 18 GHz"} | fields)


def _eut(name, results, simulated, not_selected, lab):
    return {
        "name": name,
        "verdict": overall(results),
        "source": "simulated" if simulated else "live",
        "simulated": simulated,
        "bench_time_s": 3725,
        "declaration": {
            "name": name,
            "manufacturer": "Example Devices",
            "customer": "Example Imports",
            "serial": "SN-0042",
            "received": "2031-02-27",
            "antenna": {"size": "3 cm"},
            "modes": [{"name": "ch5", "signal": "impulse", "band": ["6.24 GHz", "6.74 GHz"]}],
        },
        "standards": [
            {
                "key": "en303883",
                "title": "ETSI EN 303 883-1",
                "edition": "V1.2.1",
                "limits": "House limits",
                "limits_source": "Internal specification 12",
                "decision_rule": "The measured value decides",
                "not_selected": list(not_selected),
                "not_implemented": ["5.9 a measurement by hand"],
                "measurands": {
                    marker: {"title": f"Title of {marker}", "follows_power": True}
                    for marker in ("mean_eirp", "mean_psd", "peak_psd", "indirect")
                },
            }
        ],
        "bench": {
            "name": "Chamber 2",
            "lab": {"name": "Example Lab", "address": "1 Test Road\nExampleton", "logo": _png()} | lab,
            "site": {"type": "anechoic", "verified_until": "2099-06-30"},
            "instruments": [
                {"role": "analyser", "model": "SA-26", "serial": "101202", "firmware": "4.70"}
                | {"calibrated_until": "2099-03-01"}
            ],
            "paths": [
                {
                    "name": "horn",
                    "range_hz": (1e9, 18e9),
                    "method": "radiated",
                    "distance_m": 1.5,
                    "parts": [{"name": "antenna", "data": "horn.csv"}],
                    "budget": [{"name": "site error", "distribution": "normal", "value_db": 4.2, "standard_db": 2.1}],
                    "expanded_db": 4.2,
                }
            ],
        },
        "conditions": {"normal": {"temperature": "23 °C"}},
        "notes": ["The horn has no calibration date."],
    }


def _record(*results, simulated=False, not_selected=(), lab=None, **fields):
    names = dict.fromkeys(result.eut for result in results) or ["Tag"]
    euts = [_eut(name, [r for r in results if r.eut == name], simulated, not_selected, lab or {}) for name in names]
    data = {
        "verdict": overall(results),
        "source": "simulated" if simulated else "live",
        "simulated": simulated,
        "number": "R-2031-007",
        "version": "0.1.0",
        "started": "2031-03-04T09:00:00+00:00",
        "finished": "2031-03-04T10:02:05+00:00",
        "measured_on": "2031-03-03",
        "assumptions": [],
        "euts": euts,
        "results": list(results),
    }
    return Record(**data | fields)


def _spectrum(points=400):
    x = [1e9 + 17e9 * index / (points - 1) for index in range(points)]
    floor = [-97 + hz / 2e9 + math.sin(index * index) for index, hz in enumerate(x)]
    trace = [max(noise + 0.5, -42.6 - ((hz - 6.5e9) / 1.2e8) ** 2) for hz, noise in zip(x, floor, strict=True)]
    mask = {"x": [1e9, 6e9, 6e9, 8.5e9, 8.5e9, 18e9], "y": [-70, -70, -41.3, -41.3, -65, -65]}
    return {
        "title": "Mean density",
        "x_unit": "Hz",
        "y_unit": "dBm/MHz",
        "lines": [
            {"label": "e.i.r.p.", "kind": "trace", "x": x, "y": trace},
            {"label": "noise floor", "kind": "floor", "x": x, "y": floor},
            {"label": "limit", "kind": "limit"} | mask,
        ],
    }


@pytest.fixture(scope="session")
def result():
    return _result


@pytest.fixture(scope="session")
def gap():
    return _gap


@pytest.fixture(scope="session")
def record():
    return _record


@pytest.fixture(scope="session")
def spectrum():
    return _spectrum


@pytest.fixture
def full_record():
    """A simulated, partial run with a result of every verdict."""
    terms = [("free-space loss", 52.2), ("antenna gain", -12.0), ("cable", 1.5), ("cable", 2.0), ("amplifier", -35.0)]
    in_band = _result(
        reading=-51.3,
        reading_unit="dBm",
        corrections=[{"label": label, "clause": "B.2", "db": db} for label, db in terms],
        settings={"RBW": "1 MHz", "detector": "rms"},
        method="5.3.2.3",
        path="horn",
        evidence=["sweep-1"],
        plot="mean",
    )
    return _record(
        in_band,
        _result(value=-94.0, limit=-70, frequency_hz=5.5e9, range_hz=(1e9, 6e9), bound="upper", plot="mean"),
        _gap(range_hz=(18e9, 40e9), limit=-85),
        _result(
            clause="5.3.4",
            measurand="peak_psd",
            value=2.5,
            limit=0,
            unit="dBm/50 MHz",
            unconfirmed=True,
            warnings=["measured at 1 m instead of 3 m"],
        ),
        _result(
            clause="5.10",
            measurand="rx_spurious",
            value=-45,
            limit=-47,
            bound="upper",
            verdict="inconclusive",
            reason="the noise floor is over the limit",
        ),
        _gap(clause="5.8", measurand="lbt", verdict="not_applicable", reason="no LBT declared", limit=None),
        _result(
            clause="5.2", measurand="ofr", quantity="width", value=6.1e8, unit="Hz", limit=None, verdict="info"
        ).model_copy(update={"f_low_hz": 6.2e9, "f_high_hz": 6.81e9, "uncertainty": None, "plot": "mean"}),
        simulated=True,
        not_selected=["5.6 total radiated power"],
        plots={"mean": _spectrum()},
    )


@pytest.fixture(scope="session")
def awkward():
    """Text that means something in HTML, CSS, Jinja, Typst, Markdown, a spreadsheet and a terminal."""
    return '=1+1 </style><script>x()</script><img src=x> "&amp; {{7*7}} #panic() *b* [l](u) | $x$ \x1b[2J\u202e'


@pytest.fixture
def awkward_record(full_record, awkward):
    """Every free text of the record is awkward."""
    fixed = {"verdict", "source", "decision_rule", "limit_side", "bound", "kind", "x_unit", "plot", "template"}

    def replaced(value, key=""):
        if isinstance(value, dict):
            return {name: replaced(item, name) for name, item in value.items()}
        if isinstance(value, list):
            return [replaced(item) for item in value]
        return awkward if isinstance(value, str) and key not in fixed and value != "dBm/MHz" else value

    return Record(**replaced(full_record.model_dump(mode="json")))


class Page(HTMLParser):
    """What a reader sees of a page, the cells of its table rows, and its elements."""

    def __init__(self, html):
        super().__init__()
        self.elements, self.rows, self._texts, self._in_cell = [], [], [], False
        self.feed(html)
        self.text = " ".join(" ".join(self._texts).split())

    def handle_starttag(self, tag, attrs):
        self.elements.append((tag, dict(attrs)))
        if tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th"):
            self.rows[-1].append("")
            self._in_cell = True

    def handle_endtag(self, tag):
        self._in_cell &= tag not in ("td", "th")

    def handle_data(self, data):
        if self.cdata_elem is None:
            self._texts.append(data)
            if self._in_cell:
                self.rows[-1][-1] += data


@pytest.fixture(scope="session")
def parsed():
    return Page


@pytest.fixture
def run_folder(tmp_path):
    def make(record, name="run"):
        folder = tmp_path / name
        folder.mkdir()
        (folder / "results.json").write_text(record.model_dump_json(), encoding="utf-8")
        return folder

    return make
