name: FCC wideband systems in 5925–7250 MHz
source: 47 CFR 15.250
extends: _fcc.yaml
permitted_range: [5925 MHz, 7250 MHz]
min_bandwidth: 50 MHz
peak_window_in_range: true
declared_extremes: [bandwidth_10db]  # 15.250(a)
mean_psd:
  - {range: [960 MHz, 1610 MHz], max: -75.3 dBm/MHz}
  - {range: [1610 MHz, 1990 MHz], max: -63.3 dBm/MHz}
  - {range: [1990 MHz, 3100 MHz], max: -61.3 dBm/MHz}
  - {range: [3100 MHz, 5925 MHz], max: -51.3 dBm/MHz}
  - {range: [5925 MHz, 7250 MHz], max: -41.3 dBm/MHz}
  - {range: [7250 MHz, 10600 MHz], max: -51.3 dBm/MHz}
  - {range: [10600 MHz, inf], max: -61.3 dBm/MHz}
spectral_lines:  # the GPS bands
  - {range: [1164 MHz, 1240 MHz], max: -85.3 dBm}
  - {range: [1559 MHz, 1610 MHz], max: -85.3 dBm}
peak_psd:
  # The centres at which the 50 MHz lie inside the band.
  - {range: [5950 MHz, 7225 MHz], max: 0 dBm/50 MHz}
