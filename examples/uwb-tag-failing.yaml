# An IEEE 802.15.4z tag that fails: too much power on channel 5, and a spur.
#   pytest --eut=examples/uwb-tag-failing.yaml
name: AT-100 asset tag, prototype
manufacturer: Example Devices
standards:
  en303883: eu-generic
antenna: {size: 3 cm}
modes:
  - name: ch5
    signal: impulse
    band: [6.24 GHz, 6.74 GHz]
    repetition_time: 2 ms
    duty_cycle: 15.75 %
    pulse_width: 2 ns
    prf: 62.4 MHz
  - name: ch9
    signal: impulse
    band: [7.7376 GHz, 8.2368 GHz]
    repetition_time: 2 ms
    duty_cycle: 15.75 %
    pulse_width: 2 ns
    prf: 62.4 MHz

# What the virtual tag really emits. A frame of 315 µs at -34 dBm/MHz is -39.0 dBm/MHz in the worst millisecond.
simulation:
  modes:
    ch5:
      - type: 802.15.4z
        channel: 5
        density: -34 dBm/MHz
        burst: {length: 315 µs, period: 2 ms}
        harmonics: [-52 dB]
    ch9:
      - type: 802.15.4z
        channel: 9
        density: -38.5 dBm/MHz
        burst: {length: 315 µs, period: 2 ms}
        harmonics: [-52 dB]
  common:
    - {type: cw, frequency: 12.9792 GHz, power: -26 dBm}  # the synthesiser leaks
