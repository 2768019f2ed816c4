"""The generator's carrier from the substitution antenna, fed directly or through a frequency multiplier."""

from dataclasses import dataclass, replace

from pytest_uwb.bench.compression import overdrive_doubts
from pytest_uwb.bench.raw import RawBench
from pytest_uwb.bench.requests.analyser import Sweep
from pytest_uwb.bench.requests.power_meter import Power
from pytest_uwb.bench.requests.request import Method, Request
from pytest_uwb.bench.spectrum import Piece
from pytest_uwb.bench.stage import Stage
from pytest_uwb.calibration.path import CalibratedPath
from pytest_uwb.declare.bench import Multiplier
from pytest_uwb.errors import NotMeasured
from pytest_uwb.instruments.roles import Generator
from pytest_uwb.instruments.traces import Trace
from pytest_uwb.span import Span, hertz, kHz, ms

MIN_SNR_DB = 15.0  # of a multiplier's carrier. What is left without it then adds under 0.15 dB


@dataclass(frozen=True, kw_only=True)
class _Fed(Method):
    """A reading while the generator feeds the substitution antenna."""

    substitutes = True

    frequency_hz: float  # at the antenna
    level_dbm: float  # at the generator
    factor: int = 1  # of the multiplier between the two
    is_on: bool = True

    def take(self, stage: Stage, request: Request) -> Trace:
        generator = stage.instruments.get("generator", Generator)
        generator.prepare(self.frequency_hz / self.factor, self.level_dbm)
        try:
            generator.output(self.is_on)
            return super().take(stage, request)  # type: ignore[safe-super]
        finally:
            generator.output(False)


@dataclass(frozen=True, kw_only=True)
class SweptCarrier(_Fed, Sweep):
    """The generator's carrier, as the analyser reads it."""


@dataclass(frozen=True, kw_only=True)
class MeteredCarrier(_Fed, Power):
    """The generator's carrier, as the power meter reads it."""


@dataclass(frozen=True)
class Carrier:
    """A carrier of one frequency on one path, as the instrument of `role` reads it."""

    bench: RawBench
    path: CalibratedPath
    role: str
    frequency_hz: float
    may_measure: bool = True  # if not, only the readings at hand are used

    def read(self, level_dbm: float) -> tuple[float, tuple[str, ...]]:
        """Return the reading in dBm, and its evidence, while the generator feeds the antenna with this level."""
        piece, reading_dbm = self._measure(self._method(level_dbm))
        if piece.trace.overloaded or piece.trace.doubts:
            raise self._doubtful(piece.doubts[0])
        return reading_dbm, piece.evidence

    def read_multiplied(self, multiplier: Multiplier) -> tuple[float, tuple[str, ...]]:
        """Return the reading in dBm, and its evidence, while the generator drives the multiplier.

        A multiplier's level does not follow the generator's. So the reading is shown to be the carrier by switching
        it off, and to be linear by the amplifiers' declared compression points.
        """
        reading_dbm, floor_dbm, evidence = self.read_on_and_off(multiplier)
        if reading_dbm - floor_dbm < MIN_SNR_DB:
            raise self._doubtful(f"it falls by less than {MIN_SNR_DB:g} dB when the generator is switched off")
        return reading_dbm, evidence

    def read_on_and_off(self, multiplier: Multiplier) -> tuple[float, float, tuple[str, ...]]:
        """Return the readings in dBm with and without the multiplier's drive, and their evidence."""
        method = replace(self._method(multiplier.drive_dbm), factor=multiplier.factor)
        piece, reading_dbm = self._measure(method)
        if doubts := [*piece.trace.doubts, *overdrive_doubts(piece)]:
            raise self._doubtful(doubts[0])
        without, floor_dbm = self._measure(replace(method, is_on=False))
        return reading_dbm, floor_dbm, piece.evidence + without.evidence

    def is_stored(self, level_dbm: float) -> bool:
        """Return whether the evidence has a reading of the directly fed carrier at this level."""
        request = Request(self._span, self._method(level_dbm), self.bench.scene, self.path.name)
        return bool(self.bench.source.answer(request, measure=False).taken)

    @property
    def _span(self) -> Span:
        span = Span(self.frequency_hz, self.frequency_hz)
        if self.role == "analyser":
            return span.widened(250 * kHz).overlap(self.path.declared.range) or span
        return span

    def _method(self, level_dbm: float) -> _Fed:
        frequency_hz = self.frequency_hz
        if self.role == "analyser":
            return SweptCarrier(
                detector="rms", rbw_hz=100 * kHz, dwell_s=ms, step=0.1, frequency_hz=frequency_hz, level_dbm=level_dbm
            )
        return MeteredCarrier(detector="rms", duration_s=20 * ms, frequency_hz=frequency_hz, level_dbm=level_dbm)

    def _measure(self, method: _Fed) -> tuple[Piece, float]:
        # That a stored run made no substitution is no fault of its replay.
        measure = self.may_measure and not self.bench.replayed
        request = Request(self._span, method, self.bench.scene, self.path.name)
        if not measure and not self.bench.evidence_has(request):
            raise NotMeasured("the run has made no substitution there")
        piece, at = self.bench.raw(self._span, method, self.path).whole().highest()
        return piece, float(piece.reading[at])

    def _doubtful(self, why: str) -> NotMeasured:
        return NotMeasured(f"the substitution at {hertz(self.frequency_hz)} gave a doubtful reading: {why}")
