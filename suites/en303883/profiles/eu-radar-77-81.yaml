name: EU legal in-band limits for vehicle radar in 77–81 GHz (not EN 302 264)
source: Latvian Cabinet Regulation 3/2023, automotive short-range radar
extends: _eu-radar.yaml
permitted_range: [77 GHz, 81 GHz]
declared_extremes: [ofr, mean_psd, peak_eirp]
mean_psd:
  - {range: [77 GHz, 81 GHz], max: -3 dBm/MHz}
peak_eirp:
  - {range: [77 GHz, 81 GHz], max: 55 dBm}
# A chirp's own skirt within the band is held to the limit above. Outside the band, table 2 stands.
out_of_band:
  source: ETSI EN 303 883-1 V1.2.0, table 2
  segments:
    - {range: [1 GHz, 77 GHz], max: -30 dBm/MHz}
    - {range: [81 GHz, inf], max: -30 dBm/MHz}
