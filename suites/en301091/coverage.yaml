"1": {title: Scope, covered: nothing}
"2": {title: References, covered: nothing}
"3": {title: Terms, covered: nothing}
"3.1": {title: Definitions, covered: nothing}
"3.2": {title: Symbols, covered: nothing}
"3.3": {title: Abbreviations, covered: nothing}
"4": {title: Requirements, covered: nothing}
"4.1": {title: What the provider submits, covered: declaration, by: "modes, environment"}
"4.1.1": {title: Choice of model, covered: declaration, by: model}
"4.2": {title: Design, covered: nothing}
"4.3": {title: Auxiliary equipment, covered: nothing}
"4.4": {title: Interpreting results, covered: function, by: pytest_uwb.suites.en301091.RULE}
"5": {title: Test conditions, covered: function, by: pytest_uwb.procedures.conditions.corners}
"5.1": {title: Normal and extreme, covered: function, by: pytest_uwb.procedures.conditions.corners}
"5.2": {title: Test power source, covered: function, by: pytest_uwb.bench.climate.Climate}
"5.3": {title: Normal conditions, covered: function, by: pytest_uwb.bench.climate.Climate}
"5.3.1": {title: Normal climate, covered: checked, by: "site.temperature and humidity, by the site suite"}
"5.3.2": {title: Normal supply, covered: declaration, by: "environment.supply; the mains frequency is left to the lab"}
"5.4": {title: Extreme conditions, covered: function, by: pytest_uwb.procedures.conditions.corners}
"5.4.1": {title: Extreme temperatures and soak, covered: function, by: pytest_uwb.bench.climate.Climate}
"5.4.2": {title: Extreme voltages, covered: function, by: pytest_uwb.procedures.conditions.extreme_volts}
"6": {title: Far field, covered: function, by: pytest_uwb.suites.en301091.site.check_paths}
"6.1": {title: Test fixture, covered: function, by: pytest_uwb.suites.en301091.site.check_paths}
"6.1.1": {title: Calibrating the fixture, covered: function, by: "pytest_uwb.bench.corrections.fixture_check.checked"}
"6.1.2": {title: Cables and waveguides, covered: checked, by: "paths.chain.vswr, shielding and ferrite_spacing"}
"6.1.3": {title: Anechoic chamber, covered: checked, by: "site.shielding, absorber and verified_until"}
"7": {title: Transmitter, covered: nothing}
"7.1.1": {title: Permitted range defined, covered: nothing}
"7.1.2": {title: Finding the edges, covered: test, by: "7.1"}
"7.1.3": {title: 76 to 77 GHz, covered: test, by: "7.1"}
"7.2.1": {title: E.i.r.p. defined, covered: nothing}
"7.2.2": {title: Measuring e.i.r.p., covered: test, by: "7.2"}
"7.2.2.1": {title: Fixed beam, covered: test, by: "7.2"}
"7.2.2.2": {title: Steerable beam, covered: test, by: "7.2"}
"7.2.3": {title: Tables 1 and 2, covered: test, by: "7.2"}
"7.3.1": {title: Out-of-band defined, covered: nothing}
"7.3.2": {title: Receiver bandwidths, covered: test, by: "7.3"}
"7.3.3": {title: Method and oscillator, covered: test, by: "7.3"}
"7.3.4": {title: Table 4, covered: test, by: "7.3"}
"7.4.1": {title: Spurious defined, covered: nothing}
"7.4.2": {title: Receiver bandwidths, covered: test, by: "7.4"}
"7.4.3": {title: Method and oscillator, covered: test, by: "7.4"}
"7.4.4": {title: Table 5, covered: test, by: "7.4"}
"8": {title: Receiver, covered: test, by: "8.1"}
"8.1.1": {title: Receiver spurious defined, covered: nothing}
"8.1.2": {title: Method and sensitivity, covered: test, by: "8.1"}
"8.1.3": {title: 2 nW and 20 nW, covered: test, by: "8.1"}
"9": {title: Uncertainty, covered: function, by: pytest_uwb.suites.en301091.RULE}
"A": {title: Radiated sites, covered: declaration, by: site}
"A.1": {title: Kinds of site, covered: checked, by: "site.type"}
"A.1.1": {title: Open area site, covered: checked, by: "site.support_height and verified_until"}
"A.1.2": {title: Test antenna, covered: checked, by: "paths.antenna.length, by the site suite; its kind and its distance from the ground are left to the lab"}
"A.1.3": {title: Standard position, covered: lab, by: "the device's position of normal use; a mast finds the polarisation"}
"A.1.4": {title: Indoor site, covered: checked, by: "site.width, length and height"}
"A.2": {title: Using a site, covered: nothing}
"A.2.1": {title: Distance, covered: function, by: pytest_uwb.suites.en301091.site.check_paths}
"A.2.2": {title: Height scan, covered: test, by: "7.2, 7.3, 7.4 and 8.1, as far as the mast has heights; otherwise an open assumption"}
"A.2.3": {title: Substitution antenna, covered: declaration, by: "paths.substitution; its kind and its place are left to the lab"}
"A.2.4": {title: Auxiliary cables, covered: lab, by: "their routing"}
"A.3": {title: Fully anechoic room, covered: checked, by: "site.type, shielding and absorber"}
"A.3.1": {title: An example room, covered: nothing}
"A.3.2": {title: Reflections, covered: nothing}
"A.3.3": {title: Calibrating the room, covered: checked, by: "site.verified_until; the calibration itself is left to the lab"}
"B": {title: General method, covered: test, by: "7.2, 7.3, 7.4 and 8.1, as far as the bench has a turntable and a mast; otherwise an open assumption"}
"B.1": {title: Search and substitution, covered: test, by: "7.2, 7.3, 7.4 and 8.1; without a generator, a warning names the departure"}
"C": {title: Example modulations, covered: declaration, by: modes.signal}
"C.1": {title: Pulses, covered: declaration, by: "signal: pulsed"}
"C.1.1": {title: Pulses defined, covered: function, by: pytest_uwb.procedures.peak_power.mean_to_peak_ratio}
"C.1.2": {title: Typical pulses, covered: nothing}
"C.2": {title: FMCW, covered: declaration, by: "signal: fmcw"}
"C.2.1": {title: FMCW defined, covered: nothing}
"C.2.2": {title: Typical FMCW, covered: nothing}
"C.3": {title: FSK, covered: declaration, by: "signal: fsk"}
"C.3.1": {title: FSK defined, covered: nothing}
"C.3.2": {title: Typical FSK, covered: nothing}
"C.4": {title: PN-ASK, covered: declaration, by: "signal: pn-ask"}
"C.4.1": {title: PN-ASK defined, covered: nothing}
"C.4.2": {title: Typical PN-ASK, covered: nothing}
"D": {title: Power density to e.i.r.p., covered: nothing}
"D.1": {title: Assumptions, covered: nothing}
"D.2": {title: Example, covered: nothing}
"E": {title: Bibliography, covered: nothing}
