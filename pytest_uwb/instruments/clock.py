"""Bench time. Everything that waits does so here, so that an hour's soak on the virtual bench takes no time."""

import time


class Clock:
    def now_s(self) -> float:
        return time.monotonic()

    def sleep(self, duration_s: float) -> None:
        time.sleep(duration_s)
