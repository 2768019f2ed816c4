"""What a pass takes for granted. Each assumption is shown by a measurement, attested in a file, or open."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

Kind = Literal[
    "direction",  # the strongest direction was measured
    "polarisation",  # the wave's whole power was received
    "path",  # each receive path was connected, and as calibrated
    "transmitting",  # the device was transmitting
    "timing",  # the device does nothing rarer than its repetition time, or than the time for which it was watched
    "mask-unseen",  # nothing exceeds a mask where the floor, an ambient or a lack of data hides it
    "extremes",  # the result holds over the declared temperature and supply
    "mitigation",  # a mitigation that no test can show works
    "limits",  # an unconfirmed figure is right, or a limit looser than the profile that it extends is meant
]


@dataclass(frozen=True)
class Assumption:
    """One thing that a pass rests on.

    `text` is a sentence that says what is taken for granted, and `remedy` one that says what would close it. If a
    measurement of this run bears it out, it is `shown`, and `text` says how. Equal assumptions are listed once.
    """

    kind: Kind
    text: str
    remedy: str = ""
    shown: bool = False


def distinct(assumptions: Iterable[Assumption]) -> tuple[Assumption, ...]:
    """Return the assumptions in their order, each once."""
    return tuple(dict.fromkeys(assumptions))


def unconfirmed_figure(warning: str) -> Assumption:
    """Return the open assumption about a figure that no source confirms. `warning` names the figure."""
    return Assumption("limits", f"This figure is right: {warning}.", "Check it in its source, and attest `limits`.")
