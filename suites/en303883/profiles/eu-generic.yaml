name: EU generic UWB
source: Decision (EU) 2019/785 as adopted, annex 1 and article 2
extends: _eu-ldc.yaml
mean_psd:
  - {range: [0 Hz, 1.6 GHz], max: -90 dBm/MHz}
  - {range: [1.6 GHz, 2.7 GHz], max: -85 dBm/MHz}
  - {range: [2.7 GHz, 3.4 GHz], max: -70 dBm/MHz}
  - {range: [3.4 GHz, 3.8 GHz], max: -80 dBm/MHz}
  - {range: [3.8 GHz, 6 GHz], max: -70 dBm/MHz}
  - {range: [6 GHz, 8.5 GHz], max: -41.3 dBm/MHz}
  - {range: [8.5 GHz, 10.6 GHz], max: -65 dBm/MHz}
  - {range: [10.6 GHz, inf], max: -85 dBm/MHz}
  - {range: [3.1 GHz, 4.8 GHz], max: -41.3 dBm/MHz, requires: [ldc]}
  - {range: [3.1 GHz, 4.8 GHz], max: -41.3 dBm/MHz, requires: [daa]}
  - {range: [8.5 GHz, 9 GHz], max: -41.3 dBm/MHz, requires: [daa]}
peak_psd:
  - {range: [0 Hz, 1.6 GHz], max: -50 dBm/50 MHz}
  - {range: [1.6 GHz, 2.7 GHz], max: -45 dBm/50 MHz}
  - {range: [2.7 GHz, 3.4 GHz], max: -36 dBm/50 MHz}
  - {range: [3.4 GHz, 3.8 GHz], max: -40 dBm/50 MHz}
  - {range: [3.8 GHz, 6 GHz], max: -30 dBm/50 MHz}
  - {range: [6 GHz, 8.5 GHz], max: 0 dBm/50 MHz}
  - {range: [8.5 GHz, 10.6 GHz], max: -25 dBm/50 MHz}
  - {range: [10.6 GHz, inf], max: -45 dBm/50 MHz}
  - {range: [3.1 GHz, 4.8 GHz], max: 0 dBm/50 MHz, requires: [ldc]}
  - {range: [3.1 GHz, 4.8 GHz], max: 0 dBm/50 MHz, requires: [daa]}
  - {range: [8.5 GHz, 9 GHz], max: 0 dBm/50 MHz, requires: [daa]}
