"""The source that measures: stored evidence first, then the instruments. A replay is this source without them."""

import datetime
import math
from dataclasses import asdict, dataclass, field, replace

from pytest_uwb.bench.requests.analyser import Sweep, ZeroSpan
from pytest_uwb.bench.requests.request import Answer, Gap, Request, Taken
from pytest_uwb.bench.sources.evidence import Entry, Evidence
from pytest_uwb.bench.stage import Stage
from pytest_uwb.errors import InstrumentError, NoFollowUp, NotMeasured
from pytest_uwb.instruments.link import LinkError
from pytest_uwb.instruments.roles import Driver
from pytest_uwb.instruments.traces import Settings, Trace
from pytest_uwb.span import Span
from pytest_uwb.tolerances import exceeds

TIMEOUT_FACTORS = (1, 4, 12)  # each try waits longer, as an analyser that aligns itself answers nothing
TRIES = len(TIMEOUT_FACTORS)
TUNING_HZ = 10.0  # instruments round the frequencies that they are given


@dataclass
class LiveSource:
    """Answers from the run's evidence, and measures what that lacks."""

    evidence: Evidence
    stage: Stage | None  # None in a replay
    on_file: bool = False
    bench_time_s: float = 0.0
    used: set[str] = field(default_factory=set)
    faults: dict[str, None] = field(default_factory=dict)  # that have left a gap in an answer, in order
    _failed: set[str] = field(default_factory=set)  # entries of this run's failures: a resumed run tries them again

    def answer(self, request: Request, measure: bool = True) -> Answer:
        """Answer a request. Without `measure`, only stored traces count."""
        answer, left = Answer(), [request.span]
        for entry in self._stored(request):
            left = self._use(entry, left, answer)
        while left and measure and self.stage:
            left = self._use(self._measure(replace(request, span=left[0]), self.stage), left, answer)
        cause: type[NotMeasured] = NotMeasured
        if left and not self.stage and self.evidence.is_of_earlier_version:
            left, cause = self._use_by_settings(request, left, answer), NoFollowUp
        elif left and measure:
            self.faults["the replayed run lacks a trace that today's files call for"] = None
        for span in left:
            answer.gaps.append(Gap(span, f"the replayed run has no trace with {request.method.needs(span)}", cause))
        return answer

    def _stored(self, request: Request) -> list[Entry]:
        """Return a request's traces, and then its failures from the latest on. A resumed run tries old ones again."""
        stored = self.evidence.entries(request)
        failures = [entry for entry in stored if entry.failure and (not self.stage or entry.name in self._failed)]
        return [*(entry for entry in stored if not entry.failure), *reversed(failures)]

    def _use_by_settings(self, request: Request, wanted: list[Span], answer: Answer) -> list[Span]:
        """Answer a request that an earlier version never made from its traces, and return what is still wanted."""
        method = request.method
        if not isinstance(method, Sweep) or type(method) not in (Sweep, ZeroSpan):
            return wanted
        for entry in self.evidence.traces_like(request):
            if not entry.is_round_of(request) and _can_stand_in(entry.settings, method):
                wanted = self._use(entry, wanted, answer)
        return wanted

    def by_settings(self, request: Request) -> Answer:
        """Answer with every stored sweep or zero span of the request's scene whose settings suit it."""
        answer = Answer()
        for entry in self.evidence.traces_like(request):
            # They are only compared with, so they are not noted as used: to redo a clause must not withdraw them.
            if (shared := request.span.overlap(entry.span)) and not request.method.unmet(entry.settings):
                answer.taken.append(self._taken(entry, shared))
        return answer

    def _use(self, entry: Entry, wanted: list[Span], answer: Answer) -> list[Span]:
        """Add an entry to the answer, and return what is still wanted."""
        for part in wanted:
            shared = part.overlap(entry.span)
            if shared and entry.failure:
                answer.gaps.append(Gap(shared, entry.failure, entry.cause))
                if entry.notes["fault"]:
                    self.faults[entry.failure] = None
            elif shared:
                self.used.add(entry.name)
                answer.taken.append(self._taken(entry, shared))
        return [rest for part in wanted for rest in part.without([entry.span])]

    def _taken(self, entry: Entry, span: Span) -> Taken:
        name = f"{self.evidence.folder.name}/{entry.name}.json"
        return Taken(self.evidence.trace(entry), span, name, tuple(entry.notes["warnings"]))

    def _measure(self, request: Request, stage: Stage) -> Entry:
        now = datetime.datetime.now().astimezone().isoformat(timespec="seconds")
        try:
            trace, time_s = self._take_with_retries(request, stage)
            measured = trace.settings.span.widened(TUNING_HZ)
            covered = request.span.overlap(measured) if request.method.divisible else request.span
            if covered is None or covered.low > request.span.low or not measured.holds(covered):
                raise InstrumentError(f"asked for {request.span}, the instrument measured {trace.settings.span}")
        except NotMeasured as error:
            failure = {
                "time": now,
                "failure": str(error),
                "cause": type(error).__name__,
                "fault": isinstance(error, InstrumentError),
            }
            entry = self.evidence.add(request, request.span, None, failure)
            self._failed.add(entry.name)
            return entry
        self.bench_time_s += time_s
        instruments = {
            role: asdict(driver.identity) | {"driver": driver.name}
            for role, driver in stage.instruments.connected.items()
        }
        warnings = [*stage.warnings(), *trace.warnings]
        notes = {"time": now, "bench_time_s": time_s, "instruments": instruments, "warnings": warnings}
        simulated = any(driver.identity.is_virtual for driver in stage.instruments.connected.values())
        return self.evidence.add(
            request, covered, trace, notes | {"simulated": simulated, "conditions": stage.conditions()}
        )

    def _take_with_retries(self, request: Request, stage: Stage) -> tuple[Trace, float]:
        """Measure, and after a fault connect, identify, set up and try again."""
        instruments, role = stage.instruments, request.method.role
        for attempt in range(1, TRIES + 1):
            try:
                with instruments.waiting_longer(TIMEOUT_FACTORS[attempt - 1]):
                    if attempt > 1:
                        instruments.reconnect()
                        stage.forget()
                    self._check_same_instrument(role, instruments.get(role, Driver))
                    started_s = instruments.clock.now_s()
                    stage.set(request.scene, request.path, request.method.substitutes)
                    trace = stage.checked(request.method.take(stage, request))
                is_last = attempt == TRIES or instruments.get(role, Driver).declared.driver == "operator"
                if is_last or not (trace.doubts or request.method.unmet(trace.settings)):
                    return trace, instruments.clock.now_s() - started_s
                instruments.log(role, f"! {'; '.join([*trace.doubts, *request.method.unmet(trace.settings)])}")
            except InstrumentError as error:
                if str(error) in instruments.lost.values():
                    raise
                if attempt == TRIES:
                    if isinstance(error, LinkError):
                        dead = instruments.unreachable() or role
                        instruments.lost[dead] = f"the {dead} was given up after {TRIES} tries: {error}"
                        raise InstrumentError(instruments.lost[dead]) from error
                    raise
                instruments.log(role, f"! {error}")
        raise AssertionError("unreachable")

    def _check_same_instrument(self, role: str, driver: Driver) -> None:
        """A resumed run must not mix two instruments under one calibration date."""
        now = driver.identity
        for entry in self.evidence.entries():
            then = entry.notes.get("instruments", {}).get(role)
            if then and (then["model"], then["serial"]) != (now.model, now.serial):
                raise NotMeasured(f"the {role} is now {now}, but this run began with {then['model']}, {then['serial']}")
            if then:
                return


def _can_stand_in(settings: Settings, method: Sweep) -> bool:
    """Return whether a trace with these settings shows all that the method would have shown."""
    if method.unmet(settings) or settings.signal_id != method.signal_id:
        return False
    if isinstance(method, ZeroSpan):
        is_as_fine = not exceeds(settings.dwell_s or 0.0, method.dwell_s or math.inf)
        return is_as_fine and not exceeds(method.duration_s, settings.sweep_time_s or 0.0)
    step_hz = settings.span.width / max(settings.points - 1, 1)
    is_as_fine = not exceeds(step_hz, method.step * (settings.rbw_hz or 0.0))
    return is_as_fine and not method.too_few_sweeps(settings)
