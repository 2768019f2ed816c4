name: EU legal in-band limits for vehicle radar in 77–81 GHz (not EN 302 264)
source: Latvian Cabinet Regulation 3/2023, automotive short-range radar
extends: _eu-radar.yaml
permitted_range: [77 GHz, 81 GHz]
declared_extremes: [ofr, mean_psd, peak_eirp]
mean_psd:
  - {range: [77 GHz, 81 GHz], max: -3 dBm/MHz}
peak_eirp:
  - {range: [77 GHz, 81 GHz], max: 55 dBm}
