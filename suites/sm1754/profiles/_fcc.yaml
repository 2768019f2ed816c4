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
magnetic_field:
  source: 47 CFR 15.209(a) and (d)
  distance_decade: 40 dB  # 15.31(f)(2)
  peak_over_average: 20 dB  # 15.35(b)
  segments:  # 2400 and 24 000 µV/m over the frequency in kHz, then 30 µV/m
    - {range: [9 kHz, 90 kHz], max: 266.67 µV/m, falls: 20 dB, distance: 300 m, detector: average}
    - {range: [90 kHz, 110 kHz], max: 26.667 µV/m, falls: 20 dB, distance: 300 m}
    - {range: [110 kHz, 490 kHz], max: 21.818 µV/m, falls: 20 dB, distance: 300 m, detector: average}
    - {range: [490 kHz, 1705 kHz], max: 48.98 µV/m, falls: 20 dB, distance: 30 m}
    - {range: [1705 kHz, 30 MHz], max: 30 µV/m, distance: 30 m}
