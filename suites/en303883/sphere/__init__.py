"""Clauses 5.6 and 5.7: the mean density in every direction around the device."""
