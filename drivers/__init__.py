"""The built-in instrument drivers. They register through the hook that a lab's own would use."""

from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from pytest_uwb.bench.roles import Driver


@pytest.hookimpl
def pytest_uwb_drivers() -> "list[type[Driver]]":
    from .keysight_u2000x import KeysightU2000X
    from .keysight_x_series import KeysightXSeries
    from .rs_fsw import RsFsw
    from .rs_nrp import RsNrp

    return [RsFsw, KeysightXSeries, RsNrp, KeysightU2000X]
