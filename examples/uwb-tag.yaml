# An IEEE 802.15.4z tag that passes. With no bench named, it runs on the virtual one:
#   pytest --eut=examples/uwb-tag.yaml
name: AT-100 asset tag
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
      - {type: chip, level: -43 dBm/MHz, harmonics: [-52 dB]}
    ch9:
      - {type: chip, level: -43.5 dBm/MHz, harmonics: [-52 dB]}
