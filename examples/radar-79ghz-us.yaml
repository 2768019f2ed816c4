# A corner radar in 77–81 GHz under the FCC's part 95. With no bench named, it runs on the virtual millimetre-wave bench:
#   pytest --eut=examples/radar-79ghz-us.yaml
name: CR-79 corner radar
manufacturer: Example Devices
standards:
  fcc_radar: part-95m
antenna: {size: 2 cm}
environment:
  supply: {nominal: 12 V}
modes:
  - name: short range
    signal: fmcw
    band: [77.1 GHz, 80.7 GHz]
    repetition_time: 20 ms
    duty_cycle: 25.6 %
    slope: 90 MHz/µs

# What the virtual radar really emits: 128 ramps of 40 µs in each 20 ms, their harmonics, and its oscillator.
simulation:
  modes:
    short range:
      - type: fmcw
        band: [77.1 GHz, 80.7 GHz]
        power: 26 dBm
        ramp: 40 µs
        period: 50 µs
        burst: {length: 6.4 ms, period: 20 ms}
        harmonics: [-20 dB]
  common:
    - {type: cw, frequency: 14.4 GHz, power: -48 dBm}
  antenna: {pattern: beam, exponent: 20, azimuth: 4°}
  per_degree: {level: -0.02 dB, frequency: -0.5 MHz}
