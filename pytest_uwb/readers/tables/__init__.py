"""Tables with headed columns, Touchstone files and antenna patterns."""
