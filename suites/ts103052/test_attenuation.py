"""Clause 4.2: the site attenuation, on which the pre-substitution method rests."""

import re

import pytest

from pytest_uwb.api import CalibratedPath, Judge, Line, NotMeasured, SiteSurvey
from pytest_uwb.api.formulas import Floats

from .checks import Site, on

MAX_NAME_LENGTH = 40  # of a path's name in the name of its table


@pytest.mark.clause(id="4.2", once=True)
@pytest.mark.site
def test_site_attenuation(judge: Judge) -> None:
    """Measures the site attenuation of each pre-substitution path that has no table, and writes one."""
    site = Site(judge)
    for path in (path for path in site.paths if path.method == "pre-substitution" and path.needs_attenuation):
        try:
            frequency_hz, loss_db = SiteSurvey(site.bench, path).site_attenuation()  # 4.2.1
        except NotMeasured as error:
            judge.not_measured(str(error), quantity="site attenuation", **on(path))
            continue
        table = _write_table(site, path, frequency_hz, loss_db)
        line = Line(label="loss", kind="trace", x=frequency_hz.tolist(), y=loss_db.round(2).tolist())
        judge.plot(f"Site attenuation of path {path.name}", "Hz", "dB", line)
        assert path.feed is not None
        used = (path.feed.validity, site.bench.validity["generator"], site.bench.validity["analyser"])
        expired = [doubt for validity in used for doubt in validity.doubts]
        site.check("site attenuation", expired, value=float(loss_db.max()), unit="dB", evidence=[table], **on(path))
    assert site.done("no pre-substitution path lacks its site_attenuation")


def _write_table(site: Site, path: CalibratedPath, frequency_hz: Floats, loss_db: Floats) -> str:
    """Write a table that a bench file can name under `site_attenuation`, and return its name in the evidence."""
    rows = [f"{each:.0f},{db:.2f}" for each, db in zip(frequency_hz, loss_db, strict=True)]
    plain_name = re.sub(r"[^a-z0-9]+", "-", path.name.lower())[:MAX_NAME_LENGTH]
    name = f"site-attenuation-{site.bench.paths.index(path) + 1}-{plain_name}.csv"
    return site.judge.run.store(name, "\n".join(["Frequency (Hz),Loss (dB)", *rows, ""]).encode())
