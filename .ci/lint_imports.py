"""Checks the import rules in pyproject.toml.

import-linter reads a package as one folder, so the source is first copied into the layout in which it installs.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

with tempfile.TemporaryDirectory() as scratch:
    package = Path(scratch, "pytest_uwb")
    shutil.copytree(ROOT / "pytest_uwb", package)
    for name in ("suites", "drivers", "fixtures"):
        shutil.copytree(ROOT / name, package / name)
    program = shutil.which("lint-imports", path=Path(sys.executable).parent) or "lint-imports"
    command = [program, "--no-cache", str(ROOT / "pyproject.toml")]
    sys.exit(subprocess.run(command, cwd=scratch, env=os.environ | {"PYTHONPATH": scratch}).returncode)
