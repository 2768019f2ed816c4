"""The dates until which a site's verification and each calibration hold."""

import datetime
from dataclasses import dataclass, field
from typing import Literal

from pytest_uwb.doubts import Doubt, of_kind

Certificate = Literal["calibration", "verification"]


@dataclass
class Validity:
    """What is wrong with the papers of a path or an instrument.

    An expired date is one of the `doubts`, which void a result. A missing date is only one of the `notes`.
    """

    doubts: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def check(
        self, what: str, until: datetime.date | None, today: datetime.date, kind: Certificate = "calibration"
    ) -> None:
        """Record a date that is missing or has passed. `what` names the certificate in words."""
        if until is None:
            self.notes.append(Doubt(f"no date is stated for {what}", kind))
        elif until < today:
            self.doubts.append(Doubt(f"{what} expired on {until}", kind))

    def expired(self, kind: Certificate) -> list[str]:
        """Return a sentence for each certificate of this kind that has expired."""
        return of_kind(self.doubts, kind)

    def is_dated(self, kind: Certificate) -> bool:
        """Return whether the bench file states the date of every certificate of this kind."""
        return not of_kind(self.notes, kind)
