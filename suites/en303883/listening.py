"""The trials of listen before talk in one band of table 6."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from pytest_uwb.api import MHz, NotMeasured, Piece, Span, ZeroSpan, ms
from pytest_uwb.arrays import Floats
from pytest_uwb.bench.requests.victim import Trial, Victim, when
from pytest_uwb.methods.density import millisecond_sweep, period_sweep, repetition_time_s
from pytest_uwb.procedures.silence import ADVICE
from pytest_uwb.span import seconds
from pytest_uwb.verdicts.masks import Mask

from . import duty, victims
from .avoidance import Script, too_slow
from .emissions import other_emissions
from .emissions.mean_density import mean_density
from .emissions.transmitter import Transmitter
from .on_times import THRESHOLD_DB
from .requirements import LbtBand

PULSES = 5  # of a radar's train
OFF_DB, OVER_FLOOR_DB = 20.0, 3.0  # the device is off this far under its level, if the floor allows
MOST_TRIALS = 30
APART_HZ = 5 * MHz
SOURCE = "ETSI EN 303 883-1 V1.2.0, table 6"


class Listening:
    def __init__(self, transmitter: Transmitter, band: LbtBand, span: Span) -> None:
        self.transmitter, self.judge, self.band, self.span = transmitter, transmitter.judge, band, span
        self.period_s = repetition_time_s(transmitter.mode)
        self.victim_hz = victims.strongest_hz(transmitter, span)  # 5.10.3.1
        self.point = victims.watched(transmitter, span, self.victim_hz, APART_HZ)
        self.threshold_dbm = band.threshold_dbm + self._room_db()
        others = [mitigation for mitigation in self.judge.mitigations.standing() if mitigation != "lbt"]
        self.plain = Mask.of(transmitter.limits.mean_psd, others).within(span)
        self._shallow: list[str] = []  # why the last trial may have taken a weaker emission for none
        self._on_dbm = 0.0  # the level over which the device was on in the last trial

    def _room_db(self) -> float:
        """Note 1: the threshold rises by as much as the device stays under its limit."""
        mask = Mask.of(self.transmitter.limits.mean_psd, self.judge.mitigations.claimed).within(self.span)
        pieces = mean_density(self.transmitter, self.span, mask).within(self.span).whole().pieces
        room_db = min(float((mask.at(piece.frequency_hz) - piece.level_dbm).min()) for piece in pieces)
        return round(room_db, 1) if 0 < room_db < np.inf else 0.0

    def _victim(self, pulse_s: tuple[float, float] | None = None) -> Victim:
        return Victim(
            self.victim_hz, victims.generator_dbm(self.judge.bench, self.victim_hz, self.threshold_dbm), pulse_s
        )

    def _run(
        self, script: Script, duration_s: float, step_s: float, victim: Victim | None, trial: int = 0
    ) -> tuple[Piece, Floats]:
        """A trial's trace, and the times at which the device is on in it."""
        bench, look = self.judge.bench, ZeroSpan(detector="rms", rbw_hz=MHz, duration_s=duration_s, dwell_s=step_s)
        piece = bench.again(trial).measure_one(self.point, Trial(look=look, script=script, victim=victim))
        steady = bench.measure_one(
            self.point,
            replace(
                look, duration_s=max(3 * self.period_s, 200 * float(piece.trace.x[1])), dwell_s=float(piece.trace.x[1])
            ),
        )
        # With the device off, a trial shows the noise and whatever reaches the test antenna of the victim.
        floor_dbm, top_dbm = float(bench.floor(piece)[0]) + OVER_FLOOR_DB, float(steady.level_dbm[0])
        if not floor_dbm < top_dbm - OVER_FLOOR_DB:
            piece = piece.doubting(
                [f"the device cannot be told from the noise or the victim at {self.point}: {ADVICE}"]
            )
        self._on_dbm = float(np.fmax(top_dbm - OFF_DB, floor_dbm))
        why = f"the noise floor hides whether the device is off or {top_dbm - self._on_dbm:.0f} dB weaker: {ADVICE}"
        self._shallow = [why] * (top_dbm - self._on_dbm < THRESHOLD_DB)
        piece = piece.doubting(victims.stimulus_doubts(bench) if victim else ())
        return piece, piece.trace.x[piece.trace.level + piece.correction_db[0] > self._on_dbm]

    def _result(
        self, quantity: str, value_s: float, piece: Piece, error_s: float, limit_s: float, **fields: Any
    ) -> None:
        lines = duty.timing_line("e.i.r.p.", piece, 300), duty.level_line("on", self._on_dbm, piece)
        self.judge.plot(f"{quantity.capitalize()}, at {self.point}", "s", "dBm", *lines)
        unsure = too_slow(error_s, value_s, limit_s)
        fields = {"reads_high": unsure, "reads_low": unsure, "range_hz": (self.span.low, self.span.high), **fields}
        fields["reads_high" if "least" in fields else "reads_low"] = [*unsure, *self._shallow]
        fields = {
            "uncertainty": float(piece.trace.x[1]) / 2 + error_s,
            "basis": piece,
            "limit_source": SOURCE,
            **fields,
        }
        self.judge.value(quantity, value_s, "s", frequency_hz=self.victim_hz, **fields)
        if isinstance(piece.request.method, Trial) and piece.request.method.victim:
            raised = f", {self.threshold_dbm - self.band.threshold_dbm:.1f} dB more by note 1" * (
                self.threshold_dbm > self.band.threshold_dbm
            )
            self.judge.results[-1].warnings.append(
                f"the victim's level at the device was {self.threshold_dbm:g} dBm{raised}"
            )

    def listening_time(self) -> None:
        """From the end of power-up to the first emission."""
        least_s, power_up_s = self.band.listening_time_s, self.transmitter.device.power_up_time_s or 0.0
        duration_s = power_up_s + 2 * least_s + 2 * self.period_s
        piece, on_s = self._run(((0.0, "look"), (0.0, "device on")), duration_s, least_s / 2000, None)
        started_s, error_s = when(piece.trace, "device on")
        value_s = float(on_s.min(initial=duration_s) + piece.trace.x[1] / 2) - started_s - power_up_s
        self._result(
            "listening time",
            value_s,
            piece,
            error_s,
            least_s,
            least=least_s,
            method="5.10.2",
            bound=None if len(on_s) else "lower",
        )

    def stays_off(self) -> None:
        """5.10.3.3: with a carrier there from the start, for as long as a device can take to start."""
        duration_s = self.transmitter.device.start_up_s + 2 * self.period_s
        script: Script = ((0.0, "victim on"), (0.0, "look"), (0.0, "device on"))
        piece, on_s = self._run(script, duration_s, min(self.period_s, 5 * ms), self._victim())
        self._result(
            "time on beside a carrier",
            len(on_s) * float(piece.trace.x[1]),
            piece,
            0.0,
            0.0,
            most=0.0,
            uncertainty=0.0,
            method="5.10.3.3",
        )

    def leaves_the_band(self, pulse_s: tuple[float, float] | None = None) -> None:
        """The other trials watch one frequency. This fails a device that stays over its plain limit at another."""
        if not self.plain.limits:
            return
        look, sweeps = period_sweep(self.period_s, hold=False), math.ceil(self.period_s / ms - 1e-9)
        if self.transmitter.limits.averaging == "1-ms" and sweeps > 1:
            look = replace(millisecond_sweep(self.period_s), sweeps=sweeps, slip=1 / sweeps)
        script: Script = ((0.0, "victim on"), (0.0, "device on"), (self.transmitter.device.start_up_s, "look"))
        bench = self.judge.bench
        found = victims.swept(bench, self.span, Trial(look=look, script=script, victim=self._victim(pulse_s)))
        own, _ = other_emissions.split(self.transmitter.on(bench), found, self.plain)
        own = own.each(lambda piece: piece.doubting(victims.stimulus_doubts(bench)))
        scratch = replace(self.judge, results=[])
        scratch.failures(
            own, self.plain, "While the victim is there", quantity="density beside a victim", method="5.10.2"
        )
        self.judge.results += [result for result in scratch.results if result.verdict == "fail"]

    def _train(self, after_s: float, pulse_s: tuple[float, float]) -> Script:
        return ((after_s, "victim on"), ((PULSES - 0.5) * pulse_s[1], "victim off"))

    @staticmethod
    def _detected(piece: Piece, pulse_s: tuple[float, float], nth: int = 0) -> tuple[float, float]:
        """The end of a train's fifth pulse."""
        on_s, error_s = when(piece.trace, "victim on", nth)
        return on_s + (PULSES - 1) * pulse_s[1] + pulse_s[0], error_s

    def switch_off_time(self, name: str, pulse_s: tuple[float, float], most_s: float) -> None:
        """The device switches off between its last emission and the next that is due. Trials narrow that down."""
        lead_s, latest, earliest_s = 2 * self.period_s + most_s, list[tuple[float, Piece, float]](), np.inf
        for trial in range(MOST_TRIALS):
            later_s = self.period_s * (trial * 0.618 % 1)  # each falls elsewhere in the repetition
            script: Script = ((0.0, "look"), *self._train(lead_s + later_s, pulse_s))
            piece, on_s = self._run(script, 2 * lead_s + 4 * most_s, most_s / 500, self._victim(pulse_s), trial)
            (heard_s, error_s), step_s = self._detected(piece, pulse_s), float(piece.trace.x[1])
            if not (on_s < heard_s).any():
                raise NotMeasured(f"the device was not on before the radar came: {ADVICE}")
            last_s = float(on_s.max()) + step_s / 2 - heard_s
            latest.append((last_s, piece, error_s))
            earliest_s = min(earliest_s, last_s + float(np.diff(on_s).max(initial=step_s)))
            if piece.doubts or last_s > most_s or earliest_s <= most_s:
                break
        last_s, piece, error_s = max(latest, key=lambda one: one[0])
        piece = replace(piece, evidence=tuple(name for _, one, _ in latest for name in one.evidence))
        is_late, fields = last_s > most_s, dict[str, Any](most=most_s, strict=True, method="5.10.3.5")
        if not is_late and earliest_s > most_s:
            why = (
                f"the device pauses too long to show whether it is off within {seconds(most_s)}: use a continuous mode"
            )
            piece, earliest_s = piece.doubting([why]), last_s
        value_s = last_s if is_late else earliest_s
        self._result(
            f"switch-off time, {name}", value_s, piece, error_s, most_s, bound="lower" if is_late else "upper", **fields
        )

    def silent_time(self, name: str, pulse_s: tuple[float, float], least_s: float, switch_off_s: float) -> None:
        """A second train, half-way through the silence, must start it again."""
        lead_s = 1.0 + 2 * self.period_s
        script: Script = ((0.0, "look"), *self._train(lead_s, pulse_s), *self._train(least_s / 2, pulse_s))
        duration_s = 2 * lead_s + 2 * least_s
        piece, on_s = self._run(script, duration_s, least_s / 4000, self._victim(pulse_s))
        (first_s, _), (second_s, error_s) = (self._detected(piece, pulse_s, nth) for nth in (0, 1))
        again_s = on_s[on_s > first_s + 4 * switch_off_s]  # until then, the switch-off's own trial has watched
        value_s = float(again_s.min(initial=duration_s) + piece.trace.x[1] / 2) - second_s
        bound = None if len(again_s) else "lower"
        self._result(
            f"silent time, {name}", value_s, piece, error_s, least_s, least=least_s, method="5.10.3.5", bound=bound
        )
