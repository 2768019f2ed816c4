"""Clauses 5.9 and 5.10: how the device gives way to the signal of a victim service."""
