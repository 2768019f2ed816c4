name: FCC hand-held UWB
source: 47 CFR 15.519, 15.503 and 15.521
extends: _fcc.yaml
permitted_range: [3100 MHz, 10600 MHz]
min_bandwidth: 500 MHz
min_fractional_bandwidth: 20 %
# 15.521(d) asks for a gated train to be measured gated on. A waiver is said to lift that, but it has not been read.
gated_on: false
unconfirmed: [gated_on]
stops_within: 10 s
mean_psd:
  - {range: [960 MHz, 1610 MHz], max: -75.3 dBm/MHz}
  - {range: [1610 MHz, 1990 MHz], max: -63.3 dBm/MHz}
  - {range: [1990 MHz, 3100 MHz], max: -61.3 dBm/MHz}
  - {range: [3100 MHz, 10600 MHz], max: -41.3 dBm/MHz}
  - {range: [10600 MHz, inf], max: -61.3 dBm/MHz}
spectral_lines:  # the GPS bands
  - {range: [1164 MHz, 1240 MHz], max: -85.3 dBm}
  - {range: [1559 MHz, 1610 MHz], max: -85.3 dBm}
peak_psd:
  - {range: [960 MHz, inf], max: 0 dBm/50 MHz}
