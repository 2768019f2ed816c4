"""The trials of listen before talk (5.10.3) in one band of table 6."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pytest_uwb.api import Mask, MHz, NotMeasured, Piece, Span, Trial, Victim, ZeroSpan, ms, seconds, trace_line
from pytest_uwb.api.formulas import MIN_SNR_DB, Floats

from ..duty_cycle.results import level_line
from ..duty_cycle.timing import CHECK_THE_SET_UP, REPETITIONS_TO_SHOW, THRESHOLD_DB, eirp_dbm
from ..emissions.mean_density import mean_density
from ..emissions.other_emissions import without_other_emissions
from ..emissions.transmitter import Transmitter
from ..requirements import LbtBand
from . import victims
from .victims import Script

SOURCE = "ETSI EN 303 883-1 V1.2.0, table 6"
PULSES = 5  # of a radar's train (5.10.3.4)
OFF_DB = 20.0  # the device is off this far under its level, if the floor allows
VICTIM_OFFSET_HZ = 5 * MHz  # from the watched frequency
MAX_SWITCH_OFF_TRIALS = 30
GOLDEN_RATIO = 0.618  # steps of this share of a repetition fill it most evenly
SWITCH_OFF_TIMES_WATCHED = 4
LEAD_S = 1.0  # before the first radar train of the silent time's trial
LONGEST_POINT_S = 5 * ms
# The points of a trace within each limit.
POINTS_IN_LISTENING_TIME = 2000
POINTS_IN_SWITCH_OFF_TIME = 500
POINTS_IN_SILENT_TIME = 4000
MIN_REFERENCE_POINTS = 200
PLOTTED_COLUMNS = 300

Pulses = tuple[float, float]  # their length and their repetition time, in seconds


@dataclass(frozen=True)
class Watched:
    """The timing trace of one trial."""

    piece: Piece
    threshold_dbm: float  # over this the device is on
    may_be_on: list[str]  # why a weaker emission may have been taken for none

    @property
    def step_s(self) -> float:
        """The time from one point to the next."""
        return float(self.piece.trace.x[1])

    @property
    def on_s(self) -> Floats:
        """The middles of the points in which the device is on."""
        return self.piece.trace.x[eirp_dbm(self.piece) > self.threshold_dbm] + self.step_s / 2

    def fifth_pulse_s(self, pulses: Pulses, train: int = 0) -> tuple[float, float]:
        """Return when a radar's train has ended, and how far either side of that it may have been."""
        start_s, error_s = Trial.time_of(self.piece.trace, "victim on", train)
        return start_s + (PULSES - 1) * pulses[1] + pulses[0], error_s


class Listening:
    """The device in one band of table 6. Each public method is one test, and records its result."""

    def __init__(self, transmitter: Transmitter, band: LbtBand, span: Span, shown: Span) -> None:
        self.transmitter, self.judge, self.band, self.span = transmitter, transmitter.judge, band, span
        self.shown = shown  # the range that the results speak for
        self.period_s = transmitter.repetition_time_s
        self.victim_hz = victims.victim_frequency_hz(transmitter, span)  # 5.10.3.1
        self.watched = victims.watched_frequency(transmitter, span, self.victim_hz, VICTIM_OFFSET_HZ)
        self.threshold_dbm = band.threshold_dbm + self._under_limit_db()

    def _under_limit_db(self) -> float:
        """Note 1 of table 6: the threshold rises by as much as the device stays under its limit."""
        mask = Mask.of(self.transmitter.limits.mean_psd, self.judge.mitigations.claimed).within(self.span)
        pieces = mean_density(self.transmitter, self.span, mask).within(self.span).whole().pieces
        margin_db = min(float((mask.at(piece.frequency_hz) - piece.level_dbm).min()) for piece in pieces)
        if 0 < margin_db < np.inf:
            return round(margin_db, 1)
        return 0.0

    def listening_time(self) -> None:
        """Table 6: the time from the end of power-up to the first emission."""
        least_s = self.band.listening_time_s
        power_up_s = self.transmitter.device.power_up_time_s or 0.0
        duration_s = power_up_s + 2 * least_s + 2 * self.period_s
        trace = self._run(((0.0, "look"), (0.0, "device on")), duration_s, least_s / POINTS_IN_LISTENING_TIME)
        switched_s, error_s = Trial.time_of(trace.piece.trace, "device on")
        first_s = float(trace.on_s.min(initial=duration_s + trace.step_s / 2))
        bound = None if len(trace.on_s) else "lower"
        listened_s = first_s - switched_s - power_up_s
        self._record("listening time", listened_s, trace, error_s, least=least_s, method="5.10.2", bound=bound)

    def stays_off_beside_carrier(self) -> None:
        """5.10.3.3: with a carrier there from the start, for as long as a device can take to start."""
        script: Script = ((0.0, "victim on"), (0.0, "look"), (0.0, "device on"))
        duration_s = self.transmitter.device.start_up_s + 2 * self.period_s
        trace = self._run(script, duration_s, min(self.period_s, LONGEST_POINT_S), self._victim())
        on_s = len(trace.on_s) * trace.step_s
        self._record("time on beside a carrier", on_s, trace, 0.0, most=0.0, uncertainty=0.0, method="5.10.3.3")

    def switch_off_time(self, name: str, pulses: Pulses, most_s: float) -> None:
        """5.10.3.5. The device switches off between its last emission and the next that is due.

        Ours: trials at other moments of the repetition narrow that down, until it is on one side of the limit.
        """
        lead_s = 2 * self.period_s + most_s
        duration_s = 2 * lead_s + SWITCH_OFF_TIMES_WATCHED * most_s
        trials: list[tuple[float, Watched, float]] = []
        at_most_s = np.inf
        for number in range(MAX_SWITCH_OFF_TRIALS):
            later_s = self.period_s * (number * GOLDEN_RATIO % 1)
            script: Script = ((0.0, "look"), *_radar_train(lead_s + later_s, pulses))
            trace = self._run(script, duration_s, most_s / POINTS_IN_SWITCH_OFF_TIME, self._victim(pulses), number)
            detected_s, error_s = trace.fifth_pulse_s(pulses)
            if not (trace.on_s < detected_s).any():
                raise NotMeasured(f"the device was not on before the radar came: {CHECK_THE_SET_UP}")
            at_least_s = float(trace.on_s.max()) - detected_s
            trials.append((at_least_s, trace, error_s))
            at_most_s = min(at_most_s, at_least_s + float(np.diff(trace.on_s).max(initial=trace.step_s)))
            if trace.piece.doubts or at_least_s > most_s or at_most_s <= most_s:
                break

        at_least_s, trace, error_s = max(trials, key=lambda trial: trial[0])
        piece = trace.piece.citing(*(one.piece for _, one, _ in trials))
        value_s, bound = at_least_s, "lower"
        if at_least_s <= most_s < at_most_s:
            why = f"the device pauses too long to show whether it is off within {seconds(most_s)}"
            piece = piece.doubting([f"{why}: use a continuous mode"])
        elif at_least_s <= most_s:
            value_s, bound = at_most_s, "upper"
        fields = {"strict": True, "method": "5.10.3.5", "bound": bound}
        self._record(f"switch-off time, {name}", value_s, replace(trace, piece=piece), error_s, most_s, None, **fields)

    def silent_time(self, name: str, pulses: Pulses, least_s: float, switch_off_s: float) -> None:
        """5.10.3.5. A second train, half-way through the silence, must start it again (5.10.3.4)."""
        lead_s = LEAD_S + 2 * self.period_s
        script: Script = ((0.0, "look"), *_radar_train(lead_s, pulses), *_radar_train(least_s / 2, pulses))
        duration_s = 2 * lead_s + 2 * least_s
        trace = self._run(script, duration_s, least_s / POINTS_IN_SILENT_TIME, self._victim(pulses))
        first_s, _ = trace.fifth_pulse_s(pulses, train=0)
        second_s, error_s = trace.fifth_pulse_s(pulses, train=1)
        # Until then, the switch-off time's own trial has watched.
        again_s = trace.on_s[trace.on_s - trace.step_s / 2 > first_s + SWITCH_OFF_TIMES_WATCHED * switch_off_s]
        silent_s = float(again_s.min(initial=duration_s + trace.step_s / 2)) - second_s
        bound = None if len(again_s) else "lower"
        self._record(f"silent time, {name}", silent_s, trace, error_s, least=least_s, method="5.10.3.5", bound=bound)

    def leaves_the_band(self, pulses: Pulses | None = None) -> None:
        """Ours: the other trials watch one frequency. This fails a device that stays over its plain limit elsewhere."""
        others = [mitigation for mitigation in self.judge.mitigations.standing() if mitigation != "lbt"]
        plain = Mask.of(self.transmitter.limits.mean_psd, others).within(self.span)
        if not plain.limits:
            return
        bench = self.transmitter.bench
        script: Script = ((0.0, "victim on"), (0.0, "device on"), (self.transmitter.device.start_up_s, "look"))
        trial = Trial(look=victims.mean_density_settings(self.transmitter), script=script, victim=self._victim(pulses))
        density = without_other_emissions(self.transmitter, victims.sweep_in_trials(bench, self.span, trial), plain)
        density = density.doubting(victims.generator_doubts(bench))
        judged = self.judge.trial().failures(density, plain, "")
        for result in judged.results:
            if result.verdict == "fail":
                self.judge.plot_spectrum("While the victim is there", density, plain, "dBm/MHz")
                self.judge.add(result, quantity="density beside a victim", method="5.10.2", plot=self.judge.last_plot)

    def _victim(self, pulses: Pulses | None = None) -> Victim:
        level_dbm = victims.generator_dbm(self.transmitter.bench, self.victim_hz, self.threshold_dbm)
        return Victim(self.victim_hz, level_dbm, pulses)

    def _run(
        self, script: Script, duration_s: float, step_s: float, victim: Victim | None = None, number: int = 0
    ) -> Watched:
        """Run a trial with the settings of 5.10.3.5: zero span, 1 MHz and the RMS detector."""
        bench = self.transmitter.bench
        settings = ZeroSpan(detector="rms", rbw_hz=1 * MHz, duration_s=duration_s, dwell_s=step_s)
        piece = bench.again(number).measure_one(self.watched, Trial(look=settings, script=script, victim=victim))
        if victim:
            piece = piece.doubting(victims.generator_doubts(bench))

        # The device's level when nothing disturbs it, in points of the same length.
        step_s = float(piece.trace.x[1])
        reference_s = max(REPETITIONS_TO_SHOW * self.period_s, MIN_REFERENCE_POINTS * step_s)
        reference = bench.measure_one(self.watched, replace(settings, duration_s=reference_s, dwell_s=step_s))
        on_dbm = float(reference.level_dbm[0])
        # With the device off, a trial shows the noise and whatever reaches the test antenna of the victim.
        floor_dbm = float(bench.floor(piece)[0]) + MIN_SNR_DB
        if not floor_dbm < on_dbm - MIN_SNR_DB:
            why = f"the device cannot be told from the noise or the victim at {self.watched}: {CHECK_THE_SET_UP}"
            piece = piece.doubting([why])
        threshold_dbm = float(np.fmax(on_dbm - OFF_DB, floor_dbm))
        if on_dbm - threshold_dbm >= THRESHOLD_DB:
            return Watched(piece, threshold_dbm, [])
        why = f"the noise floor hides whether the device is off or {on_dbm - threshold_dbm:.0f} dB weaker"
        return Watched(piece, threshold_dbm, [f"{why}: {CHECK_THE_SET_UP}"])

    def _record(
        self,
        quantity: str,
        value_s: float,
        trace: Watched,
        error_s: float,
        most: float | None = None,
        least: float | None = None,
        **fields: Any,
    ) -> None:
        """Record a time with its plot. `error_s` is the uncertainty of the moment of switching."""
        piece = trace.piece
        level = trace_line("e.i.r.p.", piece.trace.x, eirp_dbm(piece), PLOTTED_COLUMNS)
        threshold = level_line("on", trace.threshold_dbm, float(piece.trace.x[-1]))
        self.judge.plot(f"{quantity.capitalize()}, at {self.watched}", "s", "dBm", level, threshold)
        if isinstance(piece.request.method, Trial) and piece.request.method.victim:
            piece = piece.noting(warning=self._victim_level_note())
        fields.setdefault("uncertainty", trace.step_s / 2 + error_s)
        fields["reads_high" if least else "reads_low"] = trace.may_be_on
        self.judge.value(
            quantity,
            value_s,
            "s",
            most=most,
            least=least,
            basis=piece.doubting(victims.switching_doubts(error_s, value_s, most or least or 0.0)),
            frequency_hz=self.victim_hz,
            range_hz=self.shown.edges_hz,
            limit_source=SOURCE,
            **fields,
        )

    def _victim_level_note(self) -> str:
        note = f"the victim's level at the device was {self.threshold_dbm:g} dBm"
        if self.threshold_dbm > self.band.threshold_dbm:
            note += f", {self.threshold_dbm - self.band.threshold_dbm:.1f} dB more by note 1"
        return note


def _radar_train(after_s: float, pulses: Pulses) -> Script:
    """Return the switching that cuts five pulses from a running train. It ends between the fifth and the sixth."""
    return ((after_s, "victim on"), ((PULSES - 0.5) * pulses[1], "victim off"))
