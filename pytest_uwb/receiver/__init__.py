"""A spectrum analyser in software, for sampled waveforms."""
