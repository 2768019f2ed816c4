# The limits that the standard itself states. Every limits file starts from these.
name: EN 303 883-1
other_emissions:
  source: ETSI EN 303 883-1 V1.2.0, table D.1
  edges: stricter
  # The table ends at f_H. Above it, table 2 has the same figure.
  segments: &spurious
    - {range: [30 MHz, 87.5 MHz], max: -36 dBm/100 kHz}
    - {range: [87.5 MHz, 118 MHz], max: -54 dBm/100 kHz}
    - {range: [118 MHz, 174 MHz], max: -36 dBm/100 kHz}
    - {range: [174 MHz, 230 MHz], max: -54 dBm/100 kHz}
    - {range: [230 MHz, 470 MHz], max: -36 dBm/100 kHz}
    - {range: [470 MHz, 694 MHz], max: -54 dBm/100 kHz}
    - {range: [694 MHz, 1 GHz], max: -36 dBm/100 kHz}
    - {range: [1 GHz, inf], max: -30 dBm/MHz}
magnetic_field:
  source: ETSI EN 303 883-1 V1.2.0, table D.1
  unconfirmed: Table D.1 holds at 10 m and for the quasi-peak detector, as recalled from ERC/REC 74-01.
  # 46.5 dBµA/m at 100 Hz, and 3 dB less for each octave. As 10 dB for each decade, it meets the next segment.
  segments:
    - {range: [9 kHz, 10 MHz], max: 26.96 dBµA/m, falls: 10 dB, distance: 10 m}
    - {range: [10 MHz, 30 MHz], max: -3.5 dBµA/m, distance: 10 m}
unwanted:
  source: ETSI EN 303 883-1 V1.2.0, table 2
  edges: stricter
  segments: *spurious
# Tables 4 and 5. A service's name is also its key under victim.waveforms in the bench file.
daa:
  - range: [3.1 GHz, 3.4 GHz]
    check_time: 14 s
    avoid_times: {radiolocation: 150 s}
    bandwidth: 300 MHz
    zones: [{threshold: -38 dBm, max: -70 dBm/MHz}]
    peak: -36 dBm
  - range: [3.4 GHz, 3.8 GHz]
    check_time: 5.1 s
    avoid_times: &broadband {voip: 2 s, web-surfing: 15 s, sleep-mode: 60 s, broadcasting: 15 s}
    bandwidth: 200 MHz
    zones: [{threshold: -38 dBm, max: -80 dBm/MHz}, {threshold: -61 dBm, max: -65 dBm/MHz}]
    peak: -40 dBm
  - range: [3.8 GHz, 4.8 GHz]
    check_time: 5.1 s
    avoid_times: *broadband
    bandwidth: 200 MHz
    zones: [{threshold: -38 dBm, max: -70 dBm/MHz}, {threshold: -61 dBm, max: -65 dBm/MHz}]
    peak: -30 dBm
  - range: [8.5 GHz, 9 GHz]
    check_time: 14 s
    avoid_times: {radiolocation: 150 s}
    bandwidth: 500 MHz
    zones: [{threshold: -61 dBm, max: -65 dBm/MHz}]
    peak: -25 dBm
# Table 6.
lbt:
  - {range: [1.215 GHz, 1.4 GHz], threshold: 8 dBm/MHz, listening_time: 12 s, switch_off: 10 ms, silent_time: 12 s}
  - {range: [1.61 GHz, 1.66 GHz], threshold: -43 dBm/MHz, listening_time: 40 ms}
  - {range: [2.5 GHz, 2.69 GHz], threshold: -50 dBm/MHz, listening_time: 40 ms}
  - {range: [2.7 GHz, 3.4 GHz], threshold: -7 dBm/MHz, listening_time: 12 s, switch_off: 10 ms, silent_time: 12 s}
