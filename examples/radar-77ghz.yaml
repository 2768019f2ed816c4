# A long-range FMCW radar that passes. With no bench named, it runs on the virtual radar bench:
#   pytest --eut=examples/radar-77ghz.yaml
name: LR-77 front radar
manufacturer: Example Devices
standards:
  en301091: class-1
antenna: {size: 3 cm, beam: fixed}
environment:
  supply: {nominal: 12 V, low: 9 V, high: 16 V}
modes:
  - name: long range
    signal: fmcw
    band: [76.1 GHz, 76.9 GHz]
    repetition_time: 1 ms
    duty_cycle: 80 %
    slope: 1 MHz/µs
# The bench shows everything else that a pass rests on, so this example also passes with --uwb-strict.
attested:
  timing: The virtual radar sends only what the simulation block of this file lists

# What the virtual radar really emits. 36 dBm for 80 % of the time is a mean of 35.0 dBm.
simulation:
  modes:
    long range:
      - {type: fmcw, band: [76.1 GHz, 76.9 GHz], power: 36 dBm, ramp: 800 µs, period: 1 ms}
  common:
    - {type: cw, frequency: 38.25 GHz, power: -41 dBm, antenna: {pattern: beam, exponent: 4, azimuth: 130°}}
    - {type: cw, frequency: 19.125 GHz, power: -56 dBm, source: receiver, antenna: {polarisation: horizontal}}
  antenna: {pattern: beam, exponent: 300, azimuth: 4°}
  per_degree: {level: -0.02 dB, frequency: -0.5 MHz}
  per_volt: {level: 0.05 dB}
