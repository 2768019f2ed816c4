# For one radar that is measured as it is installed, behind the vehicle's bumper.
name: EU legal in-band limits for vehicle radar in 77–81 GHz, outside the vehicle (not EN 302 264)
source: Latvian Cabinet Regulation 3/2023, automotive short-range radar
extends: eu-radar-77-81
mean_psd:
  - {range: [77 GHz, 81 GHz], max: -9 dBm/MHz}
