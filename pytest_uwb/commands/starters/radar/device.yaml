# yaml-language-server: $schema=schemas/device.schema.json
# What the manufacturer declares. Run it with: pytest --eut=device.yaml
name: My radar
manufacturer: My company
standards:
  en301091: class-1             # or class-2
bench: bench.yaml
antenna: {size: 3 cm, beam: fixed}    # or {beam: steerable, dwell_time: 40 ms, scan_duty_factor: 0.1}
environment:                    # the standard fixes the extreme temperatures at -20 and +55 °C
  supply: {nominal: 12 V, low: 9 V, high: 16 V}
modes:                          # one for each modulation
  - name: long range
    signal: fmcw                # pulsed, fsk, pn-ask, stepped
    band: [76.1 GHz, 76.9 GHz]
    repetition_time: 1 ms       # of the whole pattern of chirps: every sweep's length follows from it
    duty_cycle: 80 %
    slope: 1 MHz/µs             # a fast chirp reads low in a narrow filter; for pulses, state pulse_width

# What the virtual radar emits. A real bench ignores this block.
simulation:
  modes:
    long range:
      - {type: fmcw, band: [76.1 GHz, 76.9 GHz], power: 36 dBm, ramp: 800 µs, period: 1 ms}
  antenna: {pattern: beam, exponent: 100}
