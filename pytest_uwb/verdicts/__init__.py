"""Masks, decision rules and results."""
