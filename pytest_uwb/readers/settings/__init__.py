"""The settings files of radar chips, read as the chirps of one frame."""
