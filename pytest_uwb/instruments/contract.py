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
from pytest_uwb.instruments.traces import Settings, Trace
from pytest_uwb.span import GHz, MHz, Span, hertz, kHz, ms, us

RBW_TOLERANCE = 0.1  # the share by which the nearest filter may differ from the RBW asked for
MIN_SWEEP_TIME_SHARE = 0.9  # a trace that comes sooner than this share of its sweep time is an old one
MAX_AXIS_ERROR_POINTS = 1.01  # how far the ends of the x axis may lie from the ends of the span
MAX_LEVEL_MAGNITUDE_DBM = 300
SENSOR_TIME_S = 50 * ms
SENSOR_TIME_ROUNDING_S = 0.1 * ms
ANGLE_TOLERANCE_DEG = 1.0
HEIGHT_TOLERANCE_M = 0.01
TOO_WIDE_RBW_HZ = GHz  # no analyser has it, so asking for it gives the widest


@dataclass(frozen=True)
class Finding:
    """The outcome of one check. "unavailable" means that the instrument lacks an option, which breaks no promise."""

    check: str
    outcome: Literal["ok", "unavailable", "failed"]
    detail: str = ""

    def __str__(self) -> str:
        return f"{self.check}: {self.outcome}" + (f", {self.detail}" if self.detail else "")


@dataclass(frozen=True)
class _Check:
    name: str
    run: Callable[[], object]  # a text that it returns becomes the finding's detail
    optional: bool = False  # the instrument may lack the option for it


class _BrokenPromise(Exception):
    """The driver does not do what its role promises."""


def check_driver(driver: Driver) -> list[Finding]:
    """Try all that the driver's role needs, and return a finding for each thing tried.

    The driver must be set up. It is left safe.
    """
    findings = []
    for check in _checks(driver):
        try:
            findings.append(_run(check))
        except LinkError as error:
            findings.append(Finding(check.name, "failed", str(error)))
            # An unknown query gets no reply, which need not end the other checks.
            if not _reconnect(driver):
                break
    return findings


def assert_contract(driver: Driver) -> None:
    """Raise `AssertionError` unless a driver that is set up does all that its role promises.

    Call it in the test of your own driver. It switches no RF and no supply on, and moves no axis.
    """
    failed = [str(finding) for finding in check_driver(driver) if finding.outcome == "failed"]
    if failed:
        raise AssertionError("\n".join([f"{type(driver).__name__} breaks its contract:", *failed]))


def _run(check: _Check) -> Finding:
    try:
        detail = check.run()
    except LinkError:
        raise
    except NotMeasured as error:
        return Finding(check.name, "unavailable" if check.optional else "failed", str(error))
    except _BrokenPromise as error:
        return Finding(check.name, "failed", str(error))
    except Exception as error:  # a bug in the driver is a finding too
        return Finding(check.name, "failed", f"{type(error).__name__}: {error}")
    return Finding(check.name, "ok", detail if isinstance(detail, str) else "")


def _reconnect(driver: Driver) -> bool:
    try:
        driver.link.open()
        driver.identify(driver.link)
        driver.set_up()
    except NotMeasured:
        return False
    return True


def _checks(driver: Driver) -> Iterator[_Check]:
    yield _Check("identity", partial(_check_identity, driver))
    yield _Check("set up again", driver.set_up)
    if isinstance(driver, Analyser):
        yield from _analyser_checks(driver)
    if isinstance(driver, PowerMeter):
        has_peak = getattr(driver, "has_peak", True)
        yield _Check("mean power", partial(_check_power, driver, "rms"))
        yield _Check("peak power", partial(_check_power, driver, "peak"), optional=not has_peak)
    if isinstance(driver, Scope):
        yield _Check("capture", partial(_check_capture, driver))
    if isinstance(driver, Generator):
        yield _Check("pulses", partial(driver.prepare, GHz, -20.0, (10 * us, ms)), optional=True)
        yield _Check("carrier", partial(driver.prepare, GHz, -20.0))
    yield from _positioner_checks(driver)
    yield from _environment_checks(driver)
    yield _Check("make safe", driver.make_safe)


def _analyser_checks(analyser: Analyser) -> Iterator[_Check]:
    sweep = partial(_check_sweep, analyser, 100 * MHz)
    zero_span = partial(_check_sweep, analyser, 0.0)
    yield _Check("peak sweep, coupled time", partial(sweep, sweep_time_s=None))
    yield _Check("RMS sweep", partial(sweep, detector="rms"))
    yield _Check("sample sweep", partial(sweep, detector="sample"))
    yield _Check("max hold", partial(sweep, trace_mode="max-hold", sweeps=3))
    yield _Check("zero span", zero_span)
    yield _Check("quasi-peak", partial(zero_span, detector="quasi-peak", rbw_hz=120 * kHz), optional=True)
    yield _Check("widest RBW", partial(zero_span, rbw_hz=TOO_WIDE_RBW_HZ, vbw_hz=None))
    yield _Check("triggers", partial(_check_triggers, analyser), optional=True)


def _positioner_checks(driver: Driver) -> Iterator[_Check]:
    """An axis is sent only to where it stands, so a driver that cannot tell its position is not tried."""
    no_position = not hasattr(driver, "position")
    if isinstance(driver, Turntable):
        yield _Check("turn", partial(_check_move, driver, driver.turn_to, ANGLE_TOLERANCE_DEG), optional=no_position)
    if isinstance(driver, Mast):
        yield _Check("height", partial(_check_move, driver, driver.raise_to, HEIGHT_TOLERANCE_M), optional=no_position)
        yield _Check("polarisation", partial(_check_polariser, driver), optional=not hasattr(driver, "polarisation"))


def _environment_checks(driver: Driver) -> Iterator[_Check]:
    guard = partial(_check_safe_range, driver)
    if isinstance(driver, Supply):
        yield _Check("voltage", lambda: _check_reading(driver.volts(), -1000, 1000, "V"))
        yield _Check("safe range", partial(guard, partial(driver.apply, 0.0), "safe_voltage_v", (1.0, 2.0)))
    if isinstance(driver, Chamber):
        yield _Check("temperature", lambda: _check_reading(driver.celsius(), -100, 250, "°C"))
        yield _Check("safe range", partial(guard, partial(driver.aim_at, 23.0), "safe_temperature_c", (30.0, 40.0)))


def _check_identity(driver: Driver) -> None:
    _expect(driver.identify(driver.link) == driver.identity, "it changes when asked again")


def _check_triggers(analyser: Analyser) -> None:
    """Check only that the triggers can be selected, because there is no signal to fire them."""
    try:
        analyser.trigger("level", -30.0)
        analyser.trigger("external")
    finally:
        if analyser.link.is_open:
            analyser.trigger("free-run")


def _check_sweep(analyser: Analyser, width_hz: float, **changes: Any) -> str:
    """Take a sweep near 1 GHz. `changes` are the settings that differ from a plain peak sweep."""
    _expect(1 <= analyser.min_points <= analyser.max_points, "min_points is above max_points")
    centre_hz = min(analyser.frequency_range.centre, max(GHz, analyser.frequency_range.low + width_hz))
    span = Span(centre_hz, centre_hz).widened(width_hz / 2)
    points = min(max(1001, analyser.min_points), analyser.max_points)
    wanted = replace(Settings(span, points, MHz, 3 * MHz, "peak", "clear-write", 100 * ms), **changes)

    settings = analyser.configure(wanted)
    _check_settings(wanted, settings)
    if not (settings.rbw_hz and settings.vbw_hz and settings.sweep_time_s):
        raise _BrokenPromise("the RBW, VBW and sweep time in force must be stated")
    _check_bandwidths(wanted.rbw_hz or 0.0, settings.rbw_hz, settings.vbw_hz)

    began_s = analyser.clock.now_s()
    analyser.start()
    trace = analyser.fetch()
    took_s = analyser.clock.now_s() - began_s
    sweeps_s = settings.sweep_time_s * settings.sweeps
    _expect(took_s >= MIN_SWEEP_TIME_SHARE * sweeps_s, "the trace came before its sweeps could have ended")
    _check_trace(trace, settings)

    remarks = [f"RBW {hertz(settings.rbw_hz)}"]
    if trace.overloaded:
        remarks.append("overloaded")
    return "; ".join([*remarks, *trace.doubts])


def _check_settings(wanted: Settings, in_force: Settings) -> None:
    _expect(wanted.span.holds(in_force.span) and in_force.span.holds(wanted.span), f"span is {in_force.span}")
    for name in ("points", "detector", "trace_mode", "sweeps"):
        _expect(getattr(wanted, name) == getattr(in_force, name), f"{name} is {getattr(in_force, name)}")


def _check_bandwidths(wanted_rbw_hz: float, rbw_hz: float, vbw_hz: float) -> None:
    if wanted_rbw_hz == TOO_WIDE_RBW_HZ:
        _expect(MHz <= rbw_hz < TOO_WIDE_RBW_HZ, f"{hertz(rbw_hz)} cannot be the widest RBW")
        return
    _expect(math.isclose(rbw_hz, wanted_rbw_hz, rel_tol=RBW_TOLERANCE), f"RBW is {hertz(rbw_hz)}")
    _expect(vbw_hz >= rbw_hz, "the VBW is below the RBW")


def _check_trace(trace: Trace, settings: Settings) -> None:
    _expect(trace.settings == settings, "the trace's settings are not those that configure() returned")
    _expect(trace.x.shape == trace.level.shape == (settings.points,), "the trace does not have the stated points")
    are_plausible = bool(np.all(np.abs(trace.level) <= MAX_LEVEL_MAGNITUDE_DBM))
    _expect(are_plausible, "the levels are not all finite and plausible")
    _expect(bool(np.all(np.diff(trace.x) > 0)), "x does not rise")
    axis = settings.span if settings.span.width else Span(0.0, settings.sweep_time_s or 0.0)
    error = max(abs(trace.x[0] - axis.low), abs(trace.x[-1] - axis.high))
    allowed = MAX_AXIS_ERROR_POINTS * axis.width / settings.points
    _expect(error <= allowed, "x does not cover the span, or in zero span the time")


def _check_power(meter: PowerMeter, detector: Literal["rms", "peak"]) -> str:
    if detector == "peak" and not meter.has_peak:
        raise NotMeasured("the sensor measures only mean power")
    trace = meter.measure(GHz, detector, SENSOR_TIME_S)
    _expect(trace.level.shape == trace.x.shape == (1,), "a reading is a trace of one point")
    _expect(trace.settings.detector == detector, f"the detector is {trace.settings.detector}")
    time_s = trace.settings.sweep_time_s or 0.0
    _expect(time_s >= SENSOR_TIME_S - SENSOR_TIME_ROUNDING_S, "it measured for less than the time asked for")
    return "; ".join([_check_reading(float(trace.level[0]), -300, 60, "dBm"), *trace.doubts])


def _check_capture(scope: Scope) -> str:
    capture = scope.capture(10 * us, 10 * GHz)
    _expect(capture.codes.ndim == 1 and capture.codes.size > 1, "the record is empty")
    _expect(capture.codes.dtype in (np.int8, np.int16), "the codes are not int8 or int16")
    _expect(0 < capture.sample_rate_hz < math.inf, "the sample rate is not a positive number")
    _expect(0 < capture.volts_per_code < math.inf and math.isfinite(capture.offset_v), "the scale is not usable")
    detail = f"{capture.codes.size} samples at {hertz(capture.sample_rate_hz)}"
    return f"{detail}; clipped" if capture.clipped else detail


def _present_state(driver: Driver, getter: str) -> Any:
    """Return what the driver's optional method `position` or `polarisation` tells."""
    value = getattr(driver, getter, lambda: None)()
    if value is None:
        raise NotMeasured(f"not tried, as {getter}() does not tell where it stands")
    return value


def _check_move(driver: Driver, move: Callable[[float], float], tolerance: float) -> str:
    here = _present_state(driver, "position")
    reached = move(here)
    _expect(abs(reached - here) <= tolerance, f"sent to {here:g}, it returned {reached:g}")
    return f"at {here:g}"


def _check_polariser(mast: Mast) -> None:
    mast.polarise(_present_state(mast, "polarisation"))


def _check_safe_range(driver: Driver, set_value: Callable[[], None], key: str, excluding: tuple[float, float]) -> None:
    """Check that a harmless value is refused when the safe range excludes it or is missing.

    Meanwhile nothing can be sent over the link, so a driver that lacks the guard switches nothing on.
    """

    def refuse_to_send(command: str, *_: object, **__: object) -> None:
        raise _BrokenPromise(f"it sent {command} for a value outside the safe range, or with none declared")

    for safe in (excluding, None):
        with (
            patch.object(driver, "declared", driver.declared.model_copy(update={key: safe})),
            patch.multiple(driver.link, write=refuse_to_send, query=refuse_to_send, query_block=refuse_to_send),
        ):
            try:
                set_value()
            except InstrumentError:
                continue
        raise _BrokenPromise("it accepted a value outside the safe range, or with none declared")


def _check_reading(value: float, low: float, high: float, unit: str) -> str:
    _expect(low <= value <= high, f"{value} {unit} is not a plausible reading")
    return f"{value:.4g} {unit}"


def _expect(is_true: bool, otherwise: str) -> None:
    if not is_true:
        raise _BrokenPromise(otherwise)
