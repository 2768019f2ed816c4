"""Renders the record, and nothing else."""
