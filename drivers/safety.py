"""The guard between a request and the hardware that could harm a device."""

from pytest_uwb.errors import InstrumentError

ROOM_C = 23.0


def require_safe(value: float, safe: tuple[float, float] | None, unit: str, key: str) -> None:
    """Call it before anything is sent. `key` is where the bench file declares the range."""
    if safe is None:
        raise InstrumentError(f"{value:g} {unit} is refused: the bench file gives the instrument no {key}")
    if not safe[0] <= value <= safe[1]:
        raise InstrumentError(f"{value:g} {unit} is refused: {key} is {safe[0]:g} {unit} to {safe[1]:g} {unit}")


def resting_c(safe: tuple[float, float]) -> float:
    """Room temperature, or the nearest that is safe."""
    return min(max(ROOM_C, safe[0]), safe[1])
