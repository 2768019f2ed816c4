"""Try a driver against its instrument, and check what its role promises.

Nothing here switches RF or a supply on, zeroes a sensor, or moves an axis from where it stands.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal
from unittest.mock import patch

import numpy as np

from pytest_uwb.errors import InstrumentError, NotMeasured
from pytest_uwb.instruments.link import LinkError
from pytest_uwb.instruments.roles import (
    Analyser,
    Chamber,
    Driver,
    Generator,
    Mast,
    PowerMeter,
    Scope,
    Supply,
    Turntable,
)
from pytest_uwb.instruments.traces import Settings
from pytest_uwb.span import GHz, MHz, Span, hertz, kHz, ms, us

# Said of a check that the instrument may lack the option for: then a refusal breaks no promise.
OPTIONAL = " (optional)"


@dataclass(frozen=True)
class Finding:
    check: str
    outcome: Literal["ok", "unavailable", "failed"]
    detail: str = ""

    def __str__(self) -> str:
        return f"{self.check}: {self.outcome}" + (f", {self.detail}" if self.detail else "")


Checks = Iterator[tuple[str, Callable[[], object]]]


class _Broken(Exception):
    """A promise of the role."""


def check_driver(driver: Driver) -> list[Finding]:
    """One finding for each thing tried. The driver must be set up, and is left safe."""
    findings = []
    for name, check in _checks(driver):
        label = name.removesuffix(OPTIONAL)
        try:
            detail = check()
            findings.append(Finding(label, "ok", detail if isinstance(detail, str) else ""))
        except LinkError as error:
            findings.append(Finding(label, "failed", str(error)))
            try:  # an unknown query gets silence, which need not end the other checks
                driver.link.open()
                driver.identify(driver.link)
                driver.set_up()
            except NotMeasured:
                return findings
        except NotMeasured as error:
            findings.append(Finding(label, "failed" if label == name else "unavailable", str(error)))
        except _Broken as error:
            findings.append(Finding(label, "failed", str(error)))
        except Exception as error:  # a driver's own bug is a finding too
            findings.append(Finding(label, "failed", f"{type(error).__name__}: {error}"))
    return findings


def assert_contract(driver: Driver) -> None:
    """For a test of your own driver."""
    if failed := [finding for finding in check_driver(driver) if finding.outcome == "failed"]:
        raise AssertionError("\n".join([f"{type(driver).__name__} breaks its contract:", *map(str, failed)]))


def _checks(driver: Driver) -> Checks:
    yield "identity", lambda: _expect(driver.identify(driver.link) == driver.identity, "it changes when asked again")
    yield "set up again", driver.set_up
    if isinstance(driver, Analyser):
        yield from _analyser_checks(driver)
    if isinstance(driver, PowerMeter):
        yield "mean power", partial(_power, driver, "rms")
        yield "peak power" + OPTIONAL * (not getattr(driver, "has_peak", True)), partial(_power, driver, "peak")
    if isinstance(driver, Scope):
        yield "capture", partial(_capture, driver)
    if isinstance(driver, Generator):
        yield "pulses" + OPTIONAL, partial(driver.prepare, GHz, -20.0, (10 * us, ms))
        yield "carrier", partial(driver.prepare, GHz, -20.0)
    if isinstance(driver, Turntable):
        yield "turn" + _optional(driver, "position"), partial(_stay, driver, driver.turn_to, 1.0)
    if isinstance(driver, Mast):
        yield "height" + _optional(driver, "position"), partial(_stay, driver, driver.raise_to, 0.01)
        yield "polarisation" + _optional(driver, "polarisation"), lambda: driver.polarise(_now(driver, "polarisation"))
    if isinstance(driver, Supply):
        yield "voltage", lambda: _reading(driver.volts(), -1000, 1000, "V")
        yield "safe range", partial(_guard, driver, partial(driver.apply, 0.0), "safe_voltage_v", (1.0, 2.0))
    if isinstance(driver, Chamber):
        yield "temperature", lambda: _reading(driver.celsius(), -100, 250, "°C")
        yield "safe range", partial(_guard, driver, partial(driver.aim_at, 23.0), "safe_temperature_c", (30.0, 40.0))
    yield "make safe", driver.make_safe


def _analyser_checks(analyser: Analyser) -> Checks:
    def sweep(width_hz: float = 100 * MHz, **changes: Any) -> str:
        _expect(1 <= analyser.min_points <= analyser.max_points, "min_points is above max_points")
        centre = min(analyser.frequency_range.centre, max(GHz, analyser.frequency_range.low + width_hz))
        points = min(max(1001, analyser.min_points), analyser.max_points)
        wanted = Settings(Span(centre, centre).widened(width_hz / 2), points, MHz, 3 * MHz, "peak", "clear-write", 0.1)
        return _sweep(analyser, replace(wanted, **changes))

    yield "peak sweep, coupled time", partial(sweep, sweep_time_s=None)
    yield "RMS sweep", partial(sweep, detector="rms")
    yield "sample sweep", partial(sweep, detector="sample")
    yield "max hold", partial(sweep, trace_mode="max-hold", sweeps=3)
    yield "zero span", partial(sweep, 0.0)
    yield "quasi-peak" + OPTIONAL, partial(sweep, 0.0, detector="quasi-peak", rbw_hz=120 * kHz)
    yield "widest RBW", partial(sweep, 0.0, rbw_hz=GHz, vbw_hz=None)
    yield "triggers" + OPTIONAL, partial(_triggers, analyser)


def _triggers(analyser: Analyser) -> None:
    """Only that they can be selected: no signal is there to fire them."""
    try:
        analyser.trigger("level", -30.0)
        analyser.trigger("external")
    finally:
        if analyser.link.is_open:
            analyser.trigger("free-run")


def _sweep(analyser: Analyser, wanted: Settings) -> str:
    settings = analyser.configure(wanted)
    for name in ("span", "points", "detector", "trace_mode", "sweeps"):
        asked, read = getattr(wanted, name), getattr(settings, name)
        _expect(asked == read or (name == "span" and asked.holds(read) and read.holds(asked)), f"{name} is {read}")
    if not (settings.rbw_hz and settings.vbw_hz and settings.sweep_time_s):
        raise _Broken("the RBW, VBW and sweep time in force must be stated")
    if wanted.rbw_hz == GHz:
        _expect(MHz <= settings.rbw_hz < GHz, f"{hertz(settings.rbw_hz)} cannot be the widest RBW")
    else:
        _expect(math.isclose(settings.rbw_hz, wanted.rbw_hz or 0, rel_tol=0.1), f"RBW is {hertz(settings.rbw_hz)}")
        _expect(settings.vbw_hz >= settings.rbw_hz, "the VBW is below the RBW")
    began_s = analyser.clock.now_s()
    analyser.start()
    trace = analyser.fetch()
    took_s = analyser.clock.now_s() - began_s
    _expect(
        took_s >= 0.9 * settings.sweep_time_s * settings.sweeps, "the trace came before its sweeps could have ended"
    )
    _expect(trace.settings == settings, "the trace's settings are not those that configure() returned")
    _expect(trace.x.shape == trace.level.shape == (settings.points,), "the trace does not have the stated points")
    _expect(bool(np.all(np.abs(trace.level) <= 300)), "the levels are not all finite and plausible")
    _expect(bool(np.all(np.diff(trace.x) > 0)), "x does not rise")
    low, high = (settings.span.low, settings.span.high) if settings.span.width else (0.0, settings.sweep_time_s)
    ends_off = max(abs(trace.x[0] - low), abs(trace.x[-1] - high))
    _expect(ends_off <= 1.01 * (high - low) / settings.points, "x does not cover the span, or in zero span the time")
    return "; ".join([f"RBW {hertz(settings.rbw_hz)}", *["overloaded"] * trace.overloaded, *trace.doubts])


def _power(meter: PowerMeter, detector: Literal["rms", "peak"]) -> str:
    if detector == "peak" and not meter.has_peak:
        raise NotMeasured("the sensor measures only mean power")
    trace = meter.measure(GHz, detector, 50 * ms)
    _expect(trace.level.shape == trace.x.shape == (1,), "a reading is a trace of one point")
    _expect(trace.settings.detector == detector, f"the detector is {trace.settings.detector}")
    _expect((trace.settings.sweep_time_s or 0) >= 49.9 * ms, "it measured for less than the time asked for")
    return "; ".join([_reading(float(trace.level[0]), -300, 60, "dBm"), *trace.doubts])


def _capture(scope: Scope) -> str:
    capture = scope.capture(10 * us, 10 * GHz)
    _expect(capture.codes.ndim == 1 and capture.codes.size > 1, "the record is empty")
    _expect(capture.codes.dtype in (np.int8, np.int16), "the codes are not int8 or int16")
    _expect(0 < capture.sample_rate_hz < math.inf, "the sample rate is not a positive number")
    _expect(0 < capture.volts_per_code < math.inf and math.isfinite(capture.offset_v), "the scale is not usable")
    return f"{capture.codes.size} samples at {hertz(capture.sample_rate_hz)}" + "; clipped" * capture.clipped


def _optional(driver: Driver, getter: str) -> str:
    return "" if hasattr(driver, getter) else OPTIONAL


def _now(driver: Driver, getter: str) -> Any:
    value = getattr(driver, getter, lambda: None)()
    if value is None:
        raise NotMeasured(f"not tried, as {getter}() does not tell where it stands")
    return value


def _stay(driver: Driver, move: Callable[[float], float], tolerance: float) -> str:
    here = _now(driver, "position")
    reached = move(here)
    _expect(abs(reached - here) <= tolerance, f"sent to {here:g}, it returned {reached:g}")
    return f"at {here:g}"


def _guard(driver: Driver, act: Callable[[], None], key: str, excluding: tuple[float, float]) -> None:
    """A harmless value must be refused when the safe range excludes it or is missing. The link is barred meanwhile."""

    def barred(command: str, *_: object, **__: object) -> None:
        raise _Broken(f"it sent {command} for a value outside the safe range, or with none declared")

    for safe in (excluding, None):
        with (
            patch.object(driver, "declared", driver.declared.model_copy(update={key: safe})),
            patch.multiple(driver.link, write=barred, query=barred, query_block=barred),
        ):
            try:
                act()
            except InstrumentError:
                continue
        raise _Broken("it accepted a value outside the safe range, or with none declared")


def _reading(value: float, low: float, high: float, unit: str) -> str:
    _expect(low <= value <= high, f"{value} {unit} is not a plausible reading")
    return f"{value:.4g} {unit}"


def _expect(holds: bool, otherwise: str) -> None:
    if not holds:
        raise _Broken(otherwise)
