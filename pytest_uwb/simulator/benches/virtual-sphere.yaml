# The bench for mitigation techniques, with an arm that scans the sphere (EN 303 883-1 5.6 and 5.7).
name: Virtual bench with a spherical scanner
site: {type: anechoic, verified_until: 2099-12-31}
instruments:
  analyser: {resource: "virtual::fsw", frequency_accuracy: 0.1 ppm, calibrated_until: 2099-12-31}
  second_analyser: {resource: "virtual::x-series", calibrated_until: 2099-12-31}
  scope: {resource: "virtual::tektronix", calibrated_until: 2099-12-31}
  generator: {resource: "virtual::smw", calibrated_until: 2099-12-31}
  turntable: {resource: "virtual::ets-2090", driver: ets-2090, calibrated_until: 2099-12-31}
  elevation: {resource: "virtual::ets-2090", driver: ets-2090, moves: antenna, calibrated_until: 2099-12-31}
  mast: {resource: "virtual::ets-2090", driver: ets-2090, calibrated_until: 2099-12-31}
paths:
  - name: bilog
    range: [30 MHz, 1 GHz]
    method: radiated
    distance: 3 m
    antenna: {gain: 4 dBi, size: 1.2 m, calibrated_until: 2099-12-31}
    chain:
      - {name: LNA, gain: 32 dB, noise_figure: 2 dB, compression: 20 dBm, calibrated_until: 2099-12-31}
      - {name: cable, loss: cable-loss.csv, calibrated_until: 2099-12-31}
    uncertainty: 4.6 dB
  - name: horn
    range: [1 GHz, 18 GHz]
    method: radiated
    distance: 1 m
    antenna: {gain: horn-gain.csv, size: 20 cm, calibrated_until: 2099-12-31}
    chain:
      - {name: LNA, gain: 38 dB, noise_figure: 1.5 dB, compression: 22 dBm, calibrated_until: 2099-12-31}
      - {name: cable, loss: cable-loss.csv, calibrated_until: 2099-12-31}
    uncertainty: 4.2 dB
  - name: small horn
    range: [18 GHz, 40 GHz]
    method: radiated
    distance: 1 m
    antenna: {gain: 20 dBi, size: 5 cm, calibrated_until: 2099-12-31}
    chain:
      - {name: LNA, gain: 40 dB, noise_figure: 2.5 dB, compression: 15 dBm, calibrated_until: 2099-12-31}
      - {name: cable, loss: cable-loss.csv, calibrated_until: 2099-12-31}
    uncertainty: 4.8 dB
victim:
  distance: 1 m
  antenna: {gain: horn-gain.csv, calibrated_until: 2099-12-31}
  chain:
    - {name: amplifier, gain: 25 dB, calibrated_until: 2099-12-31}
    - {name: cable, loss: cable-loss.csv, calibrated_until: 2099-12-31}
  waveforms: {radiolocation: radar, voip: voip, web-surfing: web, sleep-mode: sleep, broadcasting: broadcast}
# Stand-ins, played as flat noise. They are not the patterns of TS 102 754.
simulation:
  waveforms:
    radar: {bandwidth: 5 MHz, burst: {length: 20 µs, period: 1 ms}}
    voip: {bandwidth: 7 MHz, burst: {length: 1 ms, period: 20 ms}}
    web: {bandwidth: 7 MHz, burst: {length: 5 ms, period: 200 ms}}
    sleep: {bandwidth: 7 MHz, burst: {length: 1 ms, period: 1 s}}
    broadcast: {bandwidth: 7 MHz}
