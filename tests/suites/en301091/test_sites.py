"""The sites of 6.1.3 and annex A, and the cables of 6.1.2."""

import pytest

from pytest_uwb.declare.bench import Site

VERIFIED = {"verified_until": "2099-01-01"}
CHAMBER = VERIFIED | {"type": "anechoic", "shielding": "105 dB", "absorber": "30 dB"}
OPEN = VERIFIED | {"type": "OATS", "support_height": "1.5 m"}
INDOOR = {"type": "indoor", "width": "7 m", "length": "6 m", "height": "2.7 m"}


@pytest.fixture
def spurious(uwb, radar, chamber):
    """A clean radar's run over one range."""

    def run(site, span=("20 GHz", "20.1 GHz"), part=None, **keys):
        bench = chamber(site=site, **keys)
        bench["paths"][1]["chain"] += [{"name": "cable", "loss": "1 dB"} | part] if part else []
        most = "-30 dBm/MHz" if "GHz" in span[0] else "-36 dBm/100 kHz"
        limits = {"extends": "class-1", "spurious": [{"range": list(span), "max": most}]}
        return uwb(radar(limits="limits.yaml"), "-m", "spurious", bench=bench, limits=limits)

    return run


@pytest.mark.parametrize(
    ("words", "kind"),
    [
        ("Fully anechoic room", "anechoic"),
        ("3 m semi-anechoic chamber", "semi-anechoic"),
        ("anechoic room with a ground plane", "semi-anechoic"),
        ("Open area test site, 10 m ground plane", "open-area"),
        ("garage", None),
    ],
)
def test_the_kind_of_a_site(words, kind):
    assert Site(type=words).kind == kind


@pytest.mark.parametrize(
    ("site", "reason"),
    [
        (CHAMBER, ""),
        (CHAMBER | {"shielding": "100 dB"}, "6.1.3 asks for 105 dB"),
        (CHAMBER | {"absorber": "25 dB"}, "6.1.3 asks for 30 dB"),
        (OPEN, ""),
        (OPEN | {"support_height": "0.5 m"}, "A.1.1 asks for"),
        (INDOOR, ""),
        (INDOOR | {"width": "6.5 m"}, "smaller than"),
        (INDOOR | {"height": "2.5 m"}, "smaller than"),
        ({"type": "reverberation"}, "no site of annex A"),
    ],
)
def test_a_site_that_misses_a_figure_gives_no_pass(spurious, site, reason):
    result = spurious(site).one("spurious")
    assert (result["verdict"], reason in result["reason"]) == ("inconclusive" if reason else "pass", True)
    assert reason or not any("site is not checked" in warning for warning in result["warnings"])


def test_a_site_that_states_nothing_is_a_warning(spurious):
    result = spurious({}).one("spurious")
    assert result["verdict"] == "pass"
    assert any("site.type" in warning for warning in result["warnings"])


@pytest.mark.parametrize(("span", "verdict"), [(("70 MHz", "90 MHz"), "inconclusive"), (("80 MHz", "90 MHz"), "pass")])
def test_an_indoor_site_starts_at_80_mhz(spurious, span, verdict):
    assert spurious(INDOOR, span).one("spurious")["verdict"] == verdict


@pytest.mark.parametrize(
    ("site", "top", "is_open"), [(OPEN, "2 m", True), (OPEN, "4 m", False), (CHAMBER, "2 m", False)]
)
def test_a_ground_plane_needs_the_whole_height_scan(spurious, site, top, is_open):
    mast = {"resource": "virtual::ets-2090", "driver": "ets-2090", "heights": ["1 m", top]}
    run = spurious(site, ("500 MHz", "510 MHz"), instruments={"mast": mast})
    assert run.one("spurious")["verdict"] == "pass"
    assert any("A.2.2" in one["text"] for one in run.record["assumptions"]) == is_open


@pytest.mark.parametrize(
    ("part", "verdict", "words"),
    [
        ({"vswr": 1.5, "shielding": "90 dB"}, "inconclusive", "VSWR of 1.5"),
        ({"vswr": 1.4, "shielding": "60 dB"}, "inconclusive", "shielded by 60 dB"),
        ({"vswr": 1.4, "shielding": "61 dB", "ferrite_spacing": "15 cm"}, "pass", "above 999 MHz, the ferrites"),
        ({"vswr": 1.4}, "pass", "not checked in full (6.1.2)"),
    ],
)
def test_cables(spurious, part, verdict, words):
    result = spurious(CHAMBER, part=part).one("spurious")
    assert result["verdict"] == verdict
    assert words in " ".join([result["reason"], *result["warnings"]])
