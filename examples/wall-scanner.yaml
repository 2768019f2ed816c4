# A stepped-frequency wall scanner. It listens for radar under 3.4 GHz. Above that, its total radiated power and
# its duty cycle are limited:
#   pytest --eut=examples/wall-scanner.yaml
name: WS-3 wall scanner
manufacturer: Example Devices
standards:
  en303883: eu-material-contact
bench: virtual-sphere
antenna: {size: 5 cm}
mitigations: [lbt]
power_up_time: 100 ms
modes:
  - name: scan
    signal: stepped
    band: [3 GHz, 3.8 GHz]
    repetition_time: 1.94 ms
    duty_cycle: 18.56 %

# 40 of the 80 steps lie in 3.4–3.8 GHz: 0.18 ms in 1.94 ms, as in the example of EN 303 883-1 5.11.2.4.2.
simulation:
  modes:
    scan:
      - type: stepped
        band: [3.005 GHz, 3.795 GHz]
        power: -28 dBm
        steps: 80
        dwell: 4.5 µs
        burst: {length: 360 µs, period: 1.94 ms}
  common:
    # Over the mask, but it stays with the transmitter disabled, so annex D judges it as another emission.
    - {type: cw, frequency: 3.2 GHz, power: -45 dBm, source: digital, antenna: {pattern: isotropic}}
  antenna: {pattern: beam, exponent: 2, floor: -20 dB}
  lbt: {check_time: 12.3 s, threshold: -9 dBm, reaction: 5 ms, silence: 12.5 s}
