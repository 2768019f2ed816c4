"""Clause 5.11 and annex C: when the transmitter is on."""
