"""A pattern from a file, in place of a scan (B.5.1.5)."""

from dataclasses import replace

from pytest_uwb.api import Mask, NotMeasured, Piece, Span, hertz
from pytest_uwb.api.formulas import Sphere, from_db, to_db

from ..emissions.mean_density import mean_density, millisecond_settings
from ..emissions.transmitter import Transmitter
from ..limits import UwbLimits
from ..requirements import Region
from .pattern import Pattern, doubt_if_beam_unresolved
from .regions import Target
from .scan import Scan

SAME_ANGLE_DEG = 0.05  # files round their angles by this much
SLANT_LOSS_DB = float(to_db(2.0))  # the stronger polarisation holds at least half of a wave's power


class RecordedPattern:
    """The file under a mode's `pattern:` key. Raises NotMeasured if its grid does not suit the limits."""

    def __init__(self, transmitter: Transmitter) -> None:
        declared = transmitter.mode.pattern
        assert declared is not None
        self.transmitter = transmitter
        self.name = declared.file.name
        self.table = declared.read()
        frequency_hz = self.table.frequency_hz or declared.frequency_hz
        if frequency_hz is None:
            raise NotMeasured(f"{self.name} does not state its frequency: add frequency: to the mode's pattern")
        self.frequency_hz = frequency_hz
        sphere = Sphere.of(self.table.theta_deg, self.table.phi_deg, self.table.power)
        sphere = self._as_required(sphere, transmitter.limits)
        self.sphere = replace(sphere, power=sphere.power[:, :, None])

    def _as_required(self, sphere: Sphere, limits: UwbLimits) -> Sphere:
        """Return the whole sphere or its upper half, as the limits ask (5.6.2.1)."""
        if sphere.step_deg > limits.angular_step_deg + SAME_ANGLE_DEG:
            steps = f"steps of {sphere.step_deg:g}°; at most {limits.angular_step_deg:g}° are allowed"
            raise NotMeasured(f"{self.name} has {steps}")
        if sphere.is_half and limits.sphere == "full":
            raise NotMeasured(f"{self.name} covers only the upper half of the sphere")
        if sphere.is_half or limits.sphere == "full":
            return sphere
        if len(sphere.power) % 2 == 0:
            raise NotMeasured(f"{self.name} has no ring on the horizon, so it cannot be halved")
        return Sphere(sphere.power[: len(sphere.power) // 2 + 1], is_half=True)

    def pattern(self, span: Span, target: Target) -> Pattern:
        """Return the file's pattern for a span that holds its frequency. It is the same for every target."""
        if not span.holds(Span.at(self.frequency_hz)):
            raise NotMeasured(f"{self.name} was recorded at {hertz(self.frequency_hz)}")
        pattern = self._from_levels() if self.table.unit == "dBm/MHz" else self._from_shape(span)
        piece = pattern.strongest.noting(warning=f"the pattern at {hertz(self.frequency_hz)} stands for {span}")
        if self.table.polarisations < 2:
            piece = piece.noting(reads_low=f"{self.name} holds one polarisation only")
        return replace(pattern, strongest=doubt_if_beam_unresolved(piece, pattern.sphere))

    def highest_peak(self, span: Span, region: Region) -> Piece:
        """Raise NotMeasured, since a pattern of the mean density does not show the peak."""
        raise NotMeasured(f"{self.name} shows no peak: that needs a scan on a live bench")

    def _from_levels(self) -> Pattern:
        top_dbm = float(to_db(self.sphere.power.max()))
        piece = self.transmitter.bench.stated_eirp(self.frequency_hz, top_dbm, millisecond_settings(None))
        warning = f"{self.name} is taken to be measured as 5.3.2 prescribes, at the highest density"
        return Pattern(self.sphere, piece.noting(warning=warning))

    def _from_shape(self, span: Span) -> Pattern:
        top, at = mean_density(self.transmitter, span, Mask()).within(span).whole().highest()
        top = top.point(at).noting(warning=f"{self.name} gives the shape; its top is set to the highest mean density")
        sphere = replace(self.sphere, power=self.sphere.power * from_db(top.level_dbm[0]) / self.table.power.max())
        return Pattern(sphere, top, polarisation_loss_db=0.0 if top.path.is_conducted else SLANT_LOSS_DB)


def read_or_scan(transmitter: Transmitter) -> RecordedPattern | Scan:
    """Return the pattern that the mode names, or else scan the sphere."""
    if transmitter.mode.pattern:
        return RecordedPattern(transmitter)
    return Scan(transmitter)
