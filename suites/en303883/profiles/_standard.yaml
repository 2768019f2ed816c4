# The limits that the standard itself states. Every limits file starts from these.
name: EN 303 883-1
unwanted:
  source: ETSI EN 303 883-1 V1.2.0, table 2
  edges: stricter
  segments:
    - {range: [30 MHz, 87.5 MHz], max: -36 dBm/100 kHz}
    - {range: [87.5 MHz, 118 MHz], max: -54 dBm/100 kHz}
    - {range: [118 MHz, 174 MHz], max: -36 dBm/100 kHz}
    - {range: [174 MHz, 230 MHz], max: -54 dBm/100 kHz}
    - {range: [230 MHz, 470 MHz], max: -36 dBm/100 kHz}
    - {range: [470 MHz, 694 MHz], max: -54 dBm/100 kHz}
    - {range: [694 MHz, 1 GHz], max: -36 dBm/100 kHz}
    - {range: [1 GHz, inf], max: -30 dBm/MHz}
