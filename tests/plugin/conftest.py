import textwrap
import uuid

import pytest


@pytest.fixture
def own_tests(tmp_path):
    """Writes a user's test module, and returns its name. Runs share this process, so no name comes twice."""

    def write(text):
        name = f"test_{uuid.uuid4().hex}.py"
        header = "import pytest\nfrom pytest_uwb.api import *\n"
        (tmp_path / name).write_text(header + textwrap.dedent(text), encoding="utf-8")
        return name

    return write
