"""--uwb-untrusted: no ini file, conftest.py or test in a customer's folder may take effect."""

import glob
from collections.abc import Iterator, Sequence
from pathlib import Path

import pytest

_SAFE_CALL = (
    "Keep the customer's files in a folder of their own, whose name does not start with `test`. Start pytest outside "
    "that folder, and write the option with its = sign: pytest -c lab.ini --eut=customer/device.yaml --uwb-untrusted"
)


def guard(config: pytest.Config) -> None:
    """With --uwb-untrusted, refuse to start if pytest has adopted a customer's ini file or would load their code."""
    option = config.known_args_namespace
    if not option.uwb_euts or not _is_on(config):
        return
    here = config.invocation_params.dir
    folders = [(here / name).parent.resolve() for name in option.uwb_euts]
    adopted = [config.inipath] if config.inipath and not option.inifilename else []
    if not option.noconftest:
        adopted += _first_conftests(config)
    for file in adopted:
        if _lies_in(file, folders):
            raise pytest.UsageError(f"{file}: pytest would use this file of an untrusted folder. {_SAFE_CALL}")
    config.pluginmanager.register(_NoCollection(folders), "uwb-untrusted")


def _is_on(config: pytest.Config) -> bool:
    try:
        return bool(config.known_args_namespace.uwb_untrusted or config.getini("uwb_untrusted"))
    except (ValueError, TypeError):
        raise pytest.UsageError(f"{config.inipath}: uwb_untrusted: expected true or false") from None


def _first_conftests(config: pytest.Config) -> Iterator[Path]:
    """Yield the paths that pytest is given, and each conftest.py that it loads before it collects."""
    here = config.invocation_params.dir
    given = [here / name.partition("::")[0] for name in config.known_args_namespace.file_or_dir]
    yield from given
    configured = [path for name in config.getini("testpaths") for path in _matches(config.rootpath, name)]
    for start in (here, *given, *configured):
        for folder in (start, *start.parents, *start.glob("test*")):
            if (folder / "conftest.py").is_file():
                yield folder / "conftest.py"


def _matches(root: Path, pattern: str) -> list[Path]:
    return [root / name for name in glob.glob(pattern, root_dir=root, recursive=True)]  # noqa: PTH207 - may be absolute


def _lies_in(file: Path, folders: Sequence[Path]) -> bool:
    """A link in the customer's folder counts, wherever it leads."""
    places = (file.parent.resolve() / file.name, file.resolve())
    return any(place.is_relative_to(folder) for place in places for folder in folders)


class _NoCollection:
    """Keeps pytest out of the customers' folders when it collects the lab's own tests."""

    def __init__(self, folders: Sequence[Path]) -> None:
        self.folders = folders

    @pytest.hookimpl(tryfirst=True)
    def pytest_ignore_collect(self, collection_path: Path) -> bool | None:
        return _lies_in(collection_path, self.folders) or None
