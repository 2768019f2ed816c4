# One tag judged for the EU and the US in one run. The two standards share every sweep that they ask for alike.
#   pytest --eut=examples/uwb-tag-eu-us.yaml
# At 960–1000 MHz the virtual chamber's noise floor is over the FCC limit, so that range is measured radiometrically.
name: AT-100 asset tag
manufacturer: Example Devices
standards:
  en303883: eu-generic
  sm1754: fcc-handheld
antenna: {size: 3 cm}
modes:
  - name: ch9
    signal: impulse
    band: [7.7376 GHz, 8.2368 GHz]
    repetition_time: 2 ms
    duty_cycle: 15.75 %
    pulse_width: 2 ns
    prf: 62.4 MHz

# What the virtual tag really emits. A frame of 315 µs at -38 dBm/MHz is -43.0 dBm/MHz in the worst millisecond.
simulation:
  modes:
    ch9:
      - type: 802.15.4z
        channel: 9
        density: -38 dBm/MHz
        burst: {length: 315 µs, period: 2 ms}
        harmonics: [-52 dB]
  common:
    - {type: cw, frequency: 1574.4 MHz, power: -89 dBm, source: digital}  # the clock's 41st harmonic, in a GPS band
