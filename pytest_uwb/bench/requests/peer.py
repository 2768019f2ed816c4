"""A look at a device whose peer, the receiver that acknowledges it, has been switched off."""

from dataclasses import dataclass, replace

from pytest_uwb.arrays import Floats
from pytest_uwb.bench.requests.analyser import Sweep
from pytest_uwb.bench.requests.request import Method, Request
from pytest_uwb.bench.stage import Stage
from pytest_uwb.instruments.roles import Analyser
from pytest_uwb.instruments.traces import Settings, Trace
from pytest_uwb.span import Span

LINK_S = 5.0  # for a device that has just been switched on to find its peer
REACTION_S = 1.0  # between an operator's hand on the switch and the key that confirms it


@dataclass(frozen=True, kw_only=True)
class WithoutPeer(Method):
    """The peer is switched off during a link, and `look` starts. With `from_start`, the device starts without it.

    The trace's two events are the earliest and the latest time of that switching, in seconds of the trace's time.
    """

    role = "analyser"

    look: Sweep
    from_start: bool = False

    def take(self, stage: Stage, request: Request) -> Trace:
        instruments, scene = stage.instruments, request.scene
        analyser, clock = instruments.get(self.role, Analyser), instruments.clock
        self.look.configure(instruments, request, analyser.declared.attenuation_db)
        clock.sleep(LINK_S)
        earliest_s = clock.now_s()
        is_by_hand = not stage.peer_to(False)
        try:
            if self.from_start:
                stage.device_to(scene.mode, "unpowered")
                analyser.start()
                earliest_s = started_s = clock.now_s()
                stage.device_to(scene.mode, scene.state)
                latest_s = clock.now_s()
            else:
                latest_s = clock.now_s()
                if is_by_hand:
                    earliest_s = max(earliest_s, latest_s - REACTION_S)
                analyser.start()
                started_s = clock.now_s()
            trace = analyser.fetch()
        finally:
            stage.peer_to(True)
        if stage.device.control != "always-on":  # so that it starts a new link when it is next measured
            stage.device_to(scene.mode, "unpowered")
        return replace(trace, events=((earliest_s - started_s, "earliest"), (latest_s - started_s, "latest")))

    def unmet(self, settings: Settings) -> list[str]:
        return self.look.unmet(settings)

    def needs(self, span: Span) -> str:
        return f"a live bench on which the device's peer can be switched off, with {self.look.needs(span)}"

    def levels(self, trace: Trace) -> tuple[Floats, Floats]:
        return self.look.levels(trace)
