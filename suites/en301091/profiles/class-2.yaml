name: Class 2 (pulsed Doppler radar)
source: ETSI EN 301 091-1 V1.3.3, tables 1 and 2 (e.i.r.p.)
mean_eirp:
  - {range: [76 GHz, 77 GHz], max: 23.5 dBm}
