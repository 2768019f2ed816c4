"""The key `settings`, and the level that goes with it."""

from typing import Annotated, Any

from pydantic import PlainValidator, ValidationInfo

from pytest_uwb.declare.model import KeyProblem
from pytest_uwb.declare.quantities import Level, level
from pytest_uwb.declare.settings.hrp import HrpSettings
from pytest_uwb.declare.settings.radar import RadarSettings
from pytest_uwb.span import MHz

MIN_LEVEL_DBM, MAX_LEVEL_DBM = -100.0, 75.0


def _of_its_kind(data: Any, info: ValidationInfo) -> HrpSettings | RadarSettings:
    keys = {key.lower() for key in data} if isinstance(data, dict) else set()
    if isinstance(data, str) or "file" in keys:
        return RadarSettings.model_validate(data, context=info.context)
    if "type" in keys:
        return HrpSettings.model_validate(data, context=info.context)
    raise ValueError("expected {file: ...} with a radar's settings file, or {type: 802.15.4z, ...}")


ChipSettings = Annotated[HrpSettings | RadarSettings, PlainValidator(_of_its_kind)]
ChipLevel = Annotated[Level, PlainValidator(level)]  # a density for UWB frames, a power for a radar


def check_level(level: Level, settings: HrpSettings | RadarSettings) -> None:
    """Raise KeyProblem unless the level is of the kind that goes with these settings."""
    if isinstance(settings, HrpSettings) and level.per_hz != MHz:
        raise KeyProblem("state the highest mean e.i.r.p. density in 1 MHz, such as -42 dBm/MHz", "level")
    if isinstance(settings, RadarSettings) and level.per_hz:
        raise KeyProblem("state the e.i.r.p. of one transmitter while it is on, such as 12 dBm", "level")
    if not MIN_LEVEL_DBM <= level.dbm <= MAX_LEVEL_DBM:
        raise KeyProblem(f"expected a level from {MIN_LEVEL_DBM:g} to {MAX_LEVEL_DBM:g} dBm", "level")
