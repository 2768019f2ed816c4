"""Beams from 2° to 60° wide, in any direction and polarisation, with side lobes. UWB_BEAMS sets how many are drawn."""

import math
import os
import random

import pytest

TRUE_DBM, WITHIN_DB = 30.0, 0.5
MAST_REACH_DEG = math.degrees(math.atan(0.5 / 2))


@pytest.mark.parametrize("seed", range(int(os.environ.get("UWB_BEAMS", "3"))))
def test_a_beam_is_found_or_given_as_a_lower_bound(uwb, radar, beam, chamber, seed, record_property):
    draw = random.Random(seed)
    width_deg = 2 * 30 ** draw.random()
    roles, highest_deg = [
        (("turntable", "mast"), MAST_REACH_DEG),
        (("turntable", "mast", "elevation"), 80.0),
        (("turntable", "mast"), MAST_REACH_DEG + 4 * width_deg),  # most of these point past the mast's end
    ][seed % 3]
    elevation_deg = min(highest_deg, 80.0) * draw.uniform(-1, 1)
    polarisation = draw.choice(["vertical", "horizontal", "circular", f"{draw.uniform(0, 180):.0f}°"])
    side_lobes = f"{draw.uniform(-25, -10):.1f} dB"
    pattern = beam(width_deg, draw.uniform(0, 360), elevation_deg, polarisation=polarisation, side_lobes=side_lobes)
    # A beam under 7° is too narrow for an antenna of 3 cm. The search must not rely on the declared size.
    run = uwb(radar(pattern, dbm=TRUE_DBM), "-m", "mean_eirp and not extreme", bench=chamber(*roles))

    result = run.one("mean_eirp")
    is_found = result["verdict"] == "pass" and abs(result["value"] - TRUE_DBM) <= WITHIN_DB
    is_lower_bound = result["verdict"] == "inconclusive" and result["value"] <= TRUE_DBM + WITHIN_DB
    record_property("beam", f"{is_found} {is_lower_bound} {result['value'] - TRUE_DBM:+.2f} dB {pattern}")
    if "elevation" in roles or abs(elevation_deg) < MAST_REACH_DEG - 1:
        assert is_found, (pattern, result["value"], result["reason"])
    else:  # where no lobe reaches the mast, nothing can show the beam, and the record must say so
        is_open = any(one["kind"] == "direction" and one["status"] == "open" for one in run.record["assumptions"])
        assert is_found or is_lower_bound or is_open, (pattern, result["value"], result["assumptions"])


@pytest.mark.parametrize(("width_deg", "elevation_deg"), [(10.4, -33.5), (27.6, -64.8)])
def test_the_ring_of_a_side_lobe_is_not_taken_for_the_beam(uwb, radar, beam, chamber, width_deg, elevation_deg):
    device = radar(beam(width_deg, 81, elevation_deg, side_lobes="-15 dB"))
    result = uwb(device, "-m", "mean_eirp and not extreme", bench=chamber("turntable", "mast")).one("mean_eirp")
    assert (result["verdict"], "beyond the mast's end" in result["reason"]) == ("inconclusive", True)
