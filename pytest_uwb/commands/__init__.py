"""The subcommands of `pytest-uwb`, one to a file."""
