"""Starts a run: loads and checks every file, opens the run folder, and registers the plugin's working parts."""

import datetime
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import pytest

from pytest_uwb.errors import InputError
from pytest_uwb.plugin import distribution, hooks
from pytest_uwb.plugin.arguments import DirectArguments
from pytest_uwb.plugin.collection import Collection
from pytest_uwb.plugin.options import bench_choice, is_set
from pytest_uwb.plugin.outputs import Outputs
from pytest_uwb.plugin.running import Running
from pytest_uwb.report.files import read_record
from pytest_uwb.run import folder
from pytest_uwb.run.extensions import Extensions
from pytest_uwb.run.loading import load_setups
from pytest_uwb.run.recorder import Recorder, new_record, now
from pytest_uwb.run.setup import Setup
from pytest_uwb.verdicts.record import Record


def start(config: pytest.Config) -> None:
    """Start a run on the controller or on a worker. Bad input becomes pytest's usage error, with exit code 4."""
    try:
        extensions = hooks.gather_extensions(config)
        config.pluginmanager.import_plugin("pytest_uwb.fixtures")
        if hasattr(config, "workerinput"):
            _start_worker(config, extensions)
        else:
            _start_controller(config, extensions)
    except InputError as error:
        raise pytest.UsageError(str(error)) from None


def _start_worker(config: pytest.Config, extensions: Extensions) -> None:
    worker_input = distribution.receive(config)
    setups = load_setups(worker_input.devices, worker_input.choice, extensions, worker_input.today)
    collection = Collection(config, extensions, setups)
    _register_collection(config, collection)
    running = Running(config, collection, worker_input.folder, ship_evidence=worker_input.is_remote)
    config.pluginmanager.register(running, "uwb-running")


def _register_collection(config: pytest.Config, collection: Collection) -> None:
    config.pluginmanager.register(collection, "uwb-collection")
    config.pluginmanager.register(DirectArguments(collection), "uwb-arguments")


class _Folders(NamedTuple):
    """The folders that --uwb-resume, --uwb-replay and --uwb-out name."""

    resume: Path | None
    replay: Path | None
    out: Path | None


def _start_controller(config: pytest.Config, extensions: Extensions) -> None:
    option, folders = config.option, _folders(config)
    earlier_folder = folders.resume or folders.replay
    earlier = read_record(earlier_folder) if earlier_folder else None
    today = datetime.date.today()
    if folders.replay and earlier:  # a replay asks whether calibrations held when the evidence was taken
        today = datetime.date.fromisoformat(earlier.measured_on)

    choice = bench_choice(config)
    setups = load_setups([Path(name) for name in option.uwb_euts], choice, extensions, today)
    if not folders.replay:
        for setup in setups:
            setup.check_library()
    _read_recordings(config, setups)
    record = new_record(guarded=option.uwb_decision_rule == "guarded", strict=is_set(config, "uwb_strict"))
    recorder = Recorder(record, config.invocation_params.dir)
    recorder.record.measured_on = today.isoformat()
    recorder.declare(setups)
    if earlier:
        _link_to_earlier_run(recorder.record, earlier, folders, setups, option.uwb_redo or ())

    collection = Collection(config, extensions, setups)
    collection.check_options()
    _register_collection(config, collection)
    if _runs_no_test(config):
        return
    recorder.folder = _open_run_folder(folders, config.invocation_params.dir, setups)
    recorder.save()
    config.pluginmanager.register(Outputs(config, collection, recorder), "uwb-outputs")
    config.pluginmanager.register(Running(config, collection, recorder.folder), "uwb-running")
    if config.pluginmanager.hasplugin("xdist"):
        devices = [setup.device_document.path for setup in setups]
        worker_input = distribution.WorkerInput(devices, choice, today, recorder.folder)
        config.pluginmanager.register(distribution.Distribution(worker_input, setups), "uwb-distribution")


def _folders(config: pytest.Config) -> _Folders:
    option, here = config.option, config.invocation_params.dir
    names = (option.uwb_resume, option.uwb_replay, option.uwb_out)
    resume, replay, out = (here / name if name else None for name in names)
    if resume and (replay or (out and out.resolve() != resume.resolve())):
        raise InputError("--uwb-resume goes on in its own folder, so it takes neither --uwb-replay nor --uwb-out")
    if option.uwb_redo and not resume:
        raise InputError("--uwb-redo needs --uwb-resume")
    return _Folders(resume, replay, out)


def _link_to_earlier_run(
    record: Record, earlier: Record, folders: _Folders, setups: list[Setup], clauses_to_redo: Sequence[str]
) -> None:
    """Check that the earlier run can be replayed or resumed with today's files, and say so in the new record."""
    if folders.replay:
        changed_files = folder.check_replayable(folders.replay, setups)
        record.notes = [f"a replay of run {earlier.number}, with no instrument", *changed_files]
    if folders.resume:
        folder.check_resumable(folders.resume, setups, [eut.name for eut in earlier.euts])
        record.number, record.started = earlier.number, earlier.started
        record.notes = [*earlier.notes, f"resumed on {now()}"]
        record.notes += [f"clause {clause} was measured again" for clause in clauses_to_redo]


def _runs_no_test(config: pytest.Config) -> bool:
    option = config.option
    return any((option.collectonly, option.markers, option.showfixtures, option.setuponly, option.setupplan))


def _open_run_folder(folders: _Folders, here: Path, setups: list[Setup]) -> Path:
    if folders.resume:
        return folder.reopen(folders.resume)
    run = folder.create(folders.out, here)
    if folders.replay:
        folder.copy_evidence(folders.replay, run, setups)
    return run


def _read_recordings(config: pytest.Config, setups: list[Setup]) -> None:
    """Read every recording, so that a bad one is found before an instrument is touched.
    Where no device needs an instrument, the workers share that work.
    """
    if distribution.is_distributed(config) and not any(setup.is_live for setup in setups):
        return
    for setup in setups:
        for mode in setup.device.modes:
            setup.read_recordings(mode, keep=setup is setups[0])
