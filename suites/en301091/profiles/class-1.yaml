name: Class 1 (all but pulsed Doppler radar)
source: ETSI EN 301 091-1 V1.3.3, tables 1 and 2 (e.i.r.p.)
mean_eirp:
  - {range: [76 GHz, 77 GHz], max: 50 dBm}
