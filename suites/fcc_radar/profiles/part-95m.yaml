# The figures were read in an unofficial copy of 47 CFR. A field strength E at 3 m is an e.i.r.p. of (3 m · E)² / 30 Ω,
# and a power density S at 3 m one of 4π · (3 m)² · S.
name: FCC part 95 subpart M, radar in 76–81 GHz
source: 47 CFR 95.3367 and 95.3379
edges: stricter
permitted_range: [76 GHz, 81 GHz]
declared_extremes: [permitted_range]
mean_eirp:
  - {range: [76 GHz, 81 GHz], max: 50 dBm}
peak_eirp:
  - {range: [76 GHz, 81 GHz], max: 55 dBm}
magnetic_field:
  source: 47 CFR 95.3379(a)(1)
  distance_decade: 40 dB  # as in 15.31(f)(2)
  segments:  # 2400 and 24 000 µV/m over the frequency in kHz, then 30 µV/m
    - {range: [9 kHz, 90 kHz], max: 266.67 µV/m, falls: 20 dB, distance: 300 m, detector: average}
    - {range: [90 kHz, 110 kHz], max: 26.667 µV/m, falls: 20 dB, distance: 300 m}
    - {range: [110 kHz, 490 kHz], max: 21.818 µV/m, falls: 20 dB, distance: 300 m, detector: average}
    - {range: [490 kHz, 1705 kHz], max: 48.98 µV/m, falls: 20 dB, distance: 30 m}
    - {range: [1705 kHz, 30 MHz], max: 30 µV/m, distance: 30 m}
quasi_peak:
  - {range: [30 MHz, 88 MHz], max: -55.23 dBm/120 kHz}     # 100 µV/m
  - {range: [88 MHz, 216 MHz], max: -51.71 dBm/120 kHz}    # 150 µV/m
  - {range: [216 MHz, 960 MHz], max: -49.21 dBm/120 kHz}   # 200 µV/m
  - {range: [960 MHz, 1 GHz], max: -41.25 dBm/120 kHz}     # 500 µV/m
unwanted:
  - {range: [1 GHz, 40 GHz], max: -41.25 dBm/MHz}          # 500 µV/m
  - {range: [40 GHz, 76 GHz], max: -1.68 dBm/MHz}          # 600 pW/cm²
  - {range: [81 GHz, 200 GHz], max: -1.68 dBm/MHz}
  - {range: [200 GHz, 231 GHz], max: 0.53 dBm/MHz}         # 1000 pW/cm²
under_fundamental_to: 40 GHz
