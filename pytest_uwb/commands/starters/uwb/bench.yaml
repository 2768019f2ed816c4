# yaml-language-server: $schema=schemas/bench.schema.json
# A virtual bench. For a real one, put in your instrument and your own calibration figures, then run: pytest-uwb check
name: My chamber
lab: {name: My lab}             # with address: and logo:, for the report
site: {type: anechoic, verified_until: 2099-12-31}
instruments:
  analyser:
    resource: "virtual::fsw"    # a real one has a VISA resource name: "TCPIP::<its address>::5025::SOCKET"
    calibrated_until: 2099-12-31
paths:                          # from the device to the analyser; each frequency takes the first that covers it
  - name: bilog
    range: [30 MHz, 1 GHz]
    method: radiated            # or conducted; or eirp, for readings that are corrected already
    distance: 3 m
    antenna: {gain: 4 dBi, size: 1.2 m}     # a constant, or a table as in cal/: {gain: cal/horn.csv} or {factor: ...}
    chain:                      # in the order of the signal; a table or a Touchstone file serves too
      - {name: LNA, gain: 32 dB, noise_figure: 2 dB}
      - {name: cable, loss: 1 dB}
    uncertainty: 4.6 dB         # expanded, k = 2; or a budget
  - name: horn
    range: [1 GHz, 18 GHz]
    method: radiated
    distance: 1 m
    antenna: {gain: 16 dBi, size: 20 cm, calibrated_until: 2099-12-31}
    chain:
      - {name: LNA, gain: 38 dB, noise_figure: 1.5 dB}
      - {name: cable, loss: 3 dB}
    uncertainty: 4.2 dB
  - name: small horn
    range: [18 GHz, 40 GHz]
    method: radiated
    distance: 1 m
    antenna: {gain: 20 dBi, size: 5 cm}
    chain:
      - {name: LNA, gain: 40 dB, noise_figure: 2.5 dB}
      - {name: cable, loss: 5 dB}
    uncertainty: 4.8 dB
