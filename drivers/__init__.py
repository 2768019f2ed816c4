"""The built-in instrument drivers. They register through the hook that a lab's own would use."""

from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from pytest_uwb.instruments.roles import Driver


@pytest.hookimpl
def pytest_uwb_drivers() -> "list[type[Driver]]":
    """Return the drivers that come with the package."""
    from .espec_p300 import EspecP300
    from .ets_2090 import Ets2090Mast, Ets2090Turntable
    from .keysight_e36300 import KeysightE36300
    from .keysight_infiniium import KeysightInfiniium
    from .keysight_mxg import KeysightMxg
    from .keysight_u2000x import KeysightU2000X
    from .keysight_x_series import KeysightXSeries
    from .maturo_ncd import MaturoNcdMast, MaturoNcdTurntable
    from .operator import OperatorChamber, OperatorMast, OperatorSupply, OperatorTurntable
    from .operator_analyser import OperatorAnalyser
    from .rs_fsw import RsFsw
    from .rs_hmp import RsHmp
    from .rs_nrp import RsNrp, RsNrx
    from .rs_rto import RsRto
    from .rs_smw import RsSmw
    from .tektronix_dpo import TektronixDpo
    from .watlow_f4t import WatlowF4T

    return [
        *(RsFsw, KeysightXSeries, OperatorAnalyser),
        *(RsNrp, RsNrx, KeysightU2000X),
        *(RsSmw, KeysightMxg),
        *(TektronixDpo, KeysightInfiniium, RsRto),
        *(Ets2090Turntable, Ets2090Mast, MaturoNcdTurntable, MaturoNcdMast),
        *(KeysightE36300, RsHmp),
        *(EspecP300, WatlowF4T),
        *(OperatorTurntable, OperatorMast, OperatorSupply, OperatorChamber),
    ]
