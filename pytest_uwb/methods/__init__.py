"""Measurement procedures that more than one standard prescribes."""
