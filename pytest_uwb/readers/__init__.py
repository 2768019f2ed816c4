"""Vendor exports, calibration tables and Touchstone files."""
