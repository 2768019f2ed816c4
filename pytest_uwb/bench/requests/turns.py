"""The analyser's methods during a turn of the turntable: a max hold over frequency, and an antenna pattern."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from pytest_uwb.arrays import Floats
from pytest_uwb.bench.requests.analyser import SETTLING, Sweep
from pytest_uwb.bench.requests.request import Request
from pytest_uwb.bench.scene import Position
from pytest_uwb.bench.stage import Stage
from pytest_uwb.errors import InstrumentError
from pytest_uwb.instruments.roles import Analyser, Turntable
from pytest_uwb.instruments.traces import Events, Settings, Trace
from pytest_uwb.span import Span, ms
from pytest_uwb.tolerances import count_to_cover

# A whole turn is made in thirds, so that no controller can take the short way round.
STOPS_DEG = (0.0, 120.0, 240.0, 359.9)
SPARE_TIME = 1.1  # the sweeps last this much longer than the movement is expected to
MAX_TRIES = 3  # to make the sweeps last as long as the movement
FIRST_STEP_TIME_S = 1.5  # what a step of the turntable is taken to need, until one has been timed
MAX_SWEEPS = 10_000  # what every analyser can hold
MAX_PARTS = 8  # of a span, each with a turn of its own. Beyond that, steps are faster
USUAL_SWEEP_S = 50 * ms  # faster sweeps are taken only if the signal's bursts need them
# A sweep time in this ratio to the repetition time spreads the sweeps most evenly over the signal's phases.
GOLDEN_SHARE = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True, kw_only=True)
class HeldTurn(Sweep):
    """Max hold while the turntable turns once. Each frequency gets `looks` sweeps in every `resolution_deg`.

    The turntable runs through if that leaves time for the sweeps and for the signal's `period_s`. A span can be split
    over several turns for that. Otherwise it stops at each step. `at_rest` holds as long, but without the turn.
    """

    resolution_deg: float
    looks: int
    at_rest: bool = False

    def unmet(self, settings: Settings) -> list[str]:
        """Return nothing, as a search takes the filter that the analyser has. It only compares its own traces."""
        return []

    def needs(self, span: Span) -> str:
        return f"the peak detector and max hold over {span}, while the turntable turns"

    def measure_once(self, stage: Stage, request: Request, attenuation_db: float) -> Trace:
        fastest = self.configure(stage.instruments, request, attenuation_db)
        if "turntable" not in stage.instruments.declared.instruments:
            sweep_s = self.sweep_time_s(fastest, USUAL_SWEEP_S)
            return hold(stage, fastest, sweep_s, self.time_at_rest_s(sweep_s), tuple)
        turn_s = _turn_time_s(stage)
        passage_s = turn_s * self.resolution_deg / 360
        for parts in range(1, MAX_PARTS + 1):
            part = self._first_part(stage, fastest, parts)
            for wanted_s in (USUAL_SWEEP_S, passage_s / self.looks / 2, 0.0):
                sweep_s = self.sweep_time_s(part, max(wanted_s, SPARE_TIME * turn_s / MAX_SWEEPS))
                if self.time_at_rest_s(sweep_s) <= passage_s:
                    return self._turn(stage, partial(hold, stage, part, sweep_s), None)
        sweep_s = self.sweep_time_s(fastest, 0.0)
        return self._turn(stage, partial(hold, stage, fastest, sweep_s), self.time_at_rest_s(sweep_s))

    def sweep_time_s(self, fastest: Settings, wanted_s: float) -> float:
        """Return the next sweep time from `wanted_s` upwards that the analyser allows and that slips evenly."""
        sweep_s = max(fastest.sweep_time_s or 0.0, wanted_s, ms)
        if not self.period_s:
            return sweep_s
        if sweep_s <= GOLDEN_SHARE * self.period_s:
            return self.period_s / (math.floor(self.period_s / sweep_s - GOLDEN_SHARE) + GOLDEN_SHARE)
        return self.period_s * (math.ceil(sweep_s / self.period_s - GOLDEN_SHARE) + GOLDEN_SHARE)

    def time_at_rest_s(self, sweep_s: float) -> float:
        """Return the time in seconds that one direction needs."""
        return max(self.looks * sweep_s, self.period_s or 0.0)

    def _first_part(self, stage: Stage, whole: Settings, parts: int) -> Settings:
        if parts == 1:
            return whole
        analyser = stage.instruments.get(self.role, Analyser)
        span = Span(whole.span.low, round(whole.span.low + whole.span.width / parts))
        points = max(count_to_cover(whole.points, parts), analyser.min_points)
        wanted = replace(whole, span=span, points=points, sweep_time_s=None)
        return replace(wanted, sweep_time_s=analyser.configure(wanted).sweep_time_s)

    def _turn(self, stage: Stage, sweep: "Sweeping", wait_s: float | None) -> Trace:
        turn = Turn(stage, self.resolution_deg, wait_s)
        if self.at_rest:
            return sweep(turn.expected_s, tuple)
        return turn.during(sweep)


@dataclass(frozen=True, kw_only=True)
class PatternCut(Sweep):
    """The level at one frequency over a whole turn, in zero span. The trace's events give the angles."""

    divisible = False

    resolution_deg: float

    def unmet(self, settings: Settings) -> list[str]:
        """Return nothing but another detector, as a search takes the filter that the analyser has."""
        return [] if settings.detector == self.detector else [f"the {settings.detector} detector"]

    def needs(self, span: Span) -> str:
        return f"zero span at {span}, while the turntable turns"

    def levels(self, trace: Trace) -> tuple[Floats, Floats]:
        return np.array([trace.settings.span.centre]), np.array([trace.level.max()])

    def planned(self, wanted: Settings, analyser: Analyser) -> Settings:
        return wanted

    def measure_once(self, stage: Stage, request: Request, attenuation_db: float) -> Trace:
        settings = self.configure(stage.instruments, request, attenuation_db)
        analyser = stage.instruments.get(self.role, Analyser)
        dwell_s = max(self.dwell_s or 0.0, SETTLING / self.rbw_hz)
        passage_s = _turn_time_s(stage) * self.resolution_deg / 360
        runs_through = stage.instruments.get("turntable", Turntable).tracks and 2 * dwell_s <= passage_s

        def sweep(duration_s: float, move: Callable[[], Events]) -> Trace:
            # Each point lasts a whole number of dwells, and so of the signal's repetitions.
            point_s = dwell_s * count_to_cover(duration_s / dwell_s, analyser.max_points)
            points = max(count_to_cover(duration_s, point_s), analyser.min_points)
            wanted = replace(settings, points=points, sweep_time_s=points * point_s)
            stage.instruments.announce(analyser.configure(wanted))
            return analyser.sweep(move)

        return Turn(stage, self.resolution_deg, None if runs_through else 2 * dwell_s, tracked=True).during(sweep)


def angles_deg(cut: Trace) -> Floats:
    """Return the turntable's angle at each point of a pattern cut, and NaN for the points after the turn."""
    times_s = np.array([time_s for time_s, _ in cut.events])
    angles = np.unwrap([float(angle.removesuffix("°")) for _, angle in cut.events], period=360)
    middles_s = (np.arange(len(cut.level)) + 0.5) * (cut.settings.dwell_s or 0.0)
    return np.asarray(np.interp(middles_s, times_s, angles, right=np.nan) % 360)


# Sweeps for at least so many seconds, and makes the movement meanwhile.
Sweeping = Callable[[float, Callable[[], Events]], Trace]


def hold(stage: Stage, settings: Settings, sweep_s: float, duration_s: float, move: Callable[[], Events]) -> Trace:
    """Return the max hold of sweeps that last `duration_s` seconds in all, during which `move` is called."""
    analyser = stage.instruments.get("analyser", Analyser)
    sweep_s = max(sweep_s, duration_s / MAX_SWEEPS)
    wanted = replace(settings, sweep_time_s=sweep_s, sweeps=count_to_cover(duration_s, sweep_s))
    stage.instruments.announce(analyser.configure(wanted))
    return analyser.sweep(move)


@dataclass(frozen=True)
class Turn:
    """One whole turn of the turntable. With `wait_s`, it stops for so many seconds at each step of `step_deg`."""

    stage: Stage
    step_deg: float
    wait_s: float | None
    tracked: bool = False

    @property
    def expected_s(self) -> float:
        """How long the turn should take, in seconds."""
        if self.wait_s is None:
            return _turn_time_s(self.stage)
        step_s = self.stage.positioners.durations_s.get(self._kind, FIRST_STEP_TIME_S)
        return len(self._stops_deg) * (step_s + self.wait_s)

    def during(self, sweep: Sweeping) -> Trace:
        """Return the trace of sweeps that have lasted for the whole turn. Its events are the turntable's angles."""
        for _ in range(MAX_TRIES):
            self._go_to_start()
            trace = sweep(SPARE_TIME * self.expected_s, self._move)
            if trace.events[-1][0] <= (trace.settings.sweep_time_s or 0.0) * trace.settings.sweeps:
                return trace
        raise InstrumentError(f"in {MAX_TRIES} tries, the turn always took longer than the sweeps")

    @property
    def _kind(self) -> str:
        return f"step of {self.step_deg:g}°"

    @property
    def _stops_deg(self) -> list[float]:
        """The angles at which it stops, from the end of the turntable's travel at which it stands."""
        stops = list(STOPS_DEG)
        if self.wait_s is not None:
            steps = count_to_cover(360, self.step_deg)
            stops = [round(360 * n / steps, 1) for n in range(steps)]
        azimuth_deg = self.stage.positioners.azimuth_deg
        return stops[::-1] if isinstance(azimuth_deg, float) and azimuth_deg > 180 else stops

    def _go_to_start(self) -> None:
        self.stage.positioners.move_to(Position(self._stops_deg[0]))

    def _move(self) -> Events:
        positioners, clock = self.stage.positioners, self.stage.instruments.clock
        started_s, stops_deg = clock.now_s(), self._stops_deg
        track: list[tuple[float, float]] = []
        for stop_deg in stops_deg:
            if self.tracked and self.wait_s is None and track:
                track += positioners.track_to(stop_deg)
            positioners.move_to(Position(stop_deg))
            track.append((clock.now_s(), stop_deg))
            if self.wait_s is not None:
                clock.sleep(self.wait_s)
                track.append((clock.now_s(), stop_deg))
        took_s = track[-1][0] - started_s
        if self.wait_s is not None:
            positioners.durations_s[self._kind] = took_s / len(stops_deg) - self.wait_s
        elif took_s > SPARE_TIME * positioners.durations_s["turn"]:
            positioners.durations_s["turn"] = took_s
        return tuple((round(time_s - started_s, 3), f"{angle_deg:g}°") for time_s, angle_deg in track)


def _turn_time_s(stage: Stage) -> float:
    """Return how long a whole turn takes, in seconds. The first call times a third of a turn, there and back."""
    positioners, clock = stage.positioners, stage.instruments.clock
    if "turn" not in positioners.durations_s:
        before = positioners.azimuth_deg
        positioners.move_to(Position(STOPS_DEG[0]))
        started_s = clock.now_s()
        positioners.move_to(Position(STOPS_DEG[1]))
        positioners.durations_s["turn"] = (clock.now_s() - started_s) * 360 / STOPS_DEG[1]
        if isinstance(before, float):
            positioners.move_to(Position(before))
    return positioners.durations_s["turn"]
