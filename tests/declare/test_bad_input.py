"""Bad input ends with exit code 4, and with file, line, key and cause."""

import pytest

from pytest_uwb.declare import quantities

DEVICE = """\
name: Tag
serial: 0012
standards: {en303883: eu-generic}
modes:
  - name: ch5
    band: [6.24 GHz, 6.74 GHz]
    repetition_time: 1 ms
simulation:
  common: [{type: ofdm, band: [6.24 GHz, 6.74 GHz], density: -45 dBm/MHz}]
"""
BENCH = "paths:\n  - name: p\n    range: [1 GHz, 9 GHz]\n    method: eirp\n"


def refused(run, *parts):
    assert run.code == 4
    assert [part for part in parts if part not in run.output] == [], run.output
    assert "Traceback" not in run.output
    assert "this list is empty" not in run.output or "this list is empty" in parts
    assert not list(run.folder.glob("*"))


@pytest.mark.parametrize(
    ("old", "new", "parts"),
    [
        ("repetition_time", "repetiton_time", ["device.yaml:7", "did you mean repetition_time"]),
        ("serial: 0012", "name: Other", ["device.yaml:2", "name", "repeated"]),
        ("1 ms", "1", ["device.yaml:7", "modes[0].repetition_time", "no unit"]),
        ("1 ms", "1 MHz", ["device.yaml:7", "not a unit of time"]),
        ("    band: [6.24 GHz, 6.74 GHz]", "    band: [6.74 GHz, 6.24 GHz]", ["device.yaml:6", "reversed"]),
        ("    band: [6.24 GHz, 6.74 GHz]", '    band: ["6,240 GHz", 6.74 GHz]', ["6240 or 6.240"]),
        ("    band: [6.24 GHz, 6.74 GHz]\n", "", ["device.yaml:5", "modes[0].band", "tests of en303883 need it"]),
        ("    band: [6.24 GHz, 6.74 GHz]", "    band: [6500000000 Hz, 6500000001 Hz]", [":6", "wider than 1 Hz"]),
        ("en303883", "en30388", ["device.yaml:3", "did you mean en303883"]),
        ("eu-generic", "eu-genric", ["device.yaml:3", "did you mean eu-generic"]),
        ("1 ms\n", "1 ms\n    methods: [5.3.9]\n", ["device.yaml:8", "5.3.2.4"]),
        ("1 ms\n", "1 ms\n    recordings: [gone.csv]\n", ["device.yaml:8", "no file"]),
        ("-45 dBm/MHz", "-45 dBm", ["device.yaml:9", "a density belongs here"]),
        ("name: Tag", "name: !!python/object/apply:os.getcwd []", ["device.yaml:1", "tags are not allowed"]),
        ("{en303883: eu-generic}", "{en303883: eu-generic, EN303883: eu-lt1}", ["device.yaml:3", "repeated"]),
        ("{en303883: eu-generic}", "{en303883: }", ["device.yaml:3", "has no value"]),
        ("repetition_time: 1 ms", "Repetition_Time: 1", ["device.yaml:7: modes[0].Repetition_Time", "no unit"]),
        ("serial: 0012", "antenna: {size:3 cm}", ["device.yaml:2", "a space after the colon"]),
        ("serial: 0012", "antenna: {scan_duty_factor: 0,1}", ["device.yaml:2", "decimal comma"]),
        ("name: Tag", "name: Tag: B", ["device.yaml:1", "quote text with a colon"]),
        ("name: Tag", "name: [Tag", ["device.yaml:", "not valid YAML"]),
        ("name: Tag", "name: " + "[" * 500 + "]" * 500, ["nested more than"]),
        (DEVICE[DEVICE.index("simulation") :], "", ["no bench is named"]),
    ],
)
def test_device_file(uwb, old, new, parts):
    refused(uwb(DEVICE.replace(old, new, 1)), *parts)


def test_a_long_list_is_refused_for_its_length(uwb):
    refused(uwb(f"{DEVICE}mitigations: [{'a,' * 400_000}]"), "more than 100000 values")


@pytest.mark.parametrize(("written", "shown"), [("1 h", "3600 s"), ("5 min", "300 s")])
def test_a_long_repetition_time_is_named_as_the_cause(uwb, written, shown):
    result = uwb(DEVICE.replace("1 ms", written), "--clause=5.3.2").one("mean_psd")
    assert (result["verdict"], f"repetition time of {shown}" in result["reason"]) == ("not_measured", True)


def test_aliases_that_explode_are_refused(uwb):
    levels = "".join(f"  l{n}: &l{n} [{', '.join([f'*l{n - 1}' if n else 'x'] * 9)}]\n" for n in range(10))
    refused(uwb(DEVICE + levels), "aliases expand")


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        (BENCH + "    chain: [{gain: 3 dB}]\n", ["bench.yaml:5", "count twice"]),
        (BENCH.replace("eirp", "radiated"), ["paths[0].distance"]),
        ("paths: []", ["bench.yaml:1", "this list is empty"]),
        (BENCH + "    chain: [{gain: 385 dB}]\n", ["bench.yaml:5: paths[0].chain[0].gain: ", "decimal point"]),
        (BENCH + "    antenna: {gain: 120 dBi}\n", ["bench.yaml:5: paths[0].antenna.gain: ", "decimal point"]),
        (BENCH + "    uncertainty: [{name: a, value: 0 dB, distribution: rectangular}]\n", ["adds up to 0 dB"]),
        (BENCH + "    uncertainty: [{name: a, value: 1 dB}]\n", ["bench.yaml:5", "rectangular"]),
        (BENCH + "site: {verified_until: 03/04/2099}\n", ["day from the month"]),
        (BENCH + "instruments: {analyser: {resource: 'virtual::fsw', driver: rs-fws}}\n", ["did you mean rs-fsw"]),
    ],
)
def test_bench_file(uwb, text, parts):
    refused(uwb(DEVICE, bench=text), *parts)


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("mean_eirp: [{range: [6 GHz, 8 GHz], max: 0 dBm/MHz}]", ["limits.yaml:1", "a power belongs here"]),
        ("mean_psd: [{range: [6 GHz, 8 GHz], max: -41.3 dBm}]", ["a density belongs here"]),
        ("peak_psd: [{range: [6 GHz, 8 GHz], max: 0 dBm/MHz}]", ["dBm/50 MHz"]),
        ("mean_psd: [{range: [6 GHz, 8 GHz], max: 0 dBm/MHz}, {range: [7 GHz, 9 GHz], max: 0 dBm/MHz}]", ["overlaps"]),
        ("extends: limits.yaml", ["extend themselves"]),
        ("extends: eu-generic\nmean_psd:\n", ["limits.yaml:2: mean_psd: ", "has no value"]),
        ("mean_psd:\n- {range: [6 GHz, 8 GHz], max: 0}", ["limits.yaml:2: mean_psd[0].max: ", "no unit"]),
        ("name: empty", ["sets no limit"]),
    ],
)
def test_limits_file(uwb, text, parts):
    refused(uwb(DEVICE.replace("eu-generic", "limits.yaml"), limits=text), *parts)


def test_an_unknown_clause(uwb):
    refused(uwb(DEVICE, "--clause=5.30"), "no test has the clause 5.30", "en303883:5.3.2")


def test_a_misspelt_marker(uwb):
    refused(uwb(DEVICE, "-m", "mean_pds or peak_psd"), "no test has the marker mean_pds", "did you mean mean_psd")


def test_a_gain_table_that_has_lost_a_decimal_point(uwb, tmp_path):
    (tmp_path / "horn.csv").write_text("Frequency (GHz),Gain (dBi)\n1,6.25\n6,1175\n9,12.25\n")
    bench = BENCH.replace("eirp", "radiated") + "    distance: 1 m\n    antenna: {gain: horn.csv}\n"
    refused(uwb(DEVICE, bench=bench), "horn.csv", "1175 dBi at 6000 MHz")


def test_the_folders_own_names_for_tests_drop_no_clause(uwb):
    run = uwb(DEVICE, "-m", "mean_psd or peak_psd", "-o", "python_functions=test_mean*")
    assert {result["measurand"] for result in run.results()} == {"mean_psd", "peak_psd"}


def test_a_missing_file(uwb, tmp_path):
    refused(uwb(tmp_path / "none.yaml"), "none.yaml")


@pytest.mark.parametrize("text", ["6.5 GHz", "6,5 GHz", "6500MHz", "6.5e9 Hz", "6.5\u00a0ghz"])
def test_spellings_of_a_frequency(text):
    assert quantities.frequency_hz(text) == 6.5e9


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_means_what_its_writer_meant(uwb, tmp_path, encoding):
    text = DEVICE.replace("6.24 GHz, 6.74 GHz", "6,24 GHz, 6740MHz").replace("1 ms", "1000 µs").replace("\n", "\r\n")
    (tmp_path / "saved.yaml").write_bytes(
        text.replace("-45", "–45" if encoding == "cp1252" else "−45").encode(encoding)
    )
    run = uwb(tmp_path / "saved.yaml", "-mmean_psd")
    assert run.one()["value"] == pytest.approx(-45, abs=0.2)
    assert run.record["euts"][0]["declaration"]["serial"] == "0012"


def test_a_file_extends_a_profile_and_keeps_each_tables_source(uwb):
    limits = "source: House rule 12\nextends: eu-generic\nmean_psd: [{range: [6 GHz, 8.5 GHz], max: -46 dBm/MHz}]\n"
    run = uwb(DEVICE.replace("eu-generic", "limits.yaml"), "-m", "mean_psd or peak_psd", limits=limits)
    assert (run.one("mean_psd")["verdict"], run.one("mean_psd")["limit_source"]) == ("fail", "House rule 12")
    assert "2019/785" in run.one("peak_psd")["limit_source"]
