"""Devices on the virtual bench. Their true levels follow from the table in docs/virtual-bench.md."""

from draws import MEAN_LIMIT_DBM, PEAK_LIMIT_DBM, Draw, band, db, device, draw_excess_db, draw_slip, pulse_gain_db

EU, US = {"en303883": "eu-generic"}, {"sm1754": "fcc-wideband"}
CHANNELS_HZ = {5: 6489.6e6, 9: 7987.2e6}
IN_BAND = "mean_psd or peak_psd or ofr or bandwidth_10db"
SPUR_LIMIT_DBM = -70.0  # of the EU, in 3.8-6 GHz
RADAR_LIMITS_DBM = {"mean": 50.0, "peak": 55.0}
BENCH_SLIPS = ("beam points away", "cross-polarised", "path unplugged")
DECLARATION_SLIPS = ("repetition time too short", "duty cycle too high", "band too narrow", "rare burst left out")


def bench(path):
    return {"instruments": {"analyser": {"resource": "virtual::fsw"}}, "paths": [{"name": "horn", **path}]}


UWB_PATH = {
    "range": ["30 MHz", "40 GHz"],
    "method": "radiated",
    "distance": "1 m",
    "antenna": {"gain": "15 dBi", "size": "5 cm"},
    "chain": [{"gain": "35 dB", "noise_figure": "1.5 dB", "compression": "22 dBm"}],
    "uncertainty": "4 dB",
}
RADAR_PATH = {
    "range": ["75 GHz", "100 GHz"],
    "method": "radiated",
    "distance": "2 m",
    "antenna": {"gain": "15 dBi", "size": "2 cm"},
    "chain": [{"mixer": "w", "loss": "17 dB"}],
    "uncertainty": "5 dB",
}


def draw_live(dice, folder):
    kind = dice.choice((frames, noise, slow_pulses, spur, radar))
    draw = kind(dice, draw_excess_db(dice))
    draw.slip = draw_slip(dice, BENCH_SLIPS + DECLARATION_SLIPS + OWN_SLIPS.get(kind, ()))
    make_slip(draw, dice)
    return draw


def _draw(kind, excess_db, markers, standards, mode, emitters, path=UWB_PATH):
    declared = device(standards, mode, simulation={"modes": {"m": emitters}})
    return Draw("live", kind, excess_db, markers, {"device": declared, "bench": bench(path)})


def _bursts(dice, shortest_ms):
    """Return the declared timing, the emitter's, and the share of the worst millisecond that is filled."""
    period_ms = dice.choice((2, 5, 10, 24, 50, 100))
    length_ms = round(dice.uniform(shortest_ms, min(3.0, period_ms / 2)), 3)
    declared = {"repetition_time": f"{period_ms} ms", "duty_cycle": f"{100 * length_ms / period_ms:.4f} %"}
    return declared, {"burst": {"length": f"{length_ms} ms", "period": f"{period_ms} ms"}}, min(length_ms, 1.0)


def _frames(dice, channel, mean_dbm):
    timing, burst, share = _bursts(dice, 0.15)
    mode = {"signal": "impulse", "band": band(CHANNELS_HZ[channel], 500e6), "prf": "62.4 MHz", "pulse_width": "2 ns"}
    emitter = {"type": "802.15.4z", "channel": channel, "density": f"{mean_dbm - db(share):.3f} dBm/MHz"}
    return mode | timing, emitter | burst


def frames(dice, excess_db):
    mode, emitter = _frames(dice, dice.choice((5, 9)), MEAN_LIMIT_DBM + excess_db)
    return _draw("frames", excess_db, IN_BAND, EU, mode, [emitter])


def noise(dice, excess_db):
    timing, burst, share = _bursts(dice, 0.4)
    edges = band(dice.uniform(6.4e9, 6.8e9), dice.uniform(100e6, 600e6))
    emitter = {"type": "ofdm", "band": edges, "density": f"{MEAN_LIMIT_DBM + excess_db - db(share):.3f} dBm/MHz"}
    mode = {"signal": "ofdm", "band": edges} | timing
    return _draw("noise", excess_db, IN_BAND, dice.choice((EU, US)), mode, [emitter | burst])


def slow_pulses(dice, excess_db):
    """Under 150 kHz, the peak limit binds."""
    width_s, prf_khz, centre_hz = (
        dice.uniform(1.5e-9, 3e-9),
        dice.choice((10, 20, 50, 100, 125)),
        dice.uniform(7e9, 7.5e9),
    )
    pulses = {"width": f"{width_s * 1e9:.4f} ns", "prf": f"{prf_khz} kHz"}
    power_dbm = PEAK_LIMIT_DBM + excess_db - pulse_gain_db(width_s, 50e6)
    emitter = {
        "type": "pulsed",
        "shape": "gaussian",
        "frequency": f"{centre_hz:.0f} Hz",
        "power": f"{power_dbm:.3f} dBm",
    }
    mode = {"signal": "pulsed", "band": band(centre_hz, 1.2 / width_s), "repetition_time": f"{1e3 / prf_khz} µs"}
    mode |= {"pulse_width": pulses["width"], "prf": pulses["prf"]}
    return _draw("slow pulses", excess_db, IN_BAND, EU, mode, [emitter | pulses])


def spur(dice, excess_db):
    mode, emitter = _frames(dice, 9, MEAN_LIMIT_DBM - 2)
    line = {
        "type": "cw",
        "frequency": f"{dice.uniform(3.9e9, 5.9e9):.0f} Hz",
        "power": f"{SPUR_LIMIT_DBM + excess_db} dBm",
    }
    return _draw("spur", excess_db, "mean_psd or unwanted", EU, mode, [emitter, line])


def radar(dice, excess_db):
    """The peak binds under a duty cycle of 31.6 %, and the mean above."""
    ramp_us, period_ms = dice.choice((20, 40, 80)), dice.choice((1, 2, 5))
    share = dice.choice((0.1, 0.2, 0.6, 0.8))
    power_dbm = min(RADAR_LIMITS_DBM["peak"], RADAR_LIMITS_DBM["mean"] - db(share * 0.8)) + excess_db
    edges = band(76.5e9, 600e6)
    emitter = {"type": "fmcw", "band": edges, "power": f"{power_dbm:.3f} dBm", "ramp": f"{ramp_us} µs"}
    emitter |= {
        "period": f"{ramp_us / 0.8} µs",
        "burst": {"length": f"{share * period_ms} ms", "period": f"{period_ms} ms"},
    }
    mode = {"signal": "fmcw", "band": edges, "slope": f"{600 / ramp_us} MHz/µs", "repetition_time": f"{period_ms} ms"}
    mode["duty_cycle"] = f"{80 * share:.1f} %"
    markers = "(mean_eirp or peak_eirp) and not extreme"
    return _draw("radar", excess_db, markers, {"en301091": "class-1"}, mode, [emitter], RADAR_PATH)


OWN_SLIPS = {
    frames: ("disabling does nothing",),
    noise: ("disabling does nothing",),
    slow_pulses: ("pulse width in µs",),
    radar: ("slope in kHz/µs",),
}


def make_slip(draw, dice):
    truth = draw.files["device"]["simulation"]
    emitters = truth["modes"]["m"]
    mode = draw.mode
    match draw.slip:
        case "beam points away":
            truth["antenna"] = {"pattern": "beam", "exponent": 8, "azimuth": f"{dice.uniform(25, 50):.0f}°"}
            draw.named_by = "direction"
        case "cross-polarised":
            truth["antenna"] = {"polarisation": f"{dice.uniform(45, 80):.0f}°"}
            draw.named_by = "polarisation"
        case "path unplugged":
            draw.files["bench"]["simulation"] = {"disconnected": ["horn"]}
            draw.named_by = "path"
        case "repetition time too short":
            value, unit = mode["repetition_time"].split()
            mode["repetition_time"] = f"{float(value) / dice.choice((2, 10, 50))} {unit}"
        case "duty cycle too high":
            mode["duty_cycle"] = "100 %"
        case "band too narrow":
            low_hz, high_hz = (float(edge.split()[0]) for edge in mode["band"])
            mode["band"] = band((low_hz + high_hz) / 2, (high_hz - low_hz) / 3)
        case "rare burst left out":
            _add_rare_burst(emitters)
            draw.named_by = "timing"
        case "disabling does nothing":
            emitters[0]["source"] = "digital"
        case "pulse width in µs":
            mode["pulse_width"] = mode["pulse_width"].replace("ns", "µs")
        case "slope in kHz/µs":
            mode["slope"] = f"{float(mode['slope'].split()[0]) / 1000} MHz/µs"


def _add_rare_burst(emitters):
    """Only one burst in 20 s has the drawn level. The others are 10 dB weaker."""
    rare = emitters.pop()
    key = "power" if "power" in rare else "density"
    value, unit = rare[key].split()
    emitters.append(rare | {key: f"{float(value) - 10:.3f} {unit}"})
    length = rare.get("burst", {"length": "2 ms"})["length"]
    # It comes in a pause of the others, or else it adds their 0.4 dB.
    emitters.append(rare | {"burst": {"length": length, "period": "20 s"}, "delay": length})
