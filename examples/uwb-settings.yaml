# A verdict from an IEEE 802.15.4z chip's settings alone, with the highest level that passes in each mode:
#   pytest --eut=examples/uwb-settings.yaml
name: AT-200 ranging tag
manufacturer: Example Devices
standards:
  en303883: eu-generic
modes:
  - name: blink       # a short frame, for which the peak limit binds
    settings: {type: 802.15.4z, channel: 5, code: 3, preamble: 64, payload: 12, data_rate: 6.81 Mb/s, period: 1 ms}
    level: -49 dBm/MHz
  - name: ranging     # a long one, for which the mean limit binds
    settings: {type: 802.15.4z, channel: 9, code: 9, preamble: 256, sts: sp1, payload: 20, data_rate: 6.81 Mb/s, period: 2 ms}
    level: -42 dBm/MHz
