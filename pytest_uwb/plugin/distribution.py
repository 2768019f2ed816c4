"""pytest-xdist: a device stays on one worker, and so does a real bench."""

import datetime
import shutil
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations
from pathlib import Path, PurePosixPath
from typing import Any

import pytest

from pytest_uwb.checksums import write_whole
from pytest_uwb.plugin.cases import id_safe
from pytest_uwb.run import inputs, locks
from pytest_uwb.run.setup import Setup
from pytest_uwb.run.trust import BenchChoice
from pytest_uwb.simulator.built_in import BUILT_IN


@dataclass(frozen=True)
class WorkerInput:
    """What a worker needs to load the same run."""

    devices: list[Path]
    choice: BenchChoice
    today: datetime.date
    folder: Path
    is_remote: bool = False


def is_distributed(config: pytest.Config) -> bool:
    """Return whether pytest-xdist runs the tests on workers."""
    return getattr(config.option, "dist", "no") != "no" and bool(config.option.tx)


class Distribution:
    """The controller's side: it tells each worker what to load, and which tests belong together."""

    def __init__(self, worker_input: WorkerInput, setups: Sequence[Setup]) -> None:
        self.worker_input, self.setups = worker_input, setups

    @pytest.hookimpl(optionalhook=True)
    def pytest_configure_node(self, node: Any) -> None:
        """Tell a worker what to load. One on another machine shares no folder, so it is sent the files."""
        run, is_remote = self.worker_input, not node.gateway.spec.popen
        if is_remote and (node.config.option.uwb_resume or node.config.option.uwb_replay):
            raise pytest.UsageError("--uwb-resume and --uwb-replay need workers that share this machine's folders")
        names = inputs.names(self._users_files()) if is_remote else {}
        built_in = {path.resolve(): name for name, path in BUILT_IN.items()}

        def name_on_worker(path: Path | None) -> str | None:
            if path is None:
                return None
            return built_in.get(path.resolve()) or names.get(path.resolve()) or str(path.resolve())

        node.workerinput["uwb"] = {
            "devices": [name_on_worker(path) for path in run.devices],
            "benches": [name_on_worker(run.choice.given), name_on_worker(run.choice.fallback)],
            "libraries": [run.choice.library, run.choice.fallback_library],
            "untrusted": run.choice.untrusted,
            "today": run.today.isoformat(),
            "folder": None if is_remote else str(run.folder),
            "files": {name: file.read_bytes() for file, name in names.items()},
        }

    def _users_files(self) -> list[Path]:
        files = (file for setup in self.setups for file in setup.files if not inputs.is_bundled(file))
        return list(dict.fromkeys(files))

    @pytest.hookimpl(optionalhook=True, tryfirst=True)
    def pytest_xdist_make_scheduler(self, config: pytest.Config, log: Any) -> Any:
        """Return a scheduler that keeps each group of devices on one worker."""
        from xdist.scheduler import LoadScopeScheduling

        groups = _groups(self.setups)

        class ByBench(LoadScopeScheduling):  # type: ignore[misc]
            def _split_scope(self, nodeid: str) -> str:
                return _group_of(nodeid, groups)

        return ByBench(config, log)


def _groups(setups: Sequence[Setup]) -> dict[str, str]:
    """Return the group of each device, by its name in test ids. Devices that share an instrument share a group."""
    groups: dict[str, str] = {}
    for setup in setups:
        members = [id_safe(setup.name), *(f"at {locks.address(resource)}" for resource in setup.real_resources)]
        joined = {groups[member] for member in members if member in groups}
        groups.update({member: members[0] for member, group in groups.items() if group in joined})
        groups.update(dict.fromkeys(members, members[0]))
    return groups


def _group_of(test: str, groups: dict[str, str]) -> str:
    """Return a test's group. In its id, hyphens join the user's own parameters to the device's name on either side."""
    for part in test.partition("[")[2].removesuffix("]").split(","):
        words = part.split("-")
        names = ("-".join(words[start:stop]) for start, stop in combinations(range(len(words) + 1), 2))
        if known := [name for name in names if name in groups]:
            return groups[max(known, key=len)]
    return test


def receive(config: pytest.Config) -> WorkerInput:
    """On a worker, return what the controller has sent. Input files are unpacked into a temporary folder."""
    sent = config.workerinput["uwb"]  # type: ignore[attr-defined]
    root = Path()
    if sent["folder"] is None:
        root = Path(tempfile.mkdtemp(prefix="pytest-uwb-"))
        config.add_cleanup(lambda: shutil.rmtree(root, ignore_errors=True))
        unpack(sent["files"], root)
    given, fallback = (name and (BUILT_IN.get(name) or root / name) for name in sent["benches"])
    today, folder = datetime.date.fromisoformat(sent["today"]), Path(sent["folder"] or root / "run")
    library, fallback_library = sent["libraries"]
    choice = BenchChoice(given, fallback, library, fallback_library, sent["untrusted"])
    return WorkerInput([root / name for name in sent["devices"]], choice, today, folder, not sent["folder"])


@dataclass
class Shipper:
    """Tracks which files of a remote worker's run folder the controller has."""

    _sent: dict[Path, tuple[int, int]] = field(default_factory=dict)

    def news(self, run: Path, evidence: Path) -> dict[str, bytes]:
        """Return the evidence files that are new or changed since the last call, by their names in the run folder."""
        stamps = {
            file: (file.stat().st_size, file.stat().st_mtime_ns) for file in evidence.rglob("*") if file.is_file()
        }
        # The list of digests goes last, so that it never names a file that has not arrived.
        changed = sorted((file for file in stamps if self._sent.get(file) != stamps[file]), key=lambda f: not f.suffix)
        self._sent = stamps
        return {file.relative_to(run).as_posix(): file.read_bytes() for file in changed}


def unpack(files: dict[str, bytes], folder: Path) -> None:
    """Write files that another machine has sent. A name that leads out of the folder is refused."""
    for name, data in files.items():
        if not (target := folder.joinpath(*PurePosixPath(name).parts)).resolve().is_relative_to(folder.resolve()):
            raise OSError(f"refusing to write {name} outside {folder}")
        write_whole(target, data)
