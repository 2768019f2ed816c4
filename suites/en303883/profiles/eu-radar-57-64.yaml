name: EU legal in-band limits for short-range devices in 57–64 GHz (not EN 305 550)
source: Latvian Cabinet Regulation 3/2023, band 74a
extends: _eu-radar.yaml
permitted_range: [57 GHz, 64 GHz]
declared_extremes: [ofr, peak_eirp]
# The text does not say whether its 100 mW are a mean. They are taken as the power while the radar is on.
peak_eirp:
  - {range: [57 GHz, 64 GHz], max: 20 dBm, unconfirmed: true}
transmitter_power: 10 dBm
# A chirp's own skirt within the band has no limit. Outside the band, table 2 stands.
out_of_band:
  source: ETSI EN 303 883-1 V1.2.0, table 2
  segments:
    - {range: [1 GHz, 57 GHz], max: -30 dBm/MHz}
    - {range: [64 GHz, inf], max: -30 dBm/MHz}
