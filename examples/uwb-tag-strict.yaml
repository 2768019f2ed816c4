# A tag whose pass rests on no open assumption, in the EU and in the US, so that its report can be signed:
#   pytest --eut=examples/uwb-tag-strict.yaml --uwb-strict
# The bench shows the direction, the polarisation and the paths. What no measurement can show is attested below.
name: AT-100 asset tag
manufacturer: Example Devices
standards:
  en303883: eu-generic
  sm1754: fcc-handheld
bench: virtual-chamber
antenna: {size: 3 cm}
modes:
  - name: ch9
    settings: {type: 802.15.4z, channel: 9, code: 11, preamble: 256, payload: 36, data_rate: 6.81 Mb/s, period: 2 ms}
attested:
  timing: The virtual tag sends only what the simulation block of this file lists
  mask-unseen: The simulation block of this file lists no emission in those ranges
  limits: This example takes them as they stand. For a real device, name here the documents in which you have read them

# What the virtual tag really emits: a wide, slanted beam that points away from the test antenna.
simulation:
  modes:
    ch9:
      - {type: chip, level: -43 dBm/MHz}
  antenna: {pattern: beam, exponent: 3, azimuth: 140°, elevation: 25°, polarisation: 30°, floor: -20 dB}
  peer: {timeout: 8 s}
