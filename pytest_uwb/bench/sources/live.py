"""The source that measures: stored evidence first, then the instruments. A replay is this source without them."""

import datetime
from dataclasses import asdict, dataclass, field, replace

from pytest_uwb.bench.requests.request import Answer, Gap, Request, Taken
from pytest_uwb.bench.sources.evidence import Entry, Evidence
from pytest_uwb.bench.stage import Stage
from pytest_uwb.errors import InstrumentError, NotMeasured
from pytest_uwb.instruments.link import LinkError
from pytest_uwb.instruments.roles import Driver
from pytest_uwb.instruments.traces import Trace
from pytest_uwb.span import Span

TIMEOUT_FACTORS = (1, 4, 12)  # each try waits longer, as an analyser that aligns itself answers nothing
TRIES = len(TIMEOUT_FACTORS)
TUNING_HZ = 10.0  # instruments round the frequencies that they are given


@dataclass
class LiveSource:
    evidence: Evidence
    stage: Stage | None  # None in a replay
    on_file: bool = False
    bench_time_s: float = 0.0
    used: set[str] = field(default_factory=set)
    faults: dict[str, None] = field(default_factory=dict)  # that have left a gap in an answer, in order
    _failed: set[str] = field(default_factory=set)  # entries of this run's failures: a resumed run tries them again

    def answer(self, request: Request, measure: bool = True) -> Answer:
        answer, left = Answer(), [request.span]
        stored = self.evidence.entries(request)
        failures = [entry for entry in stored if entry.failure and (not self.stage or entry.name in self._failed)]
        for entry in [*(entry for entry in stored if not entry.failure), *reversed(failures)]:
            left = self._use(entry, left, answer)
        while left and measure and self.stage:
            left = self._use(self._measure(replace(request, span=left[0]), self.stage), left, answer)
        if left and measure:
            self.faults["the replayed run lacks a trace that today's files call for"] = None
        answer.gaps += [Gap(span, f"the replayed run has no trace with {request.method.needs(span)}") for span in left]
        return answer

    def by_settings(self, request: Request) -> Answer:
        """Answer with every stored sweep or zero span of the request's scene whose settings suit it."""
        answer = Answer()
        for entry in self.evidence.traces_like(request):
            if request.span.overlap(entry.span) and not request.method.unmet(entry.settings):
                self._use(entry, [request.span], answer)
        return answer

    def _use(self, entry: Entry, wanted: list[Span], answer: Answer) -> list[Span]:
        """Add an entry to the answer, and return what is still wanted."""
        for part in wanted:
            shared = part.overlap(entry.span)
            if shared and entry.failure:
                answer.gaps.append(Gap(shared, entry.failure, entry.cause))
                self.faults |= {entry.failure: None} if entry.notes["fault"] else {}
            elif shared:
                self.used.add(entry.name)
                name = f"{self.evidence.folder.name}/{entry.name}.json"
                answer.taken.append(Taken(self.evidence.trace(entry), shared, name, tuple(entry.notes["warnings"])))
        return [rest for part in wanted for rest in part.without([entry.span])]

    def _measure(self, request: Request, stage: Stage) -> Entry:
        now = datetime.datetime.now().astimezone().isoformat(timespec="seconds")
        try:
            trace, time_s = self._persist(request, stage)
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

    def _persist(self, request: Request, stage: Stage) -> tuple[Trace, float]:
        """Measure, and after a fault connect, identify, set up and try again."""
        instruments, role = stage.instruments, request.method.role
        for attempt in range(1, TRIES + 1):
            try:
                with instruments.waiting_longer(TIMEOUT_FACTORS[attempt - 1]):
                    if attempt > 1:
                        instruments.reconnect()
                        stage.forget()
                    self._check_same(role, instruments.get(role, Driver))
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

    def _check_same(self, role: str, driver: Driver) -> None:
        """A resumed run must not mix two instruments under one calibration date."""
        now = driver.identity
        for entry in self.evidence.entries():
            then = entry.notes.get("instruments", {}).get(role)
            if then and (then["model"], then["serial"]) != (now.model, now.serial):
                raise NotMeasured(f"the {role} is now {now}, but this run began with {then['model']}, {then['serial']}")
            if then:
                return
