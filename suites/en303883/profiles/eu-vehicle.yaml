name: EU road and rail vehicles
source: Decision (EU) 2019/785 as adopted, annex 3
extends: _eu-ldc.yaml
mean_psd:
  - {range: [0 Hz, 1.6 GHz], max: -90 dBm/MHz}
  - {range: [1.6 GHz, 2.7 GHz], max: -85 dBm/MHz}
  - {range: [2.7 GHz, 3.4 GHz], max: -70 dBm/MHz}
  - {range: [3.4 GHz, 3.8 GHz], max: -80 dBm/MHz}
  - {range: [3.8 GHz, 6 GHz], max: -70 dBm/MHz}
  - {range: [6 GHz, 8.5 GHz], max: -53.3 dBm/MHz}
  - {range: [8.5 GHz, 10.6 GHz], max: -65 dBm/MHz}
  - {range: [10.6 GHz, inf], max: -85 dBm/MHz}
  - {range: [3.1 GHz, 4.8 GHz], max: -41.3 dBm/MHz, requires: [ldc, exterior-limit]}
  - {range: [3.1 GHz, 4.8 GHz], max: -41.3 dBm/MHz, requires: [tpc, daa, exterior-limit]}
  - {range: [6 GHz, 8.5 GHz], max: -41.3 dBm/MHz, requires: [ldc, exterior-limit]}
  - {range: [6 GHz, 8.5 GHz], max: -41.3 dBm/MHz, requires: [tpc, exterior-limit]}
  - {range: [8.5 GHz, 9 GHz], max: -41.3 dBm/MHz, requires: [tpc, daa, exterior-limit]}
peak_psd:
  - {range: [0 Hz, 1.6 GHz], max: -50 dBm/50 MHz}
  - {range: [1.6 GHz, 2.7 GHz], max: -45 dBm/50 MHz}
  - {range: [2.7 GHz, 3.4 GHz], max: -36 dBm/50 MHz}
  - {range: [3.4 GHz, 3.8 GHz], max: -40 dBm/50 MHz}
  - {range: [3.8 GHz, 6 GHz], max: -30 dBm/50 MHz}
  - {range: [6 GHz, 8.5 GHz], max: -13.3 dBm/50 MHz}
  - {range: [8.5 GHz, 10.6 GHz], max: -25 dBm/50 MHz}
  - {range: [10.6 GHz, inf], max: -45 dBm/50 MHz}
  - {range: [3.1 GHz, 4.8 GHz], max: 0 dBm/50 MHz, requires: [ldc, exterior-limit]}
  - {range: [3.1 GHz, 4.8 GHz], max: 0 dBm/50 MHz, requires: [tpc, daa, exterior-limit]}
  - {range: [6 GHz, 8.5 GHz], max: 0 dBm/50 MHz, requires: [ldc, exterior-limit]}
  - {range: [6 GHz, 8.5 GHz], max: 0 dBm/50 MHz, requires: [tpc, exterior-limit]}
  - {range: [8.5 GHz, 9 GHz], max: 0 dBm/50 MHz, requires: [tpc, daa, exterior-limit]}
# From the Dutch licence-exemption regulation of 2008 (revoked). The product standard was not read.
tpc_range: 12 dB
# The exterior limit holds above the horizon (UK SI 2015/591; EN 303 883-1 5.7.1).
indirect:
  - {range: [3.1 GHz, 4.8 GHz], elevation: [0°, 90°], max: -53.3 dBm/MHz}
  - {range: [3.1 GHz, 4.8 GHz], elevation: [-90°, 0°], max: -41.3 dBm/MHz}
  - {range: [6 GHz, 9 GHz], elevation: [0°, 90°], max: -53.3 dBm/MHz}
  - {range: [6 GHz, 9 GHz], elevation: [-90°, 0°], max: -41.3 dBm/MHz}
