"""An analyser's external harmonic mixer."""

from dataclasses import dataclass, replace

from pytest_uwb.instruments.traces import Settings


@dataclass(frozen=True)
class Mixer:
    """A mixer as the bench file states it: its waveguide band, and None for each figure that is not stated."""

    band: str
    ports: int | None
    harmonic: int | None
    bias_a: float | None

    @classmethod
    def of(cls, settings: Settings) -> "Mixer | None":
        """Return the mixer that these settings ask for, or None for the RF input."""
        if not settings.mixer:
            return None
        return cls(settings.mixer, settings.mixer_ports, settings.mixer_harmonic, settings.mixer_bias_a)

    def stated_in(self, settings: Settings) -> Settings:
        """Return the settings with this mixer."""
        return replace(
            settings, mixer=self.band, mixer_ports=self.ports, mixer_harmonic=self.harmonic, mixer_bias_a=self.bias_a
        )
