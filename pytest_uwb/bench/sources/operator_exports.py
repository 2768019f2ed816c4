"""The files that an operator exports during a run. Each is read as a recording is, and kept with the evidence."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pytest_uwb import checksums
from pytest_uwb.bench.sources.exports import Export, read_exports
from pytest_uwb.declare.device import Recording
from pytest_uwb.declare.model import KeyProblem
from pytest_uwb.errors import InputError, NotMeasured
from pytest_uwb.instruments.traces import Settings, Trace
from pytest_uwb.readers.files import Reader

FOLDER = "exports"
NAME_DIGITS = 16  # of the file's SHA-256
# The settings that a file may leave unstated, with their names on the front panel.
SETTINGS = {
    "detector": "detector",
    "rbw_hz": "RBW",
    "vbw_hz": "VBW",
    "trace_mode": "trace mode",
    "sweep_time_s": "sweep time",
}


@dataclass(frozen=True)
class OperatorExports:
    """The exports of one device. `folder` is that of its evidence."""

    readers: Sequence[Reader]
    folder: Path

    def read(self, file: Path, dialled: Settings) -> Trace:
        """Return the file's trace, or raise `NotMeasured` with the reason why it cannot serve.

        A setting in the file's header counts. For any other, the operator's word counts that it was as `dialled`.
        """
        stated = self._export(file, dialled, {}).trace.settings
        unstated = {key: getattr(dialled, key) for key in SETTINGS if getattr(stated, key) is None}
        if stated.detector == "average" and dialled.detector == "rms":  # some makers' RMS is an average of power
            unstated["detector"] = "rms"
        export = self._export(file, dialled, unstated)
        if export.simulated:
            raise NotMeasured(f"{file.name} comes from the virtual bench")
        if export.corrected:
            raise NotMeasured(f"{file.name} is corrected already ({export.corrected}), which the path would do again")
        self._keep(file)
        warnings = list(export.warnings)
        if names := [SETTINGS[key] for key, value in unstated.items() if value]:
            warnings.append(f"the operator set these by hand, and no export confirms them: {', '.join(names)}")
        return replace(export.trace, warnings=tuple(warnings))

    def _export(self, file: Path, dialled: Settings, keys: dict[str, Any]) -> Export:
        """Read the one trace that the file holds, or the one among several that has the dialled detector and mode."""
        recording = Recording.model_construct(file=file, centre_hz=dialled.span.centre, **keys)
        try:
            exports = read_exports(recording, self.readers)
        except InputError as error:
            raise NotMeasured(str(error)) from error
        except KeyProblem as problem:
            raise NotMeasured(f"{file.name} does not suit ({problem.location[0]}): {problem}") from problem
        if len(exports) > 1:
            wanted = (dialled.detector, dialled.trace_mode)
            exports = [one for one in exports if (one.trace.settings.detector, one.trace.settings.trace_mode) == wanted]
        if len(exports) != 1 or exports[0].is_line:
            raise NotMeasured(f"{file.name} must hold one trace, with no rows missing")
        return exports[0]

    def _keep(self, file: Path) -> None:
        """Store a copy. No two sweeps give the same noise, so a file that is stored already is an old one."""
        name = f"{FOLDER}/{checksums.digest(file)[:NAME_DIGITS]}"
        if any(listed.startswith(name) for listed in checksums.listed(self.folder)):
            raise NotMeasured(f"{file.name} holds a trace that was given before")
        checksums.add(self.folder, name + file.suffix.lower(), file.read_bytes())
