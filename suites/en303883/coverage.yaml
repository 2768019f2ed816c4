"1": {title: Scope, covered: nothing}
"2": {title: References, covered: nothing}
"3": {title: Terms and symbols, covered: nothing}
"4": {title: Overview, covered: nothing}
"5.1": {title: Guidance and the emission concept, covered: nothing}
"5.2.1": {title: Definition of the operating range, covered: test, by: "5.2"}
"5.2.2": {title: Finding f_L and f_H, covered: test, by: "5.2"}
"5.3.1.3": {title: Mean power by analyser, covered: test, by: "5.3.1"}
"5.3.1.4": {title: Mean power by RMS meter, covered: test, by: "5.3.1"}
"5.3.1.5": {title: Mean power by peak meter, covered: test, by: "5.3.1"}
"5.3.2.2": {title: Choice of the density method, covered: test, by: "5.3.2"}
"5.3.2.3": {title: Density over 1 ms, covered: test, by: "5.3.2"}
"5.3.2.4": {title: Density over 1 ms from the repetition time, covered: test, by: "5.3.2"}
"5.3.2.5": {title: Density over the repetition time, covered: test, by: "5.3.2"}
"5.3.3.3": {title: Peak power by analyser, covered: test, by: "5.3.3"}
"5.3.3.4": {title: Peak power by RMS meter, covered: test, by: "5.3.3"}
"5.3.3.5": {title: Peak power by peak meter, covered: test, by: "5.3.3"}
"5.3.4.2": {title: Peak density by the general method, covered: test, by: "5.3.4"}
"5.3.4.3": {title: Peak density of sparse lines, covered: test, by: "5.3.4"}
"5.5.1": {title: Out-of-band and spurious domains, covered: test, by: "5.5"}
"5.5.2": {title: Limits of unwanted emissions, covered: test, by: "5.5"}
"5.5.3": {title: Peak pre-scan and RMS step, covered: test, by: "5.5"}
"A.5.3.2.4": {title: Use of a test fixture, covered: function, by: "pytest_uwb.bench.corrections.fixture_check.checked"}
"A.5.3.2.4.2": {title: A fixture's characteristics, covered: checked, by: "paths.fixture; a coupling loss over 30 dB gets only the warning of TS 103 052 6.9.7"}
"B.2.3.2": {title: Verification of the site, covered: checked, by: "site.verified_until"}
"B.2.3.3": {title: Preparation of the device, covered: lab, by: "its mounting"}
"B.2.3.6": {title: Site preparation, covered: lab, by: "the routing of cables"}
"D": {title: All emissions in two steps, covered: test, by: "5.4; below 30 MHz of test D.1"}
"F": {title: Worked example of a pulsed signal, covered: nothing}
"5.6.1": {title: Definition of total radiated power, covered: test, by: "5.6"}
"5.6.2": {title: Scan and integration, covered: test, by: "5.6, over the whole sphere or its upper half; the device is not turned over"}
"5.7.1": {title: Scenarios of indirect emissions, covered: lab, by: "building the scenario; the limits file states its limits by direction"}
"5.7.2": {title: Guidance on their test, covered: test, by: "5.7"}
"5.8.1": {title: Definition of power control, covered: nothing}
"5.8.2": {title: Guidance on its test, covered: test, by: "5.8"}
"5.9.1": {title: Definition of detect and avoid, covered: nothing}
"5.9.2": {title: "Tables 4 and 5, n and m", covered: test, by: "5.9, with the lab's own test patterns of ETSI TS 102 754"}
"5.9.3": {title: Start-up and in-operation tests, covered: test, by: "5.9"}
"5.9.3.2.2": {title: Start-up with no victim, covered: test, by: "5.9"}
"5.9.3.2.3": {title: Victim early in the check time, covered: test, by: "5.9"}
"5.9.3.2.4": {title: Victim late in the check time, covered: test, by: "5.9"}
"5.9.3.3": {title: In-operation test, covered: test, by: "5.9, with a ramp if the limits file states one"}
"5.10.1": {title: Definition of listen before talk, covered: nothing}
"5.10.2": {title: Thresholds of table 6, covered: test, by: "5.10"}
"5.10.3": {title: Victim signals and timing, covered: test, by: "5.10"}
"5.10.3.2": {title: The generator's level, covered: function, by: "pytest_uwb.suites.en303883.mitigation.victims.generator_dbm"}
"5.11.1": {title: Definition of duty cycle, covered: nothing}
"5.11.2": {title: Duty cycle methods, covered: test, by: "5.11"}
"5.11.2.1": {title: By analyser, covered: test, by: "5.11"}
"5.11.2.2": {title: By oscilloscope, covered: test, by: "5.11"}
"5.11.2.3.2": {title: By diode detector, covered: test, by: "5.11"}
"5.11.2.3.3": {title: Methods 2a and 2b, covered: test, by: "5.11"}
"5.11.2.3.4": {title: By two synchronised analysers, covered: test, by: "5.11"}
"5.11.2.4": {title: Within a frequency band, covered: test, by: "5.11"}
"A.1": {title: Overview of the annex, covered: nothing}
"A.2": {title: Product information, covered: declaration, by: "modes"}
"A.3": {title: Modulation for testing, covered: declaration, by: "modes"}
"A.4": {title: Scanning antennas, covered: declaration, by: "antenna.beam"}
"A.4.1": {title: The three kinds of antenna, covered: declaration, by: "antenna.pattern"}
"A.4.2": {title: Fixed beam, covered: test, by: "5.6"}
"A.4.3": {title: Constant pattern, covered: test, by: "5.6"}
"A.4.4": {title: Variable pattern, covered: test, by: "5.6"}
"A.5": {title: Test conditions, covered: declaration, by: "environment"}
"A.5.1": {title: General conditions, covered: nothing}
"A.5.2": {title: Power sources, covered: function, by: "pytest_uwb.bench.climate.Climate"}
"A.5.3": {title: Normal and extreme conditions, covered: test, by: "5.2, 5.3.2 and 5.3.4 under the EU profiles, as far as the bench can set them; otherwise an open assumption"}
"A.6": {title: Choice of equipment, covered: nothing}
"A.6.1": {title: Choice of model, covered: nothing}
"A.6.2": {title: Presentation, covered: declaration, by: "serial"}
"A.7": {title: Host-connected and plug-in devices, covered: nothing}
"A.7.1": {title: General, covered: nothing}
"A.7.2": {title: Host or fixture, covered: lab, by: "the choice of a typical host"}
"A.8": {title: Interpretation of results, covered: function, by: "pytest_uwb.verdicts.rules.DecisionRule"}
"A.8.1": {title: Maximum uncertainties, covered: function, by: "pytest_uwb.suites.en303883.RULE"}
"A.8.2": {title: Uncertainty within the maximum, covered: function, by: "pytest_uwb.verdicts.rules.DecisionRule"}
"A.8.3": {title: Uncertainty above the maximum, covered: function, by: "pytest_uwb.verdicts.rules.DecisionRule"}
"B.1": {title: Introduction to the set-ups, covered: nothing}
"B.2": {title: Radiated measurements, covered: function, by: "pytest_uwb.calibration.path.CalibratedPath"}
"B.2.1": {title: General, covered: nothing}
"B.2.2": {title: Test sites and antennas, covered: checked, by: "site, by the site suite"}
"B.2.3": {title: "Use of a site, and its range length", covered: function, by: "pytest_uwb.calibration.propagation.range_ratio"}
"B.2.4": {title: Coupling of signals, covered: lab, by: "the isolation of leads"}
"B.2.5": {title: Calibrated set-up and substitution, covered: function, by: "pytest_uwb.bench.corrections.substitution.substituted"}
"B.2.6": {title: Calibration of the set-up, covered: function, by: "pytest_uwb.calibration.path.CalibratedPath"}
"B.3": {title: Conducted measurements, covered: function, by: "pytest_uwb.calibration.path.CalibratedPath"}
"B.4": {title: Spherical scans, covered: test, by: "5.6"}
"B.4.1": {title: With a moving antenna, covered: test, by: "5.6"}
"B.5.1.2": {title: A scan with a calibrated set-up, covered: test, by: "5.6"}
"B.5.1.3": {title: A scan with substitution, covered: test, by: "5.6, with the site attenuation measured by the generator; the substitution antenna is not moved around"}
"B.5.1.4": {title: With a rotating device, covered: test, by: "5.6"}
"B.5.1.5": {title: Other scans, covered: declaration, by: "modes.pattern"}
"C.1": {title: Definitions of the times, covered: test, by: "C"}
"C.2": {title: Signal types, covered: declaration, by: "modes.signal"}
"C.2.1": {title: Pulsed signals, covered: test, by: "C"}
"C.2.2": {title: Swept and stepped signals, covered: test, by: "C"}
"C.3": {title: Measuring the times, covered: test, by: "C"}
"G": {title: Change history, covered: nothing}
