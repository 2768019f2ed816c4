"""Requests for measurements, and the sources that answer them."""
