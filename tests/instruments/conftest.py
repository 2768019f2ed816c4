"""The link and the contract are tested against the same scripted instruments as the drivers."""

from ..drivers.conftest import (  # noqa: F401
    clock,
    connect,
    either_analyser,
    either_sensor,
    fsw,
    nrp,
    scripted,
    serve,
    u2000x,
    x_series,
)
