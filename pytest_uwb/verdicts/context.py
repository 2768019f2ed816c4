"""What the judge is given besides the readings. The judge itself measures nothing."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from pytest_uwb.arrays import Bools, Floats
from pytest_uwb.assumptions import Assumption
from pytest_uwb.bench.spectrum import Piece, Spectrum
from pytest_uwb.declare.limits import Limits
from pytest_uwb.verdicts.masks import Mask
from pytest_uwb.verdicts.results import Result


@dataclass(frozen=True)
class Findings:
    """What a check has found: the reasons why there is no pass, and what a pass rests on."""

    doubts: tuple[str, ...] = ()
    assumptions: tuple[Assumption, ...] = ()

    def __add__(self, other: "Findings") -> "Findings":
        return Findings(self.doubts + other.doubts, self.assumptions + other.assumptions)


class Checks(Protocol):
    """The measurements that every clause gets without asking, when a verdict depends on them."""

    def floor(self, piece: Piece, measure: bool = True) -> Floats:
        """Return what a piece reads with the device unpowered, in dBm. NaN means not known."""

    def stands_out(self, piece: Piece) -> Bools:
        """Return where a piece shows an emission, and not the noise floor."""

    def near_limit(self, spectrum: Spectrum, limit_dbm: float) -> Spectrum:
        """Return the spectrum with its bounds, and with the readings near a limit made sure of."""

    def before_pass(self, spectrum: Spectrum, mask: Mask) -> Findings:
        """Return what speaks against any pass of a spectrum under a mask, and what such a pass rests on."""

    def cross_check(self, spectrum: Spectrum, limit_dbm: float) -> Findings:
        """Return what the other traces say against the readings under one limit."""


@dataclass(frozen=True)
class Run:
    """What the run has done with this device so far. A suite that checks the bench needs this."""

    results: Sequence[Result] = ()  # of the tests that have ended
    limits: Mapping[str, Limits] = field(default_factory=dict)  # by suite
    measurands: Collection[str] = ()  # those of the selected tests, whether they have run or not
    # Returns the names of the paths on which anything was measured or recorded.
    used_paths: Callable[[], Collection[str]] = tuple
    # Writes a file of this name and content into the evidence folder, and returns its name as results cite it.
    store: Callable[[str, bytes], str] = lambda name, data: name
