"""Starts a run: loads and checks every file, opens the run folder, and registers the plugin's working parts."""

import datetime
from pathlib import Path

import pytest

from pytest_uwb.errors import InputError
from pytest_uwb.plugin import distribution, hooks
from pytest_uwb.plugin.collection import Collection
from pytest_uwb.plugin.outputs import Outputs
from pytest_uwb.plugin.running import Running
from pytest_uwb.report.files import read_record
from pytest_uwb.run import folder
from pytest_uwb.run.extensions import Extensions
from pytest_uwb.run.recorder import Recorder, new_record, now
from pytest_uwb.run.setup import BenchChoice, Setup, bench_named, load_setups


def start(config: pytest.Config) -> None:
    try:
        extensions = hooks.gather(config)
        config.pluginmanager.import_plugin("pytest_uwb.fixtures")
        if hasattr(config, "workerinput"):
            _start_worker(config, extensions)
        else:
            _start_controller(config, extensions)
    except InputError as error:
        raise pytest.UsageError(str(error)) from None


def bench_choice(config: pytest.Config, given: str | None) -> BenchChoice:
    fallback, ini_folder = config.getini("uwb_bench"), config.inipath.parent if config.inipath else Path()
    return BenchChoice(
        bench_named(given, Path()) if given else None, bench_named(fallback, ini_folder) if fallback else None
    )


def _start_worker(config: pytest.Config, extensions: Extensions) -> None:
    order = distribution.receive(config)
    setups = load_setups(order.devices, order.choice, extensions, order.today)
    collection = Collection(config, extensions, setups)
    config.pluginmanager.register(collection, "uwb-collection")
    running = Running(config, collection, order.folder, ship_evidence=order.is_remote)
    config.pluginmanager.register(running, "uwb-running")


def _start_controller(config: pytest.Config, extensions: Extensions) -> None:
    option, here = config.option, config.invocation_params.dir
    resume, replay, out = (
        here / name if name else None for name in (option.uwb_resume, option.uwb_replay, option.uwb_out)
    )
    if resume and (replay or (out and out.resolve() != resume.resolve())):
        raise InputError("--uwb-resume goes on in its own folder, so it takes neither --uwb-replay nor --uwb-out")
    if option.uwb_redo and not resume:
        raise InputError("--uwb-redo needs --uwb-resume")
    earlier = read_record(resume or replay or here) if resume or replay else None
    # A replay asks whether calibrations held when the evidence was taken.
    today = datetime.date.fromisoformat(earlier.measured_on) if replay and earlier else datetime.date.today()

    choice = bench_choice(config, option.uwb_bench)
    setups = load_setups([Path(name) for name in option.uwb_euts], choice, extensions, today)
    _read_recordings(config, setups)
    recorder = Recorder(new_record(option.uwb_decision_rule == "guarded"), here)
    recorder.record.measured_on = today.isoformat()
    recorder.declare(setups)
    if replay and earlier:
        recorder.record.notes = [
            f"a replay of run {earlier.number}, with no instrument",
            *folder.replayable(replay, setups),
        ]
    if resume and earlier:
        folder.resumable(resume, setups, [eut.name for eut in earlier.euts])
        recorder.record.number, recorder.record.started = earlier.number, earlier.started
        recorder.record.notes = [*earlier.notes, f"resumed on {now()}"]
        recorder.record.notes += [f"clause {clause} was measured again" for clause in option.uwb_redo or ()]

    collection = Collection(config, extensions, setups)
    collection.check_options()
    config.pluginmanager.register(collection, "uwb-collection")
    if option.collectonly or option.markers or option.showfixtures or option.setuponly or option.setupplan:
        return
    recorder.folder = folder.reopen(resume) if resume else folder.create(out, here)
    if replay:
        folder.copy_evidence(replay, recorder.folder, setups)
    recorder.save()
    config.pluginmanager.register(Outputs(config, collection, recorder), "uwb-outputs")
    config.pluginmanager.register(Running(config, collection, recorder.folder), "uwb-running")
    if config.pluginmanager.hasplugin("xdist"):
        order = distribution.Order([setup.device_document.path for setup in setups], choice, today, recorder.folder)
        config.pluginmanager.register(distribution.Distribution(order, setups), "uwb-distribution")


def _read_recordings(config: pytest.Config, setups: list[Setup]) -> None:
    """To find a bad one now. Workers that touch no instrument find it soon enough, and share the reading."""
    if distribution.is_distributed(config) and not any(setup.is_live for setup in setups):
        return
    for setup in setups:
        for mode in setup.device.modes:
            setup.read_recordings(mode, keep=setup is setups[0])
