"""The keys of a limits file for this standard. The file stands for what the text calls the related standard."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from pytest_uwb.api import FieldTable, Limits, MHz, Table, kHz, levels_in
from pytest_uwb.api.keys import Angle, Drop, Duration, Frequency, Power, Range, Share, Word

from .requirements import DaaRange, DutyLimit, LbtBand, LowDutyCycle, Ramp, Region, Threshold

PROFILES = Path(__file__).parent / "profiles"


class UwbLimits(Limits):
    """What the related standard specifies, in the order of the clauses that use it."""

    defaults = PROFILES / "_standard.yaml"

    scope: Annotated[Literal["whole", "operating-range"], Word] = "whole"
    averaging: Annotated[Literal["1-ms", "repetition-time"], Word] = "1-ms"  # table 1: cases 1 and 2, or case 3
    x_db: Drop = 23.0  # 5.2.1
    permitted_range: Range | None = None
    min_bandwidth_hz: Frequency | None = Field(None, alias="min_bandwidth")
    peak_around_f_m: bool = False  # note 2 of 5.3.4.2: recordings need only show the peak around the highest mean
    x_txue: Share = 2.5  # 5.5.1
    mean_eirp: Annotated[Table, levels_in(None)] | None = None
    mean_psd: Annotated[Table, levels_in(1 * MHz)] | None = None
    peak_eirp: Annotated[Table, levels_in(None)] | None = None
    transmitter_power_dbm: Power | None = Field(None, alias="transmitter_power")  # the peak, into the antenna
    peak_psd: Annotated[Table, levels_in(50 * MHz)] | None = None
    unwanted: Annotated[Table, levels_in(1 * MHz, 100 * kHz)] | None = None
    other_emissions: Annotated[Table, levels_in(1 * MHz, 100 * kHz)] | None = None
    magnetic_field: FieldTable | None = None  # table D.1 below 30 MHz
    magnetic_field_scope: Annotated[Literal["whole", "operating-range"], Word] = "operating-range"
    out_of_band: Annotated[Table, levels_in(1 * MHz, 100 * kHz)] | None = None  # where it differs from `unwanted`

    # 5.6 and 5.7
    trp: Annotated[Table, levels_in(1 * MHz)] | None = None
    indirect: tuple[Region, ...] = ()
    sphere: Annotated[Literal["full", "half"], Word] = "full"
    angular_step_deg: Annotated[Angle, Field(ge=1, le=45)] = Field(15.0, alias="angular_step")
    # 5.8 to 5.10
    tpc_range_db: Drop | None = Field(None, alias="tpc_range")
    daa: tuple[DaaRange, ...] = ()
    daa_ramp: Ramp | None = None
    daa_n: Annotated[int, Field(ge=1, le=100)] = 5  # 5.9.2.3
    daa_m: Annotated[int, Field(ge=1, le=100)] = 10
    lbt: tuple[LbtBand, ...] = ()
    # 5.11
    duty_cycle: tuple[DutyLimit, ...] = ()
    ldc: LowDutyCycle | None = None
    disregard_time_s: Duration | None = Field(None, alias="disregard_time")  # T_dis
    threshold: Threshold | None = None  # P_thresh
    long_periods: Annotated[Literal["derived", "measured"], Word] = "derived"  # such as the hour
