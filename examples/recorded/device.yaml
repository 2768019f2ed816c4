# yaml-language-server: $schema=../../docs/schemas/device.schema.json
# A device judged from exported traces. Run it with: pytest --eut=device.yaml
# These traces come from the virtual bench, as their headers say. Put your own in their place.
name: My UWB tag
manufacturer: My company
standards:
  en303883: eu-generic
bench: bench.yaml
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
    # A vendor's export states its own settings. For two bare columns, state them here:
    # {file: a.csv, rbw: 1 MHz, detector: rms, trace_mode: max-hold, sweep_time: 2.5 s}
    recordings:
      - traces/rms.dat                                # RMS, 1 MHz, max hold, a point for each MHz, at most 1 ms a point
      - {file: traces/floor.dat, state: unpowered}    # the same with the device off: the noise floor
      - traces/peak.dat                               # peak, the widest RBW up to 50 MHz, max hold
      - traces/scan-30M-1G.dat                        # peak, 100 kHz, max hold
      - traces/scan-1G-18G.dat                        # peak, 1 MHz, max hold
      - traces/scan-18G-26G.dat
