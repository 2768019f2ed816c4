"""The checks of clauses 5.2 to 6.12 that start from the figures in the bench file."""

import math
from typing import Literal

import pytest

from pytest_uwb.api import CalibratedPath, GHz, Judge, SiteSurvey
from pytest_uwb.api.formulas import far_field_m

from .checks import Site, on

MICROWAVE_HZ = 18 * GHz  # 5.2.4 applies above it
MIN_DISTANCE_M = 0.5  # 5.2.4
NORMAL_C = (15.0, 35.0)
NORMAL_HUMIDITY_PER_CENT = (20.0, 75.0)
MAX_ANTENNA_SHARE = 0.2  # 5.3.1: of the range length


@pytest.mark.clause(id="5.2.4", once=True)
@pytest.mark.site
def test_room(judge: Judge) -> None:
    """Above 18 GHz: a room of 2 m by 3 m by 2 m, absorbers of 30 dB and a range of 0.5 m. And a normal climate."""
    site = Site(judge)
    paths = [path for path in site.paths if path.is_open and path.declared.range.high > MICROWAVE_HZ]
    _check_kind(site, is_microwave=bool(paths))
    if paths:
        _check_room(site)
    for path in paths:
        distance_m = path.declared.distance_m
        if distance_m is not None and distance_m < MIN_DISTANCE_M:
            coupling = f"path {path.name} is under 0.5 m long, so its antennas may couple"
            site.figure("distance", distance_m, "m", least=MIN_DISTANCE_M, shortfall=coupling, **on(path))
    _check_climate(site)
    assert site.done("the bench file states no figure of the room or its climate")


def _check_kind(site: Site, is_microwave: bool) -> None:
    """A reverberation chamber gives no e.i.r.p. (5.2.3), and above 18 GHz the ground is covered with absorbers."""
    declared = site.bench.declared.site
    if declared.type is None or not any(path.is_open for path in site.paths):
        return
    shortfalls = []
    if declared.kind in (None, "indoor", "reverberation"):
        shortfalls.append(f"site.type is {declared.type}, and clause 5 describes open area sites and anechoic rooms")
    elif is_microwave and declared.kind != "anechoic" and declared.absorber_db is None:
        shortfalls.append("above 18 GHz the ground should be covered with absorbers: state site.absorber")
    if shortfalls:
        site.check("kind of site", shortfalls=shortfalls)


def _check_room(site: Site) -> None:
    room = site.bench.declared.site
    for key, value, least, unit in (
        ("width", room.width_m, 2.0, "m"),
        ("length", room.length_m, 3.0, "m"),
        ("height", room.height_m, 2.0, "m"),
        ("absorber", room.absorber_db, 30.0, "dB"),
    ):
        if value is not None:
            shortfall = f"above 18 GHz, the site's {key} should be at least {least:g} {unit}"
            site.figure(f"room {key}", value, unit, least=least, shortfall=shortfall)


def _check_climate(site: Site) -> None:
    room = site.bench.declared.site
    for key, value, (low, high), unit in (
        ("temperature", room.temperature_c, NORMAL_C, "°C"),
        ("humidity", room.humidity and 100 * room.humidity, NORMAL_HUMIDITY_PER_CENT, "%"),
    ):
        if value is None:
            continue
        shortfalls = []
        if not low <= value <= high:
            shortfalls.append(f"the {key} of {value:g} {unit} is outside the normal {low:g} to {high:g} {unit}")
        site.check(key, shortfalls=shortfalls, value=value, unit=unit)


@pytest.mark.clause(id="6.1", once=True, title="Verification and calibration dates")
@pytest.mark.site
def test_dates(judge: Judge) -> None:
    """The site's verification (6.1) and every calibration (6.2, 6.7) are valid on the day."""
    site = Site(judge)
    _check_dates(site, "verification", has_any=True)
    _check_dates(site, "calibration", has_any=any(site.bench.validity) or any(path.curves for path in site.bench.paths))
    assert judge


def _check_dates(site: Site, kind: Literal["verification", "calibration"], has_any: bool) -> None:
    paths = site.bench.paths
    papers = [path.validity for path in paths] + [path.feed.validity for path in paths if path.feed]
    papers += site.bench.validity.values()
    expired = list(dict.fromkeys(doubt for validity in papers for doubt in validity.expired(kind)))
    if expired or (has_any and all(validity.is_dated(kind) for validity in papers)):
        site.check(kind, faults=expired)
    else:  # a missing date is a note of the report already
        site.judge.not_applicable(f"the bench file does not date every {kind}", quantity=kind)


@pytest.mark.clause(id="6.5", once=True)
@pytest.mark.site
def test_range_length(judge: Judge) -> None:
    """The range reaches the far field, 2(d1 + d2)²/λ, and the test antenna takes up at most 20 % of it (5.3.1)."""
    site = Site(judge)
    for path in site.paths:
        distance_m, length_m = path.declared.distance_m, path.declared.antenna.length_m
        if not path.is_open or distance_m is None:
            continue
        if faults := _ruled_out_by_standards(site, path, distance_m):
            site.check("range length", faults, value=distance_m, unit="m", **on(path))
        else:
            _check_far_field(site, path, distance_m)
        if length_m:
            longest_m = round(MAX_ANTENNA_SHARE * distance_m, 6)
            too_long = f"the test antenna of path {path.name} is longer than 20 % of the range"
            site.figure("antenna length", length_m, "m", most=longest_m, shortfall=too_long, **on(path))
    assert site.done("the antennas' sizes are not stated")


def _ruled_out_by_standards(site: Site, path: CalibratedPath, distance_m: float) -> list[str]:
    """Return why the device's own standards find a path too short, where that has voided a result."""
    return [
        fault
        for limits in site.judge.run.limits.values()
        for fault in limits.range_faults(distance_m, path.declared.range, path.name, site.bench.device)
        if site.matters(fault)
    ]


def _check_far_field(site: Site, path: CalibratedPath, distance_m: float) -> None:
    """The far field is needed up to the highest frequency at which the path was used."""
    own_m, device_m = path.declared.antenna.size_m, site.bench.device.antenna.size_m
    if not (own_m and device_m):
        return
    used_hz = [result.range_hz[1] for result in site.device_results if result.path == path.name and result.range_hz]
    top_hz = min(max(used_hz, default=math.inf), path.declared.range.high)
    site.figure(
        "range length",
        distance_m,
        "m",
        least=round(far_field_m(top_hz, own_m + device_m), 3),
        fault=next((why for span, why in path.too_close() if span.low < top_hz), ""),
        shortfall=f"path {path.name} ends short of the far field, so EN 303 883-1 table B.4 adds to its uncertainty",
        **on(path),
    )


@pytest.mark.clause(id="6.9", once=True)
@pytest.mark.site
def test_fixtures(judge: Judge) -> None:
    """Flat within 1 dB, shadowed by at most 2 dB, a coupling loss that varies by at most 2 dB, and a VSWR of 1.5."""
    site = Site(judge)
    for path in (path for path in site.paths if path.method == "fixture"):
        validation = SiteSurvey(site.bench, path).fixture_validation()  # 6.9.4
        for figure in validation.figures:
            quantity, fields = f"fixture {figure.key.replace('_', ' ')}", on(path)
            if figure.is_measured:
                fields |= {"method": "6.9.4", "evidence": list(validation.evidence)}
            if figure.value is not None:
                site.figure(quantity, figure.value, figure.unit, most=figure.maximum, fault=figure.fault, **fields)
                continue
            shortfalls = [f"path {path.name} does not state fixture.{figure.key}"]
            if path.feed and validation.why_not_measured:
                shortfalls.append(f"the fixture was not validated: {validation.why_not_measured}")
            site.check(quantity, shortfalls=shortfalls, **fields)
    assert site.done("no fixture is used")


@pytest.mark.clause(id="6.10", once=True)
@pytest.mark.site
def test_connectors_and_waveguides(judge: Judge) -> None:
    """Connectors (table 4), waveguides (table 5) and mixers (6.12.1) are used only within their bands."""
    site = Site(judge)
    for path in (path for path in site.paths if path.outside_bands()):
        faults = dict.fromkeys(why for span, why in path.outside_bands() if span.overlap(path.declared.range))
        site.check("bands of the parts", list(faults), **on(path))
    assert site.done("no part states a connector or a waveguide")
