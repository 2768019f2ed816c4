# A chamber for radar in 57–71 and 76–81 GHz, which reaches 231 GHz. Copy it to describe another virtual bench.
name: Virtual millimetre-wave bench (R&S)
site: {type: anechoic, verified_until: &until 2099-12-31}
instruments:
  analyser: {resource: "virtual::fsw", frequency_accuracy: 0.05 ppm, calibrated_until: *until}
  scope: {resource: "virtual::tektronix", calibrated_until: *until}
  turntable: {resource: "virtual::maturo-ncd", driver: maturo-ncd, channel: 1, calibrated_until: *until}
  mast: {resource: "virtual::maturo-ncd", driver: maturo-ncd, channel: 0, calibrated_until: *until}
  supply: {resource: "virtual::hmp", channel: 2, safe_voltage: [0 V, 30 V], current_limit: 1 A, calibrated_until: *until}
  chamber: {resource: "virtual::espec", driver: espec-p300, safe_temperature: [-45 °C, 90 °C], calibrated_until: *until}
paths:
  - name: bilog
    range: [25 MHz, 1 GHz]
    method: radiated
    distance: 3 m
    antenna: {gain: 4 dBi, size: 1.2 m, calibrated_until: *until}
    chain:
      - {name: LNA, gain: 32 dB, noise_figure: 2 dB, compression: 20 dBm, calibrated_until: *until}
      - &cable {name: cable, loss: cable-loss.csv, calibrated_until: *until}
    uncertainty: 4.6 dB
  - name: horn
    range: [1 GHz, 18 GHz]
    method: radiated
    distance: 3 m
    antenna: {gain: horn-gain.csv, size: 20 cm, calibrated_until: *until}
    chain:
      - {name: LNA, gain: 38 dB, noise_figure: 1.5 dB, compression: 22 dBm, calibrated_until: *until}
      - *cable
    uncertainty: 4.2 dB
  - name: small horn
    range: [18 GHz, 40 GHz]
    method: radiated
    distance: 3 m
    antenna: {gain: 22 dBi, size: 5 cm, calibrated_until: *until}
    chain:
      - {name: LNA, gain: 40 dB, noise_figure: 2.5 dB, compression: 15 dBm, calibrated_until: *until}
      - *cable
    uncertainty: 4.8 dB
  - name: U band
    range: [40 GHz, 55 GHz]
    method: radiated
    distance: 1 m
    antenna: {gain: 23 dBi, size: 3.5 cm, calibrated_until: *until}
    chain:
      - {name: mixer, mixer: u, ports: 3, loss: 15 dB, calibrated_until: *until}
    uncertainty: 5 dB
  # Quiet enough for the mean density of a wide chirp. A strong radar overloads it, and needs the next path.
  - name: V band
    range: &v [55 GHz, 75 GHz]
    method: radiated
    distance: 1 m
    antenna: &v_horn {gain: 24 dBi, size: 3 cm, calibrated_until: *until}
    chain:
      - &lna {name: LNA, gain: 25 dB, noise_figure: 4 dB, compression: 20 dBm, calibrated_until: *until}
      - &v_mixer {name: mixer, mixer: v, ports: 3, loss: 17 dB, calibrated_until: *until}
    uncertainty: 5.2 dB
  - {name: V band without LNA, range: *v, method: radiated, distance: 1 m, antenna: *v_horn, chain: [*v_mixer], uncertainty: 5 dB}
  - name: W band
    range: &w [75 GHz, 110 GHz]
    method: radiated
    distance: 2 m
    antenna: &w_horn {gain: 25 dBi, size: 2.5 cm, calibrated_until: *until}
    chain:
      - *lna
      - &w_mixer {name: mixer, mixer: w, ports: 3, loss: 17 dB, calibrated_until: *until}
    uncertainty: 5.4 dB
  - {name: W band without LNA, range: *w, method: radiated, distance: 2 m, antenna: *w_horn, chain: [*w_mixer], uncertainty: 5.2 dB}
  - name: D band
    range: [110 GHz, 170 GHz]
    method: radiated
    distance: 1 m
    antenna: {gain: 25 dBi, size: 1.6 cm, calibrated_until: *until}
    chain:
      - {name: mixer, mixer: d, ports: 3, loss: 22 dB, calibrated_until: *until}
    uncertainty: 5.6 dB
  - name: G band
    range: [170 GHz, 220 GHz]
    method: radiated
    distance: 1 m
    antenna: {gain: 25 dBi, size: 1.2 cm, calibrated_until: *until}
    chain:
      - {name: mixer, mixer: g, ports: 3, loss: 25 dB, calibrated_until: *until}
    uncertainty: 5.8 dB
  - name: J band
    range: [220 GHz, 240 GHz]
    method: radiated
    distance: 1 m
    antenna: {gain: 25 dBi, size: 0.9 cm, calibrated_until: *until}
    chain:
      - {name: mixer, mixer: j, ports: 3, loss: 30 dB, calibrated_until: *until}
    uncertainty: 6 dB
  - {name: loop, range: [9 kHz, 30 MHz], method: loop, distance: 3 m, antenna: {factor: 20 dB/m, calibrated_until: *until}, uncertainty: 3.3 dB}
  # For the scope's diode detector, which a mixer cannot feed.
  - {name: V band detector, range: [57 GHz, 71 GHz], method: radiated, distance: 1 m, antenna: *v_horn, chain: [*lna], uncertainty: 5 dB}
  - name: V band fixture
    range: [56 GHz, 72 GHz]
    method: fixture
    distance: 55 cm
    antenna: {gain: 20 dBi}
    fixture: &fixture {height: 55 cm, flatness: 0.4 dB, shadowing: 0.8 dB, coupling_variation: 0.9 dB, vswr: 1.3}
    chain: [&weak_lna {name: LNA, gain: 15 dB, noise_figure: 4 dB, compression: 23 dBm, calibrated_until: *until}, *v_mixer]
    uncertainty: 5.6 dB
  - name: W band fixture
    range: [75 GHz, 82 GHz]
    method: fixture
    distance: 55 cm
    antenna: {gain: 20 dBi}
    fixture: *fixture
    chain: [*weak_lna, *w_mixer]
    uncertainty: 5.6 dB
  - name: W band fixture with attenuator
    range: [75 GHz, 82 GHz]
    method: fixture
    distance: 55 cm
    antenna: {gain: 20 dBi}
    fixture: *fixture
    chain: [{name: attenuator, loss: 15 dB, calibrated_until: *until}, *w_mixer]
    uncertainty: 5.6 dB
