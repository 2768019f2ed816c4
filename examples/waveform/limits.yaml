# The FCC's figures, cut down to what a capture of 2 GHz can show. With `fcc-handheld`, the rest is NOT MEASURED.
name: Design target
source: 47 CFR 15.519, between 5.6 and 7.4 GHz
min_bandwidth: 500 MHz
mean_psd:
  - {range: [5.6 GHz, 7.4 GHz], max: -41.3 dBm/MHz}
peak_psd:
  - {range: [5.6 GHz, 7.4 GHz], max: 0 dBm/50 MHz}
