"""Requests, the sources that answer them, and the evidence store."""
