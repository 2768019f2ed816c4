"""One device on its bench, for as long as its tests run."""

import datetime
from collections.abc import Callable, Collection
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path

from pytest_uwb import checksums
from pytest_uwb.bench.bench import Bench
from pytest_uwb.bench.requests.request import Source
from pytest_uwb.bench.scene import Scene
from pytest_uwb.bench.sources.apparatus import before_scope
from pytest_uwb.bench.sources.evidence import Evidence
from pytest_uwb.bench.sources.if_output import IfSource
from pytest_uwb.bench.sources.live import LiveSource
from pytest_uwb.bench.sources.operator_exports import OperatorExports
from pytest_uwb.bench.sources.recorded import RecordedSource
from pytest_uwb.bench.sources.scope import ScopeSource
from pytest_uwb.bench.stage import Stage
from pytest_uwb.calibration.curve import load_curve
from pytest_uwb.calibration.path import Validity
from pytest_uwb.declare.device import Mode
from pytest_uwb.errors import NotMeasured
from pytest_uwb.instruments.connections import Instruments
from pytest_uwb.instruments.operator import Operator
from pytest_uwb.procedures.checks import BenchChecks
from pytest_uwb.run import inputs, locks, predictions
from pytest_uwb.run.setup import Setup
from pytest_uwb.verdicts.context import Run
from pytest_uwb.verdicts.judge import Judge
from pytest_uwb.verdicts.mitigations import Mitigations
from pytest_uwb.verdicts.results import Result
from pytest_uwb.verdicts.rules import Rules


class Station:
    """The sources, the evidence and the results of one device."""

    def __init__(
        self,
        setup: Setup,
        folder: Path,
        operator: Operator | None = None,
        progress: Callable[[str, float], None] = lambda text, expected_s: None,
        replay: bool = False,
        hands_on: bool = False,
    ) -> None:
        self.setup, self.folder, self.replay = setup, folder, replay
        self.hands_on = hands_on
        self.results: list[Result] = []
        self.recorded: dict[str, RecordedSource] = {}  # by mode
        self.validity = {role: Validity() for role in map(str, setup.bench.instruments)}
        for role, entry in setup.bench.instruments.items():
            self.validity[role].check(
                f"the calibration of the {role.replace('_', ' ')}", entry.calibrated_until, setup.today
            )
        if (victim := setup.bench.victim) and "generator" in self.validity:
            dates = [victim.antenna.calibrated_until] * bool(victim.antenna.gain)
            for until in dates + [element.calibrated_until for element in victim.chain]:
                self.validity["generator"].check("the calibration of a part of the victim's feed", until, setup.today)
        if "scope" in self.validity:  # with the software receiver, it stands in for a missing analyser
            self.validity.setdefault("analyser", self.validity["scope"])
        self._stack = ExitStack()
        self._progress = progress
        self.evidence = Evidence(folder)
        inputs.keep(setup.files, folder)
        self.instruments = Instruments(
            setup.bench, setup.extensions.drivers, operator or Operator(), self._open, self._log, progress
        )
        self.instruments.read_export = OperatorExports(setup.extensions.readers, folder).read

    @cached_property
    def live(self) -> LiveSource:
        extensions = self.setup.extensions
        stage = Stage(
            self.setup.device,
            self.instruments,
            extensions.switch_device,
            extensions.switch_path,
            extensions.switch_peer,
            extensions.meets_criterion,
            hands_on=self.hands_on,
            has_hooks=extensions.has_switching_hooks,
        )
        live_stage, scope = None if self.replay else stage, self.setup.bench.instruments.get("scope")
        if scope is None or scope.if_output is None:
            return LiveSource(self.evidence, live_stage)
        gain = load_curve(scope.if_output.gain, extensions.readers)
        return IfSource(
            self.evidence,
            live_stage,
            device=self.setup.device,
            output=scope.if_output,
            gain=gain,
            progress=self._progress,
        )

    @cached_property
    def _measuring(self) -> Source:
        declared = self.setup.bench.instruments
        if "analyser" in declared or "scope" not in declared:
            return self.live
        periods_s = {mode.name: mode.repetition_time_s for mode in self.setup.device.modes}
        apparatus = {path.name: before_scope(declared["scope"].jitter_s, path.field) for path in self.setup.bench.paths}
        return ScopeSource(self.live, declared["scope"], periods_s, self._progress, apparatus)

    def bench(self, mode: Mode, scene: Scene) -> Bench:
        """Return the bench of a scene: the mode's recordings if it has any, and else the instruments."""
        setup = self.setup
        if mode.recordings and mode.name not in self.recorded:
            names = inputs.names(setup.files)
            evidence = {one.file: f"{self.folder.name}/{names[one.file.resolve()]}" for one in mode.recordings}
            self.recorded[mode.name] = RecordedSource(setup.read_recordings(mode), evidence, self._progress)
        source = self.recorded[mode.name] if mode.recordings else self._measuring
        device = setup.device.model_copy(update={"simulation": None})
        return Bench(setup.bench, setup.paths, self.validity, source, scene, device)

    def judge(
        self, labels: dict[str, str], rules: Rules, mode: Mode, scene: Scene, measurands: Collection[str]
    ) -> Judge:
        """Return the judge of one test. `measurands` are those of all the selected tests."""
        setup = self.setup
        bench = self.bench(mode, scene)
        case = (mode.name, labels.get("parameters", ""))
        earlier = [result for result in self.results if (result.mode, result.parameters) == case]
        mitigations = Mitigations(setup.extensions.mitigations, setup.device.mitigations, earlier, mode.band)
        run = Run(tuple(self.results), setup.limits, measurands, self._used_paths, self._store)
        judge = Judge(labels, rules, bench, mode, mitigations, BenchChecks(bench), run)
        if self.setup.is_prediction:
            judge.assume(*predictions.assumptions_of(mode))
        return judge

    def _used_paths(self) -> set[str]:
        measured = {entry.notes["request"]["path"] for entry in self.evidence.entries()}
        return measured | {one.path for source in self.recorded.values() for one in source.placed}

    def _store(self, name: str, data: bytes) -> str:
        checksums.add(self.folder, name, data)
        return f"{self.folder.name}/{name}"

    def _open(self) -> dict[str, str]:
        """Lock the instruments or start the virtual ones, and return where those listen."""
        if self.replay:
            raise NotMeasured("a replay has no instruments")
        locks.hold(self.setup.real_resources, self._stack)
        self._traffic = self._stack.enter_context(
            (self.folder / "traffic.log").open("a", encoding="utf-8", buffering=1)
        )
        if not self.setup.is_virtual:
            return {}
        virtual = self.setup.virtual_bench()
        self._stack.callback(virtual.stop)
        return {str(role): resource for role, resource in virtual.start().items()}

    def _log(self, role: str, line: str) -> None:
        try:
            self._traffic.write(f"{datetime.datetime.now().isoformat(timespec='milliseconds')} {role} {line}\n")
        except OSError:  # a full disk must not keep an instrument from being made safe; the evidence will report it
            return

    def close(self) -> list[str]:
        """Make the instruments safe and disconnect. Return what could not be made safe."""
        try:
            return self.instruments.close()
        finally:
            try:
                self._stack.close()
            except OSError:  # the log's last lines, on a full disk
                self._stack = ExitStack()
