name: FCC ground-penetrating and wall-imaging radar
source: 47 CFR 15.509, 15.503 and 15.521
extends: _fcc.yaml
permitted_range: [9 kHz, 10600 MHz]  # the rule sets only the upper end
min_bandwidth: 500 MHz
min_fractional_bandwidth: 20 %
for_ground_radar: true
gated_on: true
mean_psd:
  - {range: [960 MHz, 1610 MHz], max: -65.3 dBm/MHz}
  - {range: [1610 MHz, 1990 MHz], max: -53.3 dBm/MHz}
  - {range: [1990 MHz, 3100 MHz], max: -51.3 dBm/MHz}
  - {range: [3100 MHz, 10600 MHz], max: -41.3 dBm/MHz}
  - {range: [10600 MHz, inf], max: -51.3 dBm/MHz}
spectral_lines:  # the GPS bands
  - {range: [1164 MHz, 1240 MHz], max: -75.3 dBm}
  - {range: [1559 MHz, 1610 MHz], max: -75.3 dBm}
peak_psd:
  - {range: [960 MHz, inf], max: 0 dBm/50 MHz}
