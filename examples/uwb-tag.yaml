# An IEEE 802.15.4z tag that passes. With no bench named, it runs on the virtual one:
#   pytest --eut=examples/uwb-tag.yaml
name: AT-100 asset tag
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

# What the virtual tag really emits. A frame of 315 µs at -38 dBm/MHz is -43.0 dBm/MHz in the worst millisecond.
simulation:
  modes:
    ch5:
      - type: 802.15.4z
        channel: 5
        density: -38 dBm/MHz
        burst: {length: 315 µs, period: 2 ms}
        harmonics: [-52 dB]
    ch9:
      - type: 802.15.4z
        channel: 9
        density: -38.5 dBm/MHz
        burst: {length: 315 µs, period: 2 ms}
        harmonics: [-52 dB]
