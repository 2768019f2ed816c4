"""The manual's page keeps up with the drivers."""

import re
from pathlib import Path

from pytest_uwb import drivers
from pytest_uwb.declare.bench import Instrument
from pytest_uwb.instruments.contract import assert_contract

PAGE = (Path(__file__).parents[2] / "docs" / "instruments.md").read_text(encoding="utf-8")


def test_every_driver_is_listed():
    listed = re.findall(r"^\| `(\S+)` \|.*\| (?:yes|no) \|$", PAGE, re.M)
    assert set(listed) == {driver.name for driver in drivers.pytest_uwb_drivers()}


def test_every_unconfirmed_setting_is_listed():
    source = "".join(path.read_text(encoding="utf-8") for path in Path(drivers.__file__).parent.glob("*.py"))
    headers = re.findall(r'Setting\("([^"]+)", confirmed=False', source)
    assert headers
    assert [header for header in headers if f"`{header}`" not in PAGE.partition("## Unconfirmed")[2]] == []


def test_the_example_driver_keeps_the_contract(serve, clock):
    names = {}
    exec(re.search(r"```python\n(.*?)```", PAGE, re.S)[1], names)
    (oven,) = names["pytest_uwb_drivers"]()
    link = serve(lambda line, connection: {"*IDN?": "House,Oven", "TEMP?": "21.5"}.get(line))
    assert_contract(oven(link, oven.identify(link), Instrument(resource=link.resource), clock))
