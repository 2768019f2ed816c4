"""A run: its devices loaded, their benches at work, and the folder that keeps it."""
