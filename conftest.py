"""Set-up for the project's own tests. A user of the plugin needs no conftest.py."""

pytest_plugins = ["pytester"]
