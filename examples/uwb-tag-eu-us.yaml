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
    ch9:
      - {type: chip, level: -43 dBm/MHz, harmonics: [-52 dB]}
  common:
    - {type: cw, frequency: 1574.4 MHz, power: -89 dBm, source: digital}  # the clock's 41st harmonic, in a GPS band
