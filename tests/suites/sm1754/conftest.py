import pytest


def _standards(limits):
    return {"sm1754": limits if isinstance(limits, str) else "limits.yaml"}


@pytest.fixture
def live(simulated):
    """SM.1754 on a virtual device in 6.4-6.6 GHz."""

    def run(emitters, *options, limits="fcc-handheld", **keys):
        return simulated(emitters, *options, limits=limits, standards=_standards(limits), **keys)

    return run


@pytest.fixture
def on_file(recorded):
    """SM.1754 on recordings of a device in 6.24-6.74 GHz."""

    def run(recordings, *options, limits="fcc-handheld", **keys):
        return recorded(recordings, *options, limits=limits, standards=_standards(limits), **keys)

    return run
