# What the four FCC profiles share. The figures were read in an unofficial copy of 47 CFR of unknown date.
name: FCC part 15
edges: stricter
peak_at: highest-emission
bandwidth_at_one_time: true
f_m_is_highest_of_all: true
digital_circuitry:
  # 500 µV/m at 3 m.
  source: 47 CFR 15.209(a), as e.i.r.p.
  segments:
    - {range: [960 MHz, inf], max: -41.2 dBm/MHz}
quasi_peak:
  # 100, 150 and 200 µV/m at 3 m, with the 95.2 dB of 15.503.
  source: 47 CFR 15.209(a), as e.i.r.p.
  segments:
    - {range: [30 MHz, 88 MHz], max: -55.2 dBm/120 kHz}
    - {range: [88 MHz, 216 MHz], max: -51.7 dBm/120 kHz}
    - {range: [216 MHz, 960 MHz], max: -49.2 dBm/120 kHz}
