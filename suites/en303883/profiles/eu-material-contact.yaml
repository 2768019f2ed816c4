# For devices that are not fixed. They are measured on a representative sample of the material.
name: EU material sensing, in contact
source: Decision (EU) 2019/785 as adopted, annex 5
extends: _eu-ldc.yaml
mean_psd:
  - {range: [0 Hz, 1.73 GHz], max: -85 dBm/MHz}
  - {range: [1.73 GHz, 2.2 GHz], max: -65 dBm/MHz}
  - {range: [2.2 GHz, 2.5 GHz], max: -50 dBm/MHz}
  - {range: [2.5 GHz, 2.69 GHz], max: -65 dBm/MHz}
  - {range: [2.69 GHz, 2.7 GHz], max: -55 dBm/MHz}
  - {range: [2.7 GHz, 2.9 GHz], max: -70 dBm/MHz}
  - {range: [2.9 GHz, 3.4 GHz], max: -70 dBm/MHz}
  - {range: [3.4 GHz, 3.8 GHz], max: -50 dBm/MHz}
  - {range: [3.8 GHz, 4.8 GHz], max: -50 dBm/MHz}
  - {range: [4.8 GHz, 5 GHz], max: -55 dBm/MHz}
  - {range: [5 GHz, 5.25 GHz], max: -50 dBm/MHz}
  - {range: [5.25 GHz, 5.65 GHz], max: -50 dBm/MHz}
  - {range: [5.65 GHz, 5.725 GHz], max: -50 dBm/MHz}
  - {range: [5.725 GHz, 6 GHz], max: -50 dBm/MHz}
  - {range: [6 GHz, 8.5 GHz], max: -41.3 dBm/MHz}
  - {range: [8.5 GHz, 10.6 GHz], max: -65 dBm/MHz}
  - {range: [10.6 GHz, inf], max: -85 dBm/MHz}
  - {range: [1.215 GHz, 1.73 GHz], max: -70 dBm/MHz, requires: [lbt]}
  - {range: [2.5 GHz, 2.69 GHz], max: -50 dBm/MHz, requires: [lbt]}
  - {range: [2.7 GHz, 3.4 GHz], max: -50 dBm/MHz, requires: [lbt]}
  - {range: [3.1 GHz, 4.8 GHz], max: -41.3 dBm/MHz, requires: [ldc]}
  - {range: [3.1 GHz, 4.8 GHz], max: -41.3 dBm/MHz, requires: [daa]}
  - {range: [8.5 GHz, 9 GHz], max: -41.3 dBm/MHz, requires: [daa]}
peak_psd:
  - {range: [0 Hz, 1.73 GHz], max: -45 dBm/50 MHz}
  - {range: [1.73 GHz, 2.2 GHz], max: -25 dBm/50 MHz}
  - {range: [2.2 GHz, 2.5 GHz], max: -10 dBm/50 MHz}
  - {range: [2.5 GHz, 2.69 GHz], max: -25 dBm/50 MHz}
  - {range: [2.69 GHz, 2.7 GHz], max: -15 dBm/50 MHz}
  - {range: [2.7 GHz, 2.9 GHz], max: -30 dBm/50 MHz}
  - {range: [2.9 GHz, 3.4 GHz], max: -30 dBm/50 MHz}
  - {range: [3.4 GHz, 3.8 GHz], max: -10 dBm/50 MHz}
  - {range: [3.8 GHz, 4.8 GHz], max: -10 dBm/50 MHz}
  - {range: [4.8 GHz, 5 GHz], max: -15 dBm/50 MHz}
  - {range: [5 GHz, 5.25 GHz], max: -10 dBm/50 MHz}
  - {range: [5.25 GHz, 5.65 GHz], max: -10 dBm/50 MHz}
  - {range: [5.65 GHz, 5.725 GHz], max: -10 dBm/50 MHz}
  - {range: [5.725 GHz, 6 GHz], max: -10 dBm/50 MHz}
  - {range: [6 GHz, 8.5 GHz], max: 0 dBm/50 MHz}
  - {range: [8.5 GHz, 10.6 GHz], max: -25 dBm/50 MHz}
  - {range: [10.6 GHz, inf], max: -45 dBm/50 MHz}
  - {range: [2.5 GHz, 2.69 GHz], max: -10 dBm/50 MHz, requires: [lbt]}
  - {range: [2.7 GHz, 3.4 GHz], max: -10 dBm/50 MHz, requires: [lbt]}
  - {range: [3.1 GHz, 4.8 GHz], max: 0 dBm/50 MHz, requires: [ldc]}
  - {range: [3.1 GHz, 4.8 GHz], max: 0 dBm/50 MHz, requires: [daa]}
  - {range: [8.5 GHz, 9 GHz], max: 0 dBm/50 MHz, requires: [daa]}
# Notes 2 and 3. Note 2 is read as 10 dB or 5 dB under the limit of the mean density; that reading is unconfirmed.
trp:
  - {range: [2.5 GHz, 2.69 GHz], max: -75 dBm/MHz, unconfirmed: true}
  - {range: [2.69 GHz, 2.7 GHz], max: -65 dBm/MHz}
  - {range: [3.4 GHz, 3.8 GHz], max: -55 dBm/MHz, unconfirmed: true}
  - {range: [4.8 GHz, 5 GHz], max: -65 dBm/MHz}
  - {range: [2.5 GHz, 2.69 GHz], max: -60 dBm/MHz, requires: [lbt], unconfirmed: true}
  - {range: [3.4 GHz, 3.8 GHz], max: -46.3 dBm/MHz, requires: [ldc], unconfirmed: true}
  - {range: [3.4 GHz, 3.8 GHz], max: -46.3 dBm/MHz, requires: [daa], unconfirmed: true}
# Note 4.
duty_cycle:
  - {range: [2.69 GHz, 2.7 GHz], max: 10 %, period: 1 s}
  - {range: [3.4 GHz, 3.8 GHz], max: 10 %, period: 1 s}
  - {range: [4.8 GHz, 5 GHz], max: 10 %, period: 1 s}
