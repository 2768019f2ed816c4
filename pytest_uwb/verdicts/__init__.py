"""Limits and decision rules, and the results that they give."""
