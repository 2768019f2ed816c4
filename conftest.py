"""Set-up for the project's own tests. A user of the plugin needs no conftest.py."""

import os

pytest_plugins = ["pytester"]

# Many tests start pytest anew. With no cached bytecode, each would compile the whole package first.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
