"""Radiation patterns: scans of the sphere, and the far fields of field solvers."""
