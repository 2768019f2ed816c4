# A chip simulation's output, judged through the software receiver. make_capture.py wrote the samples.
#   pytest --eut=examples/waveform/device.yaml
name: UR-5 impulse radio, simulated
manufacturer: Example Devices
standards:
  sm1754: limits.yaml
bench: bench.yaml
antenna: {gain: 2 dBi, vswr: 1}
modes:
  - name: ch5
    signal: impulse
    band: [6.24 GHz, 6.74 GHz]
    recordings:
      - {file: chip.sigmf-meta, full_scale: -8 dBm, periodic: true}
