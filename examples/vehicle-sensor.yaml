# A sensor under a car. Power control and the exterior limit raise its limit from -53.3 to -41.3 dBm/MHz:
#   pytest --eut=examples/vehicle-sensor.yaml
name: VK-9 kick sensor
manufacturer: Example Devices
standards:
  en303883: eu-vehicle
bench: virtual-sphere
antenna: {size: 2 cm}
mitigations: [tpc]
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
      period: 1 ms

# The beam points 60° down, and is 18 dB weaker at the horizon.
simulation:
  modes:
    ch9:
      - {type: chip, level: -43 dBm/MHz}
  antenna: {pattern: beam, exponent: 6, elevation: -60°, floor: -25 dB}
  tpc: 14 dB
