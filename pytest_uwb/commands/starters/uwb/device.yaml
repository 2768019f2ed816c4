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
    settings:                   # without them, state signal, band, repetition_time, duty_cycle, pulse_width and prf
      type: 802.15.4z
      channel: 5
      code: 11                  # the preamble code, which gives the PRF
      preamble: 256             # symbols
      payload: 36               # octets of the whole PSDU
      data_rate: 6.81 Mb/s
      header_rate: 6.81 Mb/s    # 850 kb/s if left out
      period: 2 ms              # from one frame to the next: every sweep's length follows from it

# What the virtual device emits. A real bench ignores this block.
simulation:
  modes:
    ch5:
      - {type: chip, level: -43 dBm/MHz}    # the frames of the settings, at this mean in the worst millisecond
