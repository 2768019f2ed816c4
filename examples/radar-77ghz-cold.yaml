# A radar that fails only when cold: its chirp then drifts past 77 GHz. It runs on the virtual radar bench:
#   pytest --eut=examples/radar-77ghz-cold.yaml
name: LR-78 front radar
manufacturer: Example Devices
standards:
  en301091: class-1
antenna: {size: 3 cm, beam: fixed}
environment:
  supply: {nominal: 12 V, low: 9 V, high: 16 V}
modes:
  - name: long range
    signal: fmcw
    band: [76.15 GHz, 76.95 GHz]
    repetition_time: 1 ms
    duty_cycle: 80 %
    slope: 1 MHz/µs

# What the virtual radar really emits. From 23 °C to -20 °C the chirp rises by 64.5 MHz.
simulation:
  modes:
    long range:
      - {type: fmcw, band: [76.15 GHz, 76.95 GHz], power: 36 dBm, ramp: 800 µs, period: 1 ms}
  antenna: {pattern: beam, exponent: 300, azimuth: 4°}
  per_degree: {level: -0.02 dB, frequency: -1.5 MHz}
  per_volt: {level: 0.05 dB}
