# In 7.25–7.9 GHz these are the limits up to 1 km above ground, which are the strictest: a pass holds at any height.
# Above 1 km they rise by 20·log10(h / 1 km): state those in a file that extends this one.
name: EU on board aircraft, strictest case (up to 1 km above ground)
source: Decision (EU) 2019/785 as adopted, annex 4
extends: _eu.yaml
mean_psd:
  - {range: [0 Hz, 1.6 GHz], max: -90 dBm/MHz}
  - {range: [1.6 GHz, 2.7 GHz], max: -85 dBm/MHz}
  - {range: [2.7 GHz, 3.4 GHz], max: -70 dBm/MHz}
  - {range: [3.4 GHz, 3.8 GHz], max: -80 dBm/MHz}
  - {range: [3.8 GHz, 6 GHz], max: -70 dBm/MHz}
  - {range: [6 GHz, 6.65 GHz], max: -41.3 dBm/MHz}
  - {range: [6.65 GHz, 6.6752 GHz], max: -62.3 dBm/MHz}
  - {range: [6.6752 GHz, 7.25 GHz], max: -41.3 dBm/MHz}
  - {range: [7.25 GHz, 7.75 GHz], max: -71.3 dBm/MHz}
  - {range: [7.75 GHz, 7.9 GHz], max: -64.3 dBm/MHz}
  - {range: [7.9 GHz, 8.5 GHz], max: -41.3 dBm/MHz}
  - {range: [8.5 GHz, 10.6 GHz], max: -65 dBm/MHz}
  - {range: [10.6 GHz, inf], max: -85 dBm/MHz}
peak_psd:
  - {range: [0 Hz, 1.6 GHz], max: -50 dBm/50 MHz}
  - {range: [1.6 GHz, 2.7 GHz], max: -45 dBm/50 MHz}
  - {range: [2.7 GHz, 3.4 GHz], max: -36 dBm/50 MHz}
  - {range: [3.4 GHz, 3.8 GHz], max: -40 dBm/50 MHz}
  - {range: [3.8 GHz, 6 GHz], max: -30 dBm/50 MHz}
  - {range: [6 GHz, 6.65 GHz], max: 0 dBm/50 MHz}
  - {range: [6.65 GHz, 6.6752 GHz], max: -21 dBm/50 MHz}
  - {range: [6.6752 GHz, 7.25 GHz], max: 0 dBm/50 MHz}
  - {range: [7.25 GHz, 7.75 GHz], max: 0 dBm/50 MHz}
  - {range: [7.75 GHz, 7.9 GHz], max: 0 dBm/50 MHz}
  - {range: [7.9 GHz, 8.5 GHz], max: 0 dBm/50 MHz}
  - {range: [8.5 GHz, 10.6 GHz], max: -25 dBm/50 MHz}
  - {range: [10.6 GHz, inf], max: -45 dBm/50 MHz}
