import re

import numpy as np
import pytest

from pytest_uwb import checksums
from pytest_uwb.api import Judge, MHz, NotMeasured, Sweep
from pytest_uwb.bench.corrections import directions, substitution
from pytest_uwb.bench.requests.request import Request
from pytest_uwb.verdicts import plots

from .checks import Site, on


@pytest.mark.clause(id="4.2", once=True)
@pytest.mark.site
def test_site_attenuation(request: pytest.FixtureRequest, judge: Judge) -> None:
    """Measures the site attenuation of each pre-substitution path that has no table, and writes one."""
    site = Site.of(request, judge)
    for path in (path for path in site.paths if path.method == "pre-substitution" and path.needs_attenuation):
        bench = site.bench.at(directions.at_rest(site.bench, path))
        like = Request(path.declared.range, Sweep(detector="rms", rbw_hz=MHz), bench.scene, path.name)
        frequency_hz = substitution.grid_hz(path, path.declared.range)
        try:
            found = [substitution.attenuation_db(bench, path, float(each), like) for each in frequency_hz]
        except NotMeasured as error:
            judge.not_measured(str(error), quantity="site attenuation", **on(path))
            continue
        loss_db = np.array([db for db, _ in found])
        rows = [f"{each:.0f},{db:.2f}" for each, db in zip(frequency_hz, loss_db, strict=True)]
        name = (
            f"site-attenuation-{bench.paths.index(path) + 1}-{re.sub(r'[^a-z0-9]+', '-', path.name.lower())[:40]}.csv"
        )
        checksums.add(site.station.folder, name, "\n".join(["Frequency (Hz),Loss (dB)", *rows, ""]).encode())
        judge.plot(f"Site attenuation of path {path.name}", "Hz", "dB", plots.line("loss", [(frequency_hz, loss_db)]))
        assert path.feed is not None
        lapsed = [*path.feed.validity.doubts, *bench.validity["generator"].doubts, *bench.validity["analyser"].doubts]
        table = f"{site.station.folder.name}/{name}"
        site.check("site attenuation", lapsed, [], value=float(loss_db.max()), unit="dB", evidence=[table], **on(path))
    assert site.done("no pre-substitution path lacks its site_attenuation")
