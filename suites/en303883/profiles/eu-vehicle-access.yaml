# No exterior limit applies. The decision names the hour's 0.5 %; the other limits of LDC hold as in every class.
name: EU vehicle access systems
source: Decision (EU) 2019/785 as adopted, annex 3
extends: eu-vehicle
mean_psd:
  - {range: [0 Hz, 1.6 GHz], max: -90 dBm/MHz}
  - {range: [1.6 GHz, 2.7 GHz], max: -85 dBm/MHz}
  - {range: [2.7 GHz, 3.4 GHz], max: -70 dBm/MHz}
  - {range: [3.4 GHz, 3.8 GHz], max: -80 dBm/MHz}
  - {range: [3.8 GHz, 6 GHz], max: -70 dBm/MHz}
  - {range: [6 GHz, 8.5 GHz], max: -53.3 dBm/MHz}
  - {range: [8.5 GHz, 10.6 GHz], max: -65 dBm/MHz}
  - {range: [10.6 GHz, inf], max: -85 dBm/MHz}
  - {range: [3.8 GHz, 4.2 GHz], max: -41.3 dBm/MHz, requires: [trigger-before-transmit, ldc]}
  - {range: [6 GHz, 8.5 GHz], max: -41.3 dBm/MHz, requires: [trigger-before-transmit, ldc]}
  - {range: [6 GHz, 8.5 GHz], max: -41.3 dBm/MHz, requires: [trigger-before-transmit, tpc]}
peak_psd:
  - {range: [0 Hz, 1.6 GHz], max: -50 dBm/50 MHz}
  - {range: [1.6 GHz, 2.7 GHz], max: -45 dBm/50 MHz}
  - {range: [2.7 GHz, 3.4 GHz], max: -36 dBm/50 MHz}
  - {range: [3.4 GHz, 3.8 GHz], max: -40 dBm/50 MHz}
  - {range: [3.8 GHz, 6 GHz], max: -30 dBm/50 MHz}
  - {range: [6 GHz, 8.5 GHz], max: -13.3 dBm/50 MHz}
  - {range: [8.5 GHz, 10.6 GHz], max: -25 dBm/50 MHz}
  - {range: [10.6 GHz, inf], max: -45 dBm/50 MHz}
  - {range: [3.8 GHz, 4.2 GHz], max: 0 dBm/50 MHz, requires: [trigger-before-transmit, ldc]}
  - {range: [6 GHz, 8.5 GHz], max: 0 dBm/50 MHz, requires: [trigger-before-transmit, ldc]}
  - {range: [6 GHz, 8.5 GHz], max: 0 dBm/50 MHz, requires: [trigger-before-transmit, tpc]}
indirect: []
