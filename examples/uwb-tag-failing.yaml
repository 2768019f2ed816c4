# An IEEE 802.15.4z tag that fails: too much power on channel 5, and a spur.
#   pytest --eut=examples/uwb-tag-failing.yaml
name: AT-100 asset tag, prototype
manufacturer: Example Devices
standards:
  en303883: eu-generic
antenna: {size: 3 cm}
modes:
  - name: ch5
    settings:
      type: 802.15.4z
      channel: 5
      code: 11
      preamble: 256
      payload: 36
      data_rate: 6.81 Mb/s
      header_rate: 6.81 Mb/s
      period: 2 ms
  - name: ch9
    settings:
      type: 802.15.4z
      channel: 9
      code: 11
      preamble: 256
      payload: 36
      data_rate: 6.81 Mb/s
      header_rate: 6.81 Mb/s
      period: 2 ms

# What the virtual tag really emits: the frames of its settings, of 314 µs each, at this mean in the worst millisecond.
simulation:
  modes:
    ch5:
      - {type: chip, level: -39 dBm/MHz, harmonics: [-52 dB]}
    ch9:
      - {type: chip, level: -43.5 dBm/MHz, harmonics: [-52 dB]}
  common:
    - {type: cw, frequency: 12.9792 GHz, power: -26 dBm}  # the synthesiser leaks
