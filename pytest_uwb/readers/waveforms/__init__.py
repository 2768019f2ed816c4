"""Sampled waveforms from oscilloscopes, analysers and software radios."""
