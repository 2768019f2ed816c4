# The receiver of a prediction. It reads the e.i.r.p. itself, at any level, with a floor of -104 dBm/MHz.
name: an ideal receiver (prediction)
site: {verified_until: 2099-12-31}
instruments:
  analyser: {resource: "virtual::fsw", frequency_accuracy: 0.01 ppm, calibrated_until: 2099-12-31}
  scope: {resource: "virtual::tektronix", calibrated_until: 2099-12-31}  # behind a diode, for a radar's off time
paths:
  # The uncertainty is that of the computation. It says nothing of how close a real chip comes to its settings.
  - {name: direct, range: [9 kHz, 250 GHz], method: eirp, uncertainty: 0.3 dB}
attested:
  direction: The level of a prediction is the e.i.r.p. in the strongest direction.
  polarisation: The level of a prediction is the wave's whole power.
  path: A prediction has no receive path.
simulation:
  analyser: {max_frequency: 250 GHz, noise_figure: 0 dB, overloads: false}
