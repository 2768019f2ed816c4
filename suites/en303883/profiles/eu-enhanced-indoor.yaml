# A class added in 2024. The figures are from a national restatement; Decision (EU) 2024/1467 itself was not read.
# Not checked: a portable exceeds -41.3 dBm/MHz only in a network that indoor infrastructure runs.
name: EU enhanced indoor
source: Latvian Cabinet Regulation 3/2023, items 11.3.3 and 11.4
extends: _eu.yaml
mean_psd:
  - {range: [0 Hz, 1.6 GHz], max: -90 dBm/MHz}
  - {range: [1.6 GHz, 2.7 GHz], max: -85 dBm/MHz}
  - {range: [2.7 GHz, 3.4 GHz], max: -70 dBm/MHz}
  - {range: [3.4 GHz, 3.8 GHz], max: -80 dBm/MHz}
  - {range: [3.8 GHz, 6 GHz], max: -70 dBm/MHz}
  - {range: [6 GHz, 8.5 GHz], max: -31.3 dBm/MHz}
  - {range: [8.5 GHz, 10.6 GHz], max: -65 dBm/MHz}
  - {range: [10.6 GHz, inf], max: -85 dBm/MHz}
  - {range: [8.5 GHz, 9 GHz], max: -41.3 dBm/MHz, requires: [daa]}
peak_psd:
  - {range: [0 Hz, 1.6 GHz], max: -50 dBm/50 MHz}
  - {range: [1.6 GHz, 2.7 GHz], max: -45 dBm/50 MHz}
  - {range: [2.7 GHz, 3.4 GHz], max: -36 dBm/50 MHz}
  - {range: [3.4 GHz, 3.8 GHz], max: -40 dBm/50 MHz}
  - {range: [3.8 GHz, 6 GHz], max: -30 dBm/50 MHz}
  - {range: [6 GHz, 8.5 GHz], max: 10 dBm/50 MHz}
  - {range: [8.5 GHz, 10.6 GHz], max: -25 dBm/50 MHz}
  - {range: [10.6 GHz, inf], max: -45 dBm/50 MHz}
  - {range: [8.5 GHz, 9 GHz], max: 0 dBm/50 MHz, requires: [daa]}
duty_cycle:
  - {range: [6 GHz, 8.5 GHz], max: 5 %, period: 1 s}
