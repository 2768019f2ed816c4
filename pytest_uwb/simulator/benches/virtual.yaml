# A good anechoic chamber for UWB, with Rohde & Schwarz instruments. Copy it to describe another virtual bench.
name: Virtual bench (R&S)
site: {type: anechoic, verified_until: 2099-12-31}
instruments:
  analyser: {resource: "virtual::fsw", frequency_accuracy: 0.1 ppm, calibrated_until: 2099-12-31}
  power_meter: {resource: "virtual::nrp", video_bandwidth: 30 MHz, calibrated_until: 2099-12-31}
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
  - name: loop
    range: [9 kHz, 30 MHz]
    method: loop
    distance: 3 m
    antenna: {factor: 20 dB/m, calibrated_until: 2099-12-31}
    uncertainty: 3.3 dB
