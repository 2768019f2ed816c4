"""The checks that need only the bench file."""

import numpy as np
import pytest

from pytest_uwb.api import Device, GHz, Judge
from pytest_uwb.bench.climate import NORMAL_C
from pytest_uwb.calibration import parts
from pytest_uwb.calibration.propagation import far_field_m

from ..en301091.site import too_short
from .checks import Site, on

NORMAL_HUMIDITY = (20.0, 75.0)


@pytest.mark.clause(id="5.2.4", once=True)
@pytest.mark.site
def test_room(request: pytest.FixtureRequest, judge: Judge) -> None:
    """Above 18 GHz: a room of 2 m by 3 m by 2 m, absorbers of 30 dB and a range of 0.5 m. And a normal climate."""
    site = Site.of(request, judge)
    room = site.bench.declared.site
    above = [path for path in site.paths if path.is_open and path.declared.range.high > 18 * GHz]
    figures = (
        ("width", room.width_m, 2.0, "m"),
        ("length", room.length_m, 3.0, "m"),
        ("height", room.height_m, 2.0, "m"),
        ("absorber", room.absorber_db, 30.0, "dB"),
    )
    for key, value, least, unit in figures if above else ():
        if value is not None:
            short = f"above 18 GHz, the site's {key} should be at least {least:g} {unit}"
            site.figure(f"room {key}", value, unit, least, short, least=True)
    for path in above:
        if (distance_m := path.declared.distance_m) is not None and distance_m < 0.5:
            short = f"path {path.name} is under 0.5 m long, so its antennas may couple"
            site.figure("distance", distance_m, "m", 0.5, short, least=True, **on(path))
    climate = (
        ("temperature", room.temperature_c, NORMAL_C, "°C"),
        ("humidity", room.humidity and 100 * room.humidity, NORMAL_HUMIDITY, "%"),
    )
    for key, value, (low, high), unit in climate:
        if value is not None:
            outside = [f"the {key} of {value:g} {unit} is outside the normal {low:g} to {high:g} {unit}"]
            site.check(key, [], outside * (not low <= value <= high), value=value, unit=unit)
    assert site.done("the bench file states no figure of the room or its climate")


@pytest.mark.clause(id="6.1", once=True)
@pytest.mark.site
def test_dates(request: pytest.FixtureRequest, judge: Judge) -> None:
    """The site's verification (6.1) and every calibration (6.2, 6.7) are valid on the day."""
    site = Site.of(request, judge)
    bench = site.bench
    validities = [path.validity for path in bench.paths] + [path.feed.validity for path in bench.paths if path.feed]
    validities += bench.validity.values()
    lapsed = list(dict.fromkeys(doubt for one in validities for doubt in one.doubts if "expired on" in doubt))
    undated = [note for one in validities for note in one.notes]
    for quantity, word in (("verification", "verification"), ("calibration", "calibration of")):
        # A missing date is a note of the report already.
        stated = not any(word in note for note in undated)
        stated &= quantity == "verification" or any(bench.validity) or any(path.curves for path in bench.paths)
        faults = [doubt for doubt in lapsed if word in doubt]
        if stated or faults:
            site.check(quantity, faults, [], stated)
        else:
            judge.not_applicable(f"the bench file does not date every {quantity}", quantity=quantity)
    assert judge


@pytest.mark.clause(id="6.5", once=True)
@pytest.mark.site
def test_range_length(request: pytest.FixtureRequest, device: Device, judge: Judge) -> None:
    """The range reaches the far field, 2(d1 + d2)²/λ, and the test antenna takes up at most 20 % of it (5.3.1)."""
    site = Site.of(request, judge)
    for path in (path for path in site.paths if path.is_open):
        antenna, distance_m = path.declared.antenna, path.declared.distance_m
        if distance_m is None:
            continue
        bands = [mode.band for mode in device.modes if mode.band and "en301091" in device.standards]
        ends_hz = (path.declared.range.low, path.declared.range.high - 1)
        faults = dict.fromkeys(too_short(path, end_hz, device, band) for band in bands for end_hz in ends_hz)
        if short := [fault for fault in faults if fault and site.voids(fault)]:
            site.check("range length", short, [], value=distance_m, unit="m", **on(path))
        elif antenna.size_m and device.antenna.size_m:
            used_hz = [result.range_hz[1] for result in site.judged if result.path == path.name and result.range_hz]
            top_hz = min(max(used_hz, default=np.inf), path.declared.range.high)
            needed_m = round(far_field_m(top_hz, antenna.size_m + device.antenna.size_m), 3)
            void = next((why for span, why in path.voids() if span.low < top_hz and "table B.4" in why), None)
            near = f"path {path.name} ends short of the far field, so EN 303 883-1 table B.4 adds to its uncertainty"
            site.figure("range length", distance_m, "m", needed_m, void or near, True, bool(void), **on(path))
        if antenna.length_m:
            long = f"the test antenna of path {path.name} is longer than 20 % of the range"
            site.figure("antenna length", antenna.length_m, "m", round(0.2 * distance_m, 6), long, **on(path))
    assert site.done("the antennas' sizes are not stated")


@pytest.mark.clause(id="6.9", once=True)
@pytest.mark.site
def test_fixtures(request: pytest.FixtureRequest, judge: Judge) -> None:
    """Flat within 1 dB, shadowed by at most 2 dB, a coupling loss that varies by at most 2 dB, and a VSWR of 1.5."""
    site = Site.of(request, judge)
    for path in (path for path in site.paths if path.method == "fixture"):
        for one in parts.fixture_figures(path.declared):
            quantity = f"fixture {one.key.replace('_', ' ')}"
            if one.value is None:
                site.check(quantity, [], [f"path {path.name} does not state fixture.{one.key}"], **on(path))
            else:
                fault = next((why for why in parts.fixture_faults(path.declared) if f": {one.key} " in why), "")
                site.figure(quantity, one.value, one.unit, one.most, fault, voids=True, **on(path))
    assert site.done("no fixture is used")


@pytest.mark.clause(id="6.10", once=True)
@pytest.mark.site
def test_connectors_and_waveguides(request: pytest.FixtureRequest, judge: Judge) -> None:
    """Connectors (table 4), waveguides (table 5) and mixers (6.12.1) are used only within their bands."""
    site = Site.of(request, judge)
    for path in (path for path in site.paths if parts.bands(path.declared)):
        outside = [why for span, why in path.voids() if span.overlap(path.declared.range) and "its band" in why]
        site.check("bands of the parts", list(dict.fromkeys(outside)), [], **on(path))
    assert site.done("no part states a connector or a waveguide")
