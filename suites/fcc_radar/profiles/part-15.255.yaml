# The tiers are from a secondary source: word-for-word quotations of the section as amended on 23 August 2023.
# The rest was read in an unofficial copy of the text before that amendment. Levels are e.i.r.p., as in part-95m.yaml.
name: FCC 15.255, radar in 57–71 GHz
source: 47 CFR 15.255, 15.209 and 15.35
edges: stricter
permitted_range: [57 GHz, 71 GHz]
declared_extremes: [permitted_range]
unconfirmed: [tiers]
tiers:
  - {name: (c)(2), range: [57 GHz, 71 GHz], peak: 10 dBm, peak_conducted: -10 dBm}
  - {name: (c)(2)(i) indoors, range: [57 GHz, 59.4 GHz], peak: 20 dBm}
  - name: (c)(2)(i) outdoors
    range: [57 GHz, 59.4 GHz]
    uses: [outdoor, outdoor-fixed, vehicle-exterior]
    peak: 30 dBm
  - {name: (c)(2)(ii), range: [57 GHz, 61.56 GHz], peak: 3 dBm}
  - {name: (c)(2)(ii) with off time, range: [57 GHz, 61.56 GHz], peak: 20 dBm, off_time: 16.5 ms}
  - {name: (c)(2)(iii)(A), range: [57 GHz, 64 GHz], peak: 14 dBm, off_time: 25.5 ms}
  - name: (c)(2)(iii)(B)
    range: [57 GHz, 64 GHz]
    uses: [outdoor-fixed, vehicle-exterior]
    peak: 20 dBm
    off_time: 16.5 ms
  - name: (c)(2)(v)
    range: [61 GHz, 61.5 GHz]
    peak: 43 dBm
    mean: 40 dBm
    elsewhere: {mean: 10 dBm, peak: 13 dBm}
  - {name: (b)(3), range: [60 GHz, 64 GHz], uses: [unmanned-aircraft], peak: 20 dBm, off_time: 16.5 ms}
off_time_window: 33 ms
shortest_off_time: 2 ms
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
quasi_peak:
  - {range: [30 MHz, 88 MHz], max: -55.23 dBm/120 kHz}     # 100 µV/m at 3 m
  - {range: [88 MHz, 216 MHz], max: -51.71 dBm/120 kHz}    # 150 µV/m
  - {range: [216 MHz, 960 MHz], max: -49.21 dBm/120 kHz}   # 200 µV/m
  - {range: [960 MHz, 1 GHz], max: -41.25 dBm/120 kHz}     # 500 µV/m
unwanted:
  - {range: [1 GHz, 40 GHz], max: -41.25 dBm/MHz}          # 500 µV/m
  - {range: [40 GHz, 57 GHz], max: -9.92 dBm/MHz, unconfirmed: true}    # 90 pW/cm² at 3 m
  - {range: [71 GHz, 200 GHz], max: -9.92 dBm/MHz, unconfirmed: true}
longest_average: 100 ms
peak_over_average: 20 dB
under_fundamental_to: 200 GHz
