# The limits that the two classes share. Every limits file starts from these.
name: EN 301 091-1
permitted_range: [76 GHz, 77 GHz]
bandwidth_conversion: true  # 7.3.2 allows a narrower bandwidth
peak_eirp:
  source: ETSI EN 301 091-1 V1.3.3, tables 1 and 2 (e.i.r.p.)
  segments:
    - {range: [76 GHz, 77 GHz], max: 55 dBm}
out_of_band:
  source: ETSI EN 301 091-1 V1.3.3, table 4 (e.i.r.p.)
  segments:
    - {range: [73.5 GHz, 76 GHz], max: 0 dBm/MHz}
    - {range: [77 GHz, 79.5 GHz], max: 0 dBm/MHz}
spurious:
  source: ETSI EN 301 091-1 V1.3.3, table 5 (e.r.p. up to 1 GHz, e.i.r.p. above)
  segments:
    - {range: [30 MHz, 47 MHz], max: -36 dBm/100 kHz}
    - {range: [47 MHz, 74 MHz], max: -54 dBm/100 kHz}
    - {range: [74 MHz, 87.5 MHz], max: -36 dBm/100 kHz}
    - {range: [87.5 MHz, 118 MHz], max: -54 dBm/100 kHz}
    - {range: [118 MHz, 174 MHz], max: -36 dBm/100 kHz}
    - {range: [174 MHz, 230 MHz], max: -54 dBm/100 kHz}
    - {range: [230 MHz, 470 MHz], max: -36 dBm/100 kHz}
    - {range: [470 MHz, 862 MHz], max: -54 dBm/100 kHz}
    - {range: [862 MHz, 1 GHz], max: -36 dBm/100 kHz}
    - {range: [1 GHz, 25 GHz], max: -30 dBm/MHz}
    - {range: [25 GHz, 40 GHz], max: -30 dBm/MHz}
    - {range: [40 GHz, 73.5 GHz], max: -30 dBm/MHz}
    - {range: [79.5 GHz, 100 GHz], max: -30 dBm/MHz}
rx_spurious:
  source: ETSI EN 301 091-1 V1.3.3, clause 8.1.3 (e.i.r.p.)
  edges: lower-segment
  segments:
    - {range: [25 MHz, 1 GHz], max: 2 nW}
    - {range: [1 GHz, 73.5 GHz], max: 20 nW}
    - {range: [79.5 GHz, 100 GHz], max: 20 nW}
