# A chamber for 76–77 GHz radar, with Keysight instruments. Copy it to describe another virtual bench.
name: Virtual radar bench (Keysight)
site:
  type: anechoic
  verified_until: 2099-12-31
  width: 4 m
  length: 7 m
  height: 3.5 m
  absorber: 40 dB
  shielding: 110 dB
  temperature: 23 °C
  humidity: 45 %
instruments:
  analyser: {resource: "virtual::x-series", frequency_accuracy: 0.05 ppm, calibrated_until: &until 2099-12-31}
  power_meter: {resource: "virtual::u2000x", video_bandwidth: 30 MHz, calibrated_until: *until}
  generator: {resource: "virtual::mxg", calibrated_until: *until}
  turntable: {resource: "virtual::ets-2090", driver: ets-2090, calibrated_until: *until}
  mast: {resource: "virtual::ets-2090", driver: ets-2090, heights: [1 m, 2 m], calibrated_until: *until}
  supply: {resource: "virtual::e36312a", channel: 2, safe_voltage: [0 V, 18 V], current_limit: 1 A, calibrated_until: *until}
  chamber: {resource: "virtual::watlow-f4t", safe_temperature: [-45 °C, 90 °C], calibrated_until: *until}
paths:
  - name: bilog
    range: [25 MHz, 1 GHz]
    method: radiated
    distance: 3 m
    antenna: {gain: 4 dBi, size: 1.2 m, calibrated_until: *until}
    chain:
      - {name: LNA, gain: 32 dB, noise_figure: 2 dB, compression: 20 dBm, calibrated_until: *until}
      - &cable {name: cable, loss: cable-loss.csv, vswr: 1.3, shielding: 90 dB, calibrated_until: *until}
    substitution: {antenna: {gain: 2.15 dBi, calibrated_until: *until}, chain: [*cable]}
    uncertainty: 4.6 dB
  - name: horn
    range: [1 GHz, 18 GHz]
    method: radiated
    distance: 3 m
    antenna: {gain: horn-gain.csv, size: 20 cm, calibrated_until: *until}
    chain:
      - {name: LNA, gain: 38 dB, noise_figure: 1.5 dB, compression: 22 dBm, calibrated_until: *until}
      - *cable
    # The generator ends at 6 GHz, so nothing above that is substituted on this path.
    substitution: {antenna: {gain: horn-gain.csv, calibrated_until: *until}, chain: [*cable]}
    uncertainty: 4.2 dB
  - name: small horn
    range: [18 GHz, 40 GHz]
    method: radiated
    distance: 3 m
    antenna: {gain: 22 dBi, size: 5 cm, calibrated_until: *until}
    chain:
      - {name: LNA, gain: 40 dB, noise_figure: 2.5 dB, compression: 15 dBm, calibrated_until: *until}
      - *cable
    substitution:
      antenna: {gain: 20 dBi, calibrated_until: *until}
      chain: [*cable]
      multiplier: {factor: 8, drive: 7 dBm, output: -15 dBm, calibrated_until: *until}
    uncertainty: 4.8 dB
  - name: U band
    range: [40 GHz, 60 GHz]
    method: radiated
    distance: 2 m
    antenna: {gain: 25 dBi, size: 4.5 cm, calibrated_until: *until}
    chain:
      - &lna {name: LNA, gain: 20 dB, noise_figure: 4 dB, compression: 23 dBm, calibrated_until: *until}
      - {name: mixer, mixer: u, loss: 15 dB, phase_noise: -90 dBc/Hz, calibrated_until: *until}
    substitution:
      antenna: &standard_horn {gain: 23 dBi, calibrated_until: *until}
      multiplier: {factor: 12, drive: 7 dBm, output: 0 dBm, calibrated_until: *until}
    uncertainty: 5 dB
  - name: V band
    range: [60 GHz, 75 GHz]
    method: radiated
    distance: 2 m
    antenna: {gain: 26 dBi, size: 4 cm, calibrated_until: *until}
    chain:
      - *lna
      - {name: mixer, mixer: v, loss: 17 dB, phase_noise: -90 dBc/Hz, calibrated_until: *until}
    substitution: &multiplied
      antenna: *standard_horn
      multiplier: {factor: 18, drive: 7 dBm, output: 0 dBm, calibrated_until: *until}
    uncertainty: 5.2 dB
  # Quiet enough for the receiver's limit. A peak e.i.r.p. over 46 dBm overloads it, and needs the next path.
  - name: W band
    range: [75 GHz, 100 GHz]
    method: radiated
    distance: 2 m
    antenna: &w_horn {gain: 27 dBi, size: 3.5 cm, calibrated_until: *until}
    chain:
      - *lna
      - &w_mixer {name: mixer, mixer: w, loss: 17 dB, phase_noise: -90 dBc/Hz, calibrated_until: *until}
    substitution: *multiplied
    uncertainty: 5.4 dB
  - name: W band without LNA
    range: [75 GHz, 100 GHz]
    method: radiated
    distance: 2 m
    antenna: *w_horn
    chain: [*w_mixer]
    substitution: *multiplied
    uncertainty: 5.2 dB
  - name: W band sensor
    range: [75 GHz, 78 GHz]
    method: radiated
    distance: 2 m
    antenna: *w_horn
    substitution: *multiplied
    uncertainty: 4 dB
  # Wider than 76–77 GHz, so that an edge that drifts out of the band is seen.
  - name: fixture
    range: [75 GHz, 78 GHz]
    method: fixture
    distance: 55 cm
    antenna: {gain: 20 dBi}
    fixture: {height: 55 cm, flatness: 0.4 dB, shadowing: 0.8 dB, coupling_variation: 0.9 dB, vswr: 1.3, drift: 0.3 dB}
    chain: [*w_mixer]
    uncertainty: 5.6 dB
