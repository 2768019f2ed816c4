"""Any analyser, with a person at its front panel. They are told what to set, and export the trace to a file."""

import math
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from pytest_uwb.errors import NoRmsDetector, NotMeasured
from pytest_uwb.instruments.roles import Analyser
from pytest_uwb.instruments.traces import Events, Settings, Trace
from pytest_uwb.span import GHz, Span, hertz
from pytest_uwb.tolerances import SETTING_RATIO

from .operator import MAX_TRIES, ManualDriver
from .preselector import MAX_PRESELECTED_RBW_HZ

MIN_POINTS = 101
TUNING_HZ = 10.0  # an analyser rounds the frequencies that it is given
NO_TIMING = "this needs an analyser under remote control, because its sweep must start at a given moment"


class OperatorAnalyser(ManualDriver, Analyser):
    """The bench file's `resource` may name the folder into which the analyser exports."""

    frequency_range = Span(0.0, 1000 * GHz)  # the paths' ranges are the only bounds
    min_points = MIN_POINTS

    def set_up(self) -> None:
        self.max_points = self.declared.max_points
        self._dialled: Settings | None = None

    def configure(self, wanted: Settings) -> Settings:
        if wanted.detector == "rms" and not self.declared.rms_detector:
            raise NoRmsDetector()
        if wanted.rbw_hz and wanted.rbw_hz > self.declared.widest_rbw_hz:
            wanted = replace(wanted, rbw_hz=self.declared.widest_rbw_hz, vbw_hz=self.declared.widest_rbw_hz)
        points = min(max(wanted.points, self.min_points), self.max_points)
        self._dialled = replace(wanted, points=points, signal_id=False)
        if wanted.mixer:  # its signal does not pass the attenuator
            self._dialled = replace(self._dialled, attenuation_db=None)
        return self._dialled

    def start(self) -> None:
        raise NotMeasured(NO_TIMING)

    def fetch(self) -> Trace:
        raise NotMeasured(NO_TIMING)

    def sweep(self, during: Callable[[], Events] = tuple) -> Trace:
        if during is not tuple:
            raise NotMeasured(NO_TIMING)
        dialled = self._dialled
        if dialled is None:
            raise NotMeasured("sweep() needs a configure() first")
        trace, problem = None, ""
        for _ in range(MAX_TRIES):
            reply, new_files = self._ask_for_export(dialled, problem, can_keep=trace is not None)
            if trace and reply.lower() == "keep":
                return trace
            try:
                trace = self._read(self._named_file(reply, new_files), dialled)
            except NotMeasured as error:
                trace, problem = None, str(error)
                continue
            problem = _differences(trace.settings, dialled)
            if not problem:
                return trace
        if trace:  # the clause decides whether these settings serve
            return trace
        raise NotMeasured(f"the operator's export could not be used: {problem}")

    def _ask_for_export(self, dialled: Settings, problem: str, can_keep: bool) -> tuple[str, set[Path]]:
        """Return what the operator has typed, and the files that were exported meanwhile."""
        then = "Type the file's name"
        if self.declared.resource:
            then = f"Press Enter when it is in {self.declared.resource}, or type its name"
        if can_keep:
            then += ", or type keep if the analyser has no nearer setting"
        if problem:
            then = f"The last export does not serve: {problem}. {then}"
        before = self._exported_files()
        reply = self._person.operator.ask(_task(dialled, self._person.role), then)
        return reply, {file for file, _ in self._exported_files() - before}

    def _exported_files(self) -> set[tuple[Path, int]]:
        """Return each file of the export folder with the time of its last change."""
        if not self.declared.resource:
            return set()
        try:
            return {
                (file, file.stat().st_mtime_ns) for file in Path(self.declared.resource).iterdir() if file.is_file()
            }
        except OSError as error:
            raise NotMeasured(f"the analyser's export folder cannot be read: {error}") from error

    def _named_file(self, reply: str, new_files: set[Path]) -> Path:
        name = reply.strip("\"'")  # a file that is dragged into a terminal comes in quotes
        if name:
            return Path(self.declared.resource) / name
        if len(new_files) != 1:
            raise NotMeasured(f"no name was typed, and {len(new_files)} files are new")
        return new_files.pop()

    def _read(self, file: Path, dialled: Settings) -> Trace:
        trace = self._person.read_export(file, dialled)
        exported = trace.settings
        is_same_kind = bool(exported.span.width) == bool(dialled.span.width)
        if not (is_same_kind and exported.span.widened(TUNING_HZ).holds(dialled.span)):
            raise NotMeasured(f"{file.name} has the span {exported.described()['span']}")
        if dialled.mixer:
            trace = replace(trace, warnings=(*trace.warnings, "a trace exported through a mixer may show images"))
        # No export states these.
        settings = replace(exported, sweeps=dialled.sweeps, attenuation_db=dialled.attenuation_db, mixer=dialled.mixer)
        return replace(trace, settings=settings)


def _task(dialled: Settings, role: str) -> str:
    """Return the words that tell the operator what to set."""
    settings = {"sweep time": "auto"} | dialled.described()
    settings["span"] = _exact_span(dialled.span)
    if dialled.mixer:
        settings["conversion loss"] = "0 dB, or a USB mixer's own"
    elif (dialled.rbw_hz or 0.0) > MAX_PRESELECTED_RBW_HZ:
        settings["YIG preselector"] = "bypassed, unless that shows images in this span"
    listed = "; ".join(f"{name} {value}" for name, value in sorted(settings.items(), key=lambda one: one[0] != "span"))
    return (
        f"set the {role.replace('_', ' ')} to {listed}; swept, not FFT; levels in dBm with no offset or correction. "
        "Then clear the trace, sweep, check that no overload shows, and export the trace"
    )


def _exact_span(span: Span) -> str:
    if span.width:
        return f"from {span.low / 1e6:.12g} MHz to {span.high / 1e6:.12g} MHz"
    return f"zero, at {span.centre / 1e6:.12g} MHz"


def _differences(exported: Settings, dialled: Settings) -> str:
    """Return the words for each exported setting that is not as it was asked for. More points are welcome."""
    wrong = {
        "detector": exported.detector != dialled.detector,
        "trace mode": exported.trace_mode != dialled.trace_mode,
        "RBW": _differs(exported.rbw_hz, dialled.rbw_hz),
        "sweep time": _differs(exported.sweep_time_s, dialled.sweep_time_s),
        "points": exported.points < dialled.points,
    }
    has, asked = exported.described(), dialled.described()
    found = [f"it has {name} {has.get(name)}, not {asked.get(name)}" for name in wrong if wrong[name]]
    if exported.vbw_hz and exported.rbw_hz and exported.vbw_hz * SETTING_RATIO < exported.rbw_hz:
        found.append(f"its VBW of {hertz(exported.vbw_hz)} is below its RBW")
    return "; ".join(found)


def _differs(exported: float | None, dialled: float | None) -> bool:
    return bool(exported and dialled and not math.isclose(exported, dialled, rel_tol=SETTING_RATIO - 1))
