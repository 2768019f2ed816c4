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
    signal: impulse
    band: [7.7376 GHz, 8.2368 GHz]
    repetition_time: 1 ms
    duty_cycle: 31.5 %
    pulse_width: 2 ns
    prf: 62.4 MHz

# The beam points 60° down, and is 18 dB weaker at the horizon.
simulation:
  modes:
    ch9:
      - {type: 802.15.4z, channel: 9, density: -38 dBm/MHz, burst: {length: 315 µs, period: 1 ms}}
  antenna: {pattern: beam, exponent: 6, elevation: -60°, floor: -25 dB}
  tpc: 14 dB
