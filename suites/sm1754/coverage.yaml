"1": {title: Introduction, covered: nothing}
"1.1": {title: Frequency domain and time domain, covered: nothing}
"1.2": {title: Test data, covered: lab, by: "that the data are like those of real use"}
"1.3": {title: The measuring system, covered: declaration, by: "paths"}
"1.4": {title: The site and its ground screen, covered: test, by: "2.3, with site.ground_reflection"}
"1.4.1": {title: Radiated procedure below 1 GHz, covered: test, by: "2.3, as far as the bench has a turntable and a mast; otherwise an open assumption. The height of 0.8 m is left to the lab"}
"1.4.2": {title: Radiated procedure above 1 GHz, covered: test, by: "2.4, as far as the bench has a turntable and a mast; otherwise an open assumption. The floor's absorber is left to the lab"}
"1.5": {title: Ground and wall radars, covered: checked, by: "ground_radar"}
"1.6": {title: Orientation of the device, covered: test, by: "2.4, as far as the bench has a turntable and a mast; otherwise an open assumption"}
"1.7": {title: Distance, covered: checked, by: "paths.distance, against the far field"}
"1.8": {title: Antennas, covered: declaration, by: "paths"}
"1.9": {title: The three detectors, covered: test, by: "2.3, 2.4 and 2.7"}
"1.10": {title: Sensitivity, covered: test, by: "2.5"}
"1.11": {title: Peak first, covered: test, by: "2.3 and 2.4"}
"2": {title: Frequency-domain measurements, covered: nothing}
"2.4.1": {title: Average e.i.r.p. density, covered: test, by: "2.4"}
"2.4.2": {title: By the RMS detector, covered: test, by: "2.4"}
"2.4.3": {title: By samples in zero span, covered: test, by: "2.4"}
"2.4.4": {title: By power integration, covered: test, by: "2.4"}
"2.6": {title: Radiometry, covered: test, by: "2.4, with the RMS detector of 2.4.2 only"}
"2.6.1": {title: The radiometer's parts, covered: declaration, by: "paths"}
"2.6.2": {title: Scatter of a noise reading, covered: function, by: "pytest_uwb.suites.sm1754.radiometer.relative_deviation"}
"2.6.3": {title: On minus off, covered: test, by: "2.4"}
"2.6.4": {title: Example at 1–2 GHz, covered: function, by: "pytest_uwb.suites.sm1754.noise_temperature.chain_temperature_k"}
"2.6.5": {title: Example at 22–24 GHz, covered: function, by: "pytest_uwb.suites.sm1754.radiometer.difference_deviation"}
"2.7.1": {title: Peak scaled by 20 log, covered: test, by: "2.7"}
"2.7.2": {title: Peak scaled by 10 log, covered: test, by: "2.7"}
"2.9": {title: Conducted measurements, covered: function, by: "pytest_uwb.calibration.path.CalibratedPath"}
"3": {title: Time-domain measurements, covered: nothing}
"3.1": {title: Spectra from a scope's samples, covered: function, by: "pytest_uwb.bench.sources.waveforms.SampledWaveform"}
"3.2": {title: Trigger jitter, covered: function, by: "pytest_uwb.bench.sources.apparatus.before_scope"}
"3.3": {title: Post-processing, covered: function, by: "pytest_uwb.bench.sources.apparatus.before_scope"}
"3.3.1": {title: Complex antenna factor, covered: declaration, by: "field.antenna_factor, of a recording or a path"}
"3.3.2": {title: Reconstructing the field, covered: function, by: "pytest_uwb.measurands.time_domain.field_per_volt"}
"3.3.3": {title: Peak power in any bandwidth, covered: test, by: "2.7"}
"3.3.4": {title: Example of a peak power, covered: nothing}
"3.4": {title: An analyser's IF into a scope, covered: test, by: "2.7, with if_output on a recording or on the scope"}
"Attachment 1": {title: Abbreviations, covered: nothing}
