name: Production limit
source: House rules, clause 1
mean_eirp:
  - {range: [6 GHz, 8.5 GHz], max: -15 dBm}
