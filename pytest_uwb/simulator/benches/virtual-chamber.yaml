# A UWB chamber that can show the direction, the polarisation and each path: it has positioners and a generator.
name: Virtual chamber with positioners (R&S)
site: {type: anechoic, verified_until: &until 2099-12-31}
instruments:
  analyser: {resource: "virtual::fsw", frequency_accuracy: 0.1 ppm, calibrated_until: *until}
  generator: {resource: "virtual::smw", calibrated_until: *until}
  turntable: {resource: "virtual::ets-2090", driver: ets-2090, calibrated_until: *until}
  elevation: {resource: "virtual::ets-2090", driver: ets-2090, moves: antenna, calibrated_until: *until}
  mast: {resource: "virtual::ets-2090", driver: ets-2090, calibrated_until: *until}
paths:
  - name: bilog
    range: [30 MHz, 1 GHz]
    method: radiated
    distance: 3 m
    antenna: {gain: 4 dBi, size: 1.2 m, calibrated_until: *until}
    chain:
      - {name: LNA, gain: 32 dB, noise_figure: 2 dB, compression: 20 dBm, calibrated_until: *until}
      - &cable {name: cable, loss: cable-loss.csv, calibrated_until: *until}
    substitution: {antenna: {gain: 2.15 dBi, calibrated_until: *until}, chain: [*cable]}
    uncertainty: 4.6 dB
  - name: horn
    range: [1 GHz, 18 GHz]
    method: radiated
    distance: 1 m
    antenna: {gain: horn-gain.csv, size: 20 cm, calibrated_until: *until}
    chain:
      - {name: LNA, gain: 38 dB, noise_figure: 1.5 dB, compression: 22 dBm, calibrated_until: *until}
      - *cable
    substitution: {antenna: {gain: horn-gain.csv, calibrated_until: *until}, chain: [*cable]}
    uncertainty: 4.2 dB
  - name: small horn
    range: [18 GHz, 40 GHz]
    method: radiated
    distance: 1 m
    antenna: {gain: 20 dBi, size: 5 cm, calibrated_until: *until}
    chain:
      - {name: LNA, gain: 40 dB, noise_figure: 2.5 dB, compression: 15 dBm, calibrated_until: *until}
      - *cable
    substitution: {antenna: {gain: 20 dBi, calibrated_until: *until}, chain: [*cable]}
    uncertainty: 4.8 dB
