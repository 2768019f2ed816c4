import contextlib

import pytest
import yaml

from pytest_uwb.simulator.virtual_bench import VirtualBench


@pytest.fixture
def served(tmp_path, small_bench):
    """Serves a virtual bench as `pytest-uwb serve` does, and returns a bench file that reaches it as a real one."""
    with contextlib.ExitStack() as stack:

        def serve(device, **keys):
            for name, content in (("served-device.yaml", device), ("served-bench.yaml", small_bench(**keys))):
                (tmp_path / name).write_text(yaml.safe_dump(content), encoding="utf-8")
            virtual = VirtualBench(tmp_path / "served-bench.yaml", tmp_path / "served-device.yaml")
            stack.callback(virtual.stop)
            return small_bench() | {"instruments": {"analyser": {"resource": virtual.start()["analyser"]}}}, virtual

        yield serve


@pytest.fixture
def eut():
    """A device in 6.4-6.6 GHz for limits.yaml."""

    def device(density=-45, name="EUT"):
        band = ["6.4 GHz", "6.6 GHz"]
        return {
            "name": name,
            "standards": {"en303883": "limits.yaml"},
            "modes": [{"name": "m", "band": band, "repetition_time": "1 ms"}],
            "simulation": {"common": [{"type": "ofdm", "band": band, "density": f"{density} dBm/MHz"}]},
        }

    return device


@pytest.fixture(autouse=True)
def limits_file(tmp_path):
    (tmp_path / "limits.yaml").write_text(
        "mean_psd: [{range: [6.3 GHz, 6.7 GHz], max: -41.3 dBm/MHz}]\n"
        "peak_psd: [{range: [6.3 GHz, 6.7 GHz], max: 0 dBm/50 MHz}]\n"
    )
