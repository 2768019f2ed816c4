"""A trial of a mitigation technique: the device and a victim's signal are switched while the analyser looks on."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from pytest_uwb.arrays import Floats
from pytest_uwb.bench.requests.analyser import LONGEST_SWEEP_S, Sweep
from pytest_uwb.bench.requests.request import Method, Request
from pytest_uwb.bench.stage import Stage
from pytest_uwb.instruments.roles import Analyser, Generator
from pytest_uwb.instruments.traces import Settings, Trace
from pytest_uwb.span import Span, ms

Action = Literal["device on", "victim on", "victim up", "victim off", "look"]


@dataclass(frozen=True)
class Victim:
    """A signal that the device must detect, as the generator is set for it."""

    frequency_hz: float
    level_dbm: float
    pulse_s: tuple[float, float] | None = None  # width and period
    waveform: str | None = None
    ramp_db: float = 0.0  # it starts this much lower, and each action "victim up" takes an equal step to the level


@dataclass(frozen=True, kw_only=True)
class Trial(Method):
    """Each action follows the one before it after its pause. With "device on" among them, the device starts off.

    The trace's events give each action twice, in the trace's time: when it was begun, and when it was done.
    """

    role = "analyser"

    look: Sweep
    script: tuple[tuple[float, Action], ...]
    victim: Victim | None = None

    def take(self, stage: Stage, request: Request) -> Trace:
        instruments, scene = stage.instruments, request.scene
        analyser, clock = instruments.get(self.role, Analyser), instruments.clock
        generator = self._prepared_generator(stage)
        self.look.configure(instruments, request, analyser.declared.attenuation_db)
        try:
            if any(action == "device on" for _, action in self.script):
                stage.device_to(scene.mode, "unpowered")
            times = self._play(stage, request, generator)
            trace = analyser.fetch()
        finally:
            if generator:
                generator.output(False)
        if stage.device.control != "always-on":  # so that it has forgotten the victim when it is next measured
            stage.device_to(scene.mode, "unpowered")
        else:
            clock.sleep(stage.device.start_up_s)
        began_s = next(at_s for at_s, action in times if action == "look")
        return replace(trace, events=tuple((at_s - began_s, action) for at_s, action in times))

    def _prepared_generator(self, stage: Stage) -> Generator | None:
        if self.victim is None:
            return None
        victim, generator = self.victim, stage.instruments.get("generator", Generator)
        generator.prepare(victim.frequency_hz, victim.level_dbm, victim.pulse_s, victim.waveform)
        if victim.ramp_db:
            generator.set_level(victim.level_dbm - victim.ramp_db)
        return generator

    def _ramp_dbm(self) -> Iterator[float]:
        """Yield the generator's level after each "victim up"."""
        assert self.victim is not None
        steps = sum(action == "victim up" for _, action in self.script)
        for left in reversed(range(steps)):
            yield self.victim.level_dbm - self.victim.ramp_db * left / steps

    def _play(self, stage: Stage, request: Request, generator: Generator | None) -> list[tuple[float, str]]:
        """Carry out the script. Return each action with the clock's time before it, and again with that after it."""
        clock, ramp_dbm = stage.instruments.clock, self._ramp_dbm()
        times: list[tuple[float, str]] = []
        for pause_s, action in self.script:
            clock.sleep(pause_s)
            times.append((clock.now_s(), action))
            if action == "look":
                stage.instruments.get(self.role, Analyser).start()
            elif action == "device on":
                stage.device_to(request.scene.mode, request.scene.state)
            elif generator and action == "victim up":
                generator.set_level(next(ramp_dbm))
            elif generator:
                generator.output(action == "victim on")
            times.append((clock.now_s(), action))
        return times

    def unmet(self, settings: Settings) -> list[str]:
        return self.look.unmet(settings)

    def needs(self, span: Span) -> str:
        return f"a trial on a live bench, with {self.look.needs(span)}"

    def levels(self, trace: Trace) -> tuple[Floats, Floats]:
        return self.look.levels(trace)

    @property
    def max_span_hz(self) -> float:
        """The widest span that the one sweep of this trial can hold."""
        points = int(LONGEST_SWEEP_S / (self.look.dwell_s or 1 * ms))
        return max(points - 2, 1) * self.look.step * self.look.rbw_hz

    @staticmethod
    def time_of(trace: Trace, action: Action, nth: int = 0) -> tuple[float, float]:
        """Return the time of an action in a trial's trace, and how far either side of that it may have been, in s."""
        begun_s, done_s = [at_s for at_s, what in trace.events if what == action][2 * nth : 2 * nth + 2]
        late_s = [at_s for at_s, what in trace.events if what == "look"][1]  # the sweep itself began by then
        return (begun_s + done_s - late_s) / 2, (done_s - begun_s + late_s) / 2
