"""The measurement procedures that more than one standard prescribes."""
