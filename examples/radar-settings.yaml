# A verdict from a radar's own settings file, with the highest level that passes:
#   pytest --eut=examples/radar-settings.yaml
name: CR-76 corner radar
manufacturer: Example Devices
standards:
  en301091: class-1
modes:
  - name: corner
    settings: {file: radar-settings.cfg}
    level: 24 dBm       # the e.i.r.p. of one transmitter while it is on
