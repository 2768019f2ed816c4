"""Bench time. Everything that waits does so here, so that an hour's soak on the virtual bench takes no time."""

import time


class Clock:
    """The time of the bench. A driver waits with this clock, never with `time.sleep`."""

    def now_s(self) -> float:
        """Return the time in seconds from an arbitrary start. It never goes back."""
        return time.monotonic()

    def sleep(self, duration_s: float) -> None:
        """Wait for `duration_s` seconds."""
        time.sleep(duration_s)
