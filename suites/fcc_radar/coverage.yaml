"15.35": {title: Detectors and averaging, covered: function, by: "pytest_uwb.suites.fcc_radar.unwanted.judge_unwanted"}
"15.209": {title: Field strengths below 30 MHz, covered: function, by: "pytest_uwb.api.judge_magnetic_field"}
"15.255(b)": {title: Use on aircraft, covered: declaration, by: "use. The height above ground is not checked"}
"15.255(c)(2)(iv)": {title: Changing between tiers, covered: declaration, by: "modes, each of which finds its own tier"}
"15.255(c)(3)": {title: Pulsed radar, covered: declaration, by: "signal. The limits of this paragraph were not found, so a pulsed radar that meets no tier of (c)(2) is reported as not measured"}
