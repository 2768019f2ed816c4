# yaml-language-server: $schema=schemas/device.schema.json
# What the manufacturer declares. Run it with: pytest --eut=device.yaml
name: My UWB tag
manufacturer: My company
serial: "0001"
standards:
  en303883: eu-generic          # the standard, and its limits: a bundled profile or a file of your own
bench: bench.yaml
antenna: {size: 3 cm}           # its largest dimension, for the check of the range length
modes:                          # each way of transmitting is tested on its own
  - name: ch5
    signal: impulse             # pulsed, fmcw, stepped, fsk, pn-ask, ofdm
    band: [6.24 GHz, 6.74 GHz]
    repetition_time: 2 ms       # from one frame to the next: every sweep's length follows from it
    duty_cycle: 15.75 %         # the frame's share of that time
    pulse_width: 2 ns
    prf: 62.4 MHz

# What the virtual device emits. A real bench ignores this block.
simulation:
  modes:
    ch5:
      - {type: 802.15.4z, channel: 5, density: -38 dBm/MHz, burst: {length: 315 µs, period: 2 ms}}
