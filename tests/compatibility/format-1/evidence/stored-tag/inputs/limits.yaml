name: Stored limits
source: An example, with no legal force
x_db: 10 dB
permitted_range: [6.4 GHz, 6.6 GHz]
mean_psd:
  - {range: [6.4 GHz, 6.6 GHz], max: -41.3 dBm/MHz}
peak_psd:
  - {range: [6.4 GHz, 6.6 GHz], max: 0 dBm/50 MHz}
