"""A sweep or measurement that is under way, and the times between which it must end."""

from dataclasses import dataclass

from pytest_uwb.span import seconds

MIN_DURATION_SHARE = 0.9  # an operation cannot end in less than this share of its nominal time
CHECK_SHARE = 0.8  # after this share of that time, the instrument is asked whether it has ended too soon
MIN_POLL_S, MAX_POLL_S = 1e-3, 1.0


@dataclass
class Operation:
    """An operation that takes at least `duration_s` and at most `allowed_s`. Its times are the bench clock's."""

    began_s: float
    duration_s: float
    allowed_s: float
    ended_s: float | None = None  # when the instrument reported the end, if it has
    ended_at_once: bool = False  # it did so in its reply to the start

    @property
    def check_s(self) -> float:
        """A time at which the operation must still be running."""
        return self.began_s + CHECK_SHARE * self.duration_s

    @property
    def earliest_s(self) -> float:
        """The time at which the operation is due to end."""
        return self.began_s + self.duration_s

    @property
    def latest_s(self) -> float:
        """The time by which the operation has ended, unless something is wrong."""
        return self.began_s + self.allowed_s

    @property
    def ended_too_soon(self) -> bool:
        """Whether the instrument reported the end before the operation can have ended."""
        return self.ended_s is not None and self.ended_s - self.began_s < MIN_DURATION_SHARE * self.duration_s

    def early_end(self) -> str:
        """Return the words for an operation that has ended too soon."""
        return f"the measurement ended much sooner than the {seconds(self.duration_s)} that its settings take"

    def poll_interval_s(self, now_s: float) -> float:
        """Return the pause before the next poll. It grows with the operation's length, and with its delay."""
        interval_s = max((now_s - self.began_s) / 100, (now_s - self.earliest_s) / 4)
        return min(max(interval_s, MIN_POLL_S), MAX_POLL_S)
