"""The guard between a request and the hardware that could harm a device."""

from pytest_uwb.errors import InstrumentError

ROOM_C = 23.0


def require_safe(value: float, safe: tuple[float, float] | None, unit: str, key: str) -> None:
    """Raise `InstrumentError` unless `value` lies within the range `safe`, both in `unit`.

    Call it before anything is sent. `key` names the range in the bench file.
    """
    if safe is None:
        raise InstrumentError(f"{value:g} {unit} is refused: the bench file gives the instrument no {key}")
    if not safe[0] <= value <= safe[1]:
        raise InstrumentError(f"{value:g} {unit} is refused: {key} is {safe[0]:g} {unit} to {safe[1]:g} {unit}")


def idle_temperature_c(safe: tuple[float, float]) -> float:
    """Return room temperature in °C, or the nearest temperature that is safe."""
    return min(max(ROOM_C, safe[0]), safe[1])
