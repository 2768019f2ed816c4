name: Stored bench
site: {type: anechoic, verified_until: 2099-12-31}
instruments:
  analyser: {resource: "virtual::fsw", calibrated_until: 2099-12-31}
paths:
  - name: horn
    range: [6 GHz, 7 GHz]
    method: radiated
    distance: 1 m
    antenna: {gain: 15 dBi, size: 5 cm}
    chain:
      - {name: LNA, gain: 35 dB, noise_figure: 1.5 dB}
      - {name: cable, loss: cable.csv}
    uncertainty: 4 dB
