"""The sources that answer requests: instruments, stored evidence, exported traces and waveforms."""
