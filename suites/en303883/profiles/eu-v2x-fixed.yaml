# A class added in 2024. The figures are from a national restatement; Decision (EU) 2024/1467 itself was not read.
# Not checked: the antenna is at most 10 m high, directive and tilted down.
name: EU vehicle to infrastructure, fixed outdoor unit
source: Latvian Cabinet Regulation 3/2023, items 11.3.3 and 11.4
extends: eu-v2x-vehicle
duty_cycle:
  - {range: [6 GHz, 8.5 GHz], max: 5 %, period: 1 s}
