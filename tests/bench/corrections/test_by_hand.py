"""The search with a turntable and a mast that a person moves, in the virtual chamber."""

import re
import shutil

import pytest
import yaml

from pytest_uwb.run.setup import Setup
from pytest_uwb.simulator.built_in import BUILT_IN
from pytest_uwb.simulator.scene import Travel

BY_HAND = {"turntable": {"driver": "operator"}, "mast": {"driver": "operator", "heights": ["1 m", "2 m"]}}
TILTS_DEG = {"vertical": 0.0, "horizontal": 90.0}
MEAN = ("-m", "mean_eirp and not extreme", "--uwb-no-forecast")


class Person:
    """Does what each prompt says. `maxima` is where they find each emission: {GHz: (azimuth, polarisation)}."""

    def __init__(self, monkeypatch, maxima):
        self.maxima, self.prompts = maxima, []
        start = Setup.virtual_bench

        def started(setup):
            virtual = start(setup)
            self.timeline = virtual.instruments["control"].timeline
            return virtual

        monkeypatch.setattr(Setup, "virtual_bench", started)
        monkeypatch.setattr("pytest_uwb.plugin.running.prompt", lambda config, progress, text: self.reply(text))

    def reply(self, text):
        self.prompts.append(text)
        if turn := re.search(r"no less than ([\d.]+) s", text):
            for tilt_deg in TILTS_DEG.values():
                self.set(tilt_deg=tilt_deg)
                now_s = self.timeline.now_s
                self.timeline.change(azimuth_deg=Travel(0.0, 360.0, now_s, now_s + float(turn[1])))
                self.timeline.wait_until(now_s + float(turn[1]))
        if sought := re.search(r"maximum of the emission in ([\d.]+)", text):
            azimuth_deg, polarisation = self.maxima[min(self.maxima, key=lambda ghz: abs(ghz - float(sought[1])))]
            self.set(azimuth_deg=azimuth_deg, tilt_deg=TILTS_DEG[polarisation], height_m=1.5)
            return f"{azimuth_deg}° 1.5 m {polarisation}"
        if found := re.search(r"(?:turntable to|azimuth) ([\d.]+)°", text):
            self.set(azimuth_deg=float(found[1]))
        if found := re.search(r"height (?:to )?([\d.]+) m", text):
            self.set(height_m=float(found[1]))
        if found := re.search("vertical|horizontal", text):
            self.set(tilt_deg=TILTS_DEG[found[0]])
        return ""

    def set(self, **axes):
        now_s = self.timeline.now_s
        self.timeline.change(**{axis: Travel(value, value, now_s, now_s) for axis, value in axes.items()})


def test_the_radar_example_takes_at_most_60_prompts(uwb, examples, monkeypatch, tmp_path, record_property):
    person = Person(monkeypatch, {76.5: (4, "vertical"), 38.25: (130, "vertical"), 19.125: (0, "horizontal")})
    for table in BUILT_IN["virtual-radar"].parent.glob("*.csv"):
        shutil.copy(table, tmp_path)
    bench = yaml.safe_load(BUILT_IN["virtual-radar"].read_text(encoding="utf-8"))
    bench["instruments"] |= BY_HAND
    run = uwb(examples / "radar-77ghz.yaml", "--uwb-no-forecast", bench=bench)
    record_property("prompts", len(person.prompts))
    assert run.code == 0, run.output
    assert len(person.prompts) <= 60
    # The levels of the example's simulation block.
    assert run.one("mean_eirp", condition="normal")["value"] == pytest.approx(35.0, abs=0.5)
    assert run.worst("spurious")["value"] == pytest.approx(-41, abs=0.5)
    assert set(run.open_assumptions) - {"timing"} == {"direction"}


def test_a_position_off_the_maximum_gives_a_lower_bound(uwb, radar, beam, chamber, monkeypatch):
    Person(monkeypatch, {76.5: (110, "vertical")})
    result = uwb(radar(beam(20, 130)), *MEAN, bench=chamber(instruments=BY_HAND)).one("mean_eirp")
    assert (result["verdict"], "under the max hold" in result["reason"]) == ("inconclusive", True)
