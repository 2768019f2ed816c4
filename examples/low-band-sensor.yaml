# A device in 3.1–4.8 GHz, where the limit is -41.3 dBm/MHz only with a low duty cycle or with detect and avoid:
#   pytest --eut=examples/low-band-sensor.yaml
name: LB-40 low-band sensor
manufacturer: Example Devices
standards:
  en303883: eu-generic
bench: virtual-mitigations
antenna: {size: 3 cm}
mitigations: [ldc, daa]
power_up_time: 100 ms
modes:
  - name: report
    signal: ofdm
    band: [3.12 GHz, 3.38 GHz]
    repetition_time: 50 ms
    duty_cycle: 0.4 %

# A burst of 200 µs at -36 dBm/MHz is -43.0 dBm/MHz in the worst millisecond.
simulation:
  modes:
    report:
      - {type: ofdm, band: [3.12 GHz, 3.38 GHz], density: -36 dBm/MHz, burst: {length: 200 µs, period: 50 ms}}
  daa: {check_time: 14.5 s, threshold: -40 dBm, reaction: 1.2 s, bandwidth: 600 MHz, depth: 35 dB}
