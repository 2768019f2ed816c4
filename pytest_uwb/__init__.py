"""Radio standards as pytest suites. The names that extensions may rely on are in `pytest_uwb.api`."""

from pathlib import Path

__version__ = "0.2.0"

# `python -m pytest` inside a checkout imports this folder, beside which suites/, fixtures/ and drivers/ lie unmapped.
_checkout = Path(__file__).parent.parent
if (_checkout / "pyproject.toml").is_file() and (_checkout / "suites").is_dir():
    __path__.append(str(_checkout))
