name: Stored tag
serial: "0012"
standards: {en303883: limits.yaml}
bench: bench.yaml
antenna: {size: 3 cm}
modes:
  - {name: narrow, signal: ofdm, band: [6.45 GHz, 6.55 GHz], repetition_time: 1 ms}
simulation:
  modes:
    narrow:
      - {type: ofdm, band: [6.45 GHz, 6.55 GHz], density: -45 dBm/MHz}
