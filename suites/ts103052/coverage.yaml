"1": {title: Scope, covered: nothing}
"2": {title: References, covered: nothing}
"2.1": {title: Normative references, covered: nothing}
"2.2": {title: Informative references, covered: nothing}
"3": {title: Terms, covered: nothing}
"3.1": {title: Definitions, covered: nothing}
"3.2": {title: Symbols, covered: nothing}
"3.3": {title: Abbreviations, covered: nothing}
"4": {title: Radiated methods, covered: declaration, by: paths.method}
"4.1": {title: Substitution, covered: function, by: pytest_uwb.bench.corrections.substitution.substituted}
"4.1.1": {title: Its two steps, covered: function, by: pytest_uwb.bench.corrections.substitution.attenuation_db}
"4.2.1": {title: Site attenuation, covered: test, by: "4.2"}
"4.3": {title: Field strength, covered: function, by: pytest_uwb.calibration.propagation.field_to_eirp_db}
"4.3.1": {title: Its principle, covered: function, by: pytest_uwb.calibration.propagation.field_to_eirp_db}
"4.4.1": {title: Its eight measurements, covered: test, by: "4.4"}
"4.5.1": {title: Pattern defined, covered: nothing}
"4.5.2": {title: Pattern cuts, covered: test, by: "4.5"}
"4.6": {title: Choice of method near a limit, covered: function, by: pytest_uwb.bench.corrections.substitution.near_limit}
"5": {title: Sites, covered: declaration, by: site.type}
"5.1.1": {title: Ambients with substitution, covered: test, by: "5.1"}
"5.1.2": {title: Ambients with field strength, covered: test, by: "5.1"}
"5.2": {title: Other sites, covered: declaration, by: site.type}
"5.2.1": {title: Rooms with absorbers, covered: declaration, by: "site.type; the quiet zone is left to the lab"}
"5.2.1.2": {title: "Fully anechoic rooms, and the faces of a device", covered: declaration, by: "instruments.turntable.faces, with which the search has the operator turn the device over"}
"5.2.3": {title: Reverberation chambers, covered: test, by: "5.2.4, which warns of one"}
"5.3": {title: Antennas, covered: declaration, by: paths.antenna}
"5.3.1": {title: Test antenna, covered: test, by: "6.5; its distance from the ground is left to the lab"}
"5.3.2": {title: Substitution antenna, covered: declaration, by: "paths.substitution; its kind and its place are left to the lab"}
"5.3.3": {title: Signalling antenna, covered: lab, by: "that it does not couple"}
"6": {title: Using a site, covered: nothing}
"6.2": {title: Preparation and calibration data, covered: test, by: "6.1. A generator checks each path where the bench has one; the cables are left to the lab"}
"6.3": {title: Supplying the device, covered: function, by: pytest_uwb.bench.climate.Climate}
"6.4": {title: Settings, covered: nothing}
"6.6": {title: Coupling of signals, covered: lab, by: "the isolation of leads"}
"6.7": {title: Calibration, covered: test, by: "6.1"}
"6.8": {title: Standard position, covered: lab, by: "the device's position and its support"}
"6.9.1": {title: A fixture's figures, covered: test, by: "6.9; its VSWR is declared, and its repeatability left to the lab"}
"6.9.2": {title: Transmitters in a fixture, covered: function, by: pytest_uwb.bench.corrections.fixture.coupling}
"6.9.4": {title: Validating a fixture, covered: test, by: "6.9: measured with a generator and a transmit antenna, and otherwise declared"}
"6.9.5": {title: Climatic chambers, covered: declaration, by: instruments.chamber}
"6.9.6": {title: Uses of a fixture, covered: nothing}
"6.9.7": {title: Relative readings only, covered: function, by: pytest_uwb.bench.corrections.fixture.Coupling}
"6.11": {title: Waveguides, covered: test, by: "6.10"}
"6.12": {title: Harmonic mixers, covered: declaration, by: paths.chain.mixer}
"6.12.1": {title: A mixer's band, covered: test, by: "6.10"}
"6.12.2": {title: Signal identification, covered: function, by: pytest_uwb.bench.corrections.mixer_images.without_mixer_images}
"6.12.3": {title: Conversion loss, covered: declaration, by: paths.chain.loss}
"6.12.4": {title: Preamplifiers, covered: checked, by: "paths.chain.compression, against each reading"}
"6.12.5": {title: Waveguide attenuators, covered: declaration, by: paths.chain.loss}
"6.12.6": {title: Hints, covered: lab, by: "the mixer's cables and its oscillator's level"}
"6.13": {title: Bandwidth conversion, covered: function, by: pytest_uwb.measurands.spectrum.conversion_db}
"7": {title: Uncertainty, covered: declaration, by: paths.uncertainty}
"7.1": {title: Contributions, covered: function, by: pytest_uwb.calibration.uncertainty.expanded_db}
"7.1.1": {title: Of an open site, covered: declaration, by: paths.uncertainty}
"7.1.2": {title: Of a room with a ground plane, covered: declaration, by: paths.uncertainty}
"7.1.3": {title: Of an anechoic room, covered: declaration, by: paths.uncertainty}
"7.2": {title: Reporting results, covered: function, by: pytest_uwb.verdicts.points.describe_point}
"7.3": {title: Efficiency, covered: function, by: pytest_uwb.bench.corrections.substitution.near_limit}
"7.4": {title: Maximum uncertainty, covered: nothing}
"A": {title: Bibliography, covered: nothing}
