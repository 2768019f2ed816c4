# A presence sensor under the FCC's 15.255, predicted from its chip's settings. The run names the tier that it meets:
#   pytest --eut=examples/radar-60ghz-us.yaml
# To measure the same signal through antennas, mixers and a diode detector, add --bench=virtual-mmwave.
name: PS-60 presence sensor
manufacturer: Example Devices
standards:
  fcc_radar: part-15.255
use: indoor
antenna: {size: 1.5 cm, gain: 5 dBi}
environment:
  supply: {nominal: 5 V}
modes:
  - name: presence
    settings: {file: radar-60ghz.cfg}
    level: 12 dBm       # the e.i.r.p. of one transmitter while it is on
