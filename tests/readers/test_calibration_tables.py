import sys

import pytest

from pytest_uwb.errors import InputError
from pytest_uwb.readers.calibration_table import read_table
from pytest_uwb.readers.files import read_file
from pytest_uwb.readers.select import pick

HORN = "Horn 17\nFrequency [GHz],Gain [dBi],AF [dB/m]\n1,6.5,23.7\n8.2,11,37.5\n"
TWO_PORT = "# GHz S MA R 50\n1 0.2 0 0.1 90 0.01 90 0.5 0\n2 0.5 0 0.01 45 0.001 45 0.5 0\n"


def points(series):
    return dict(zip(series.x.tolist(), series.y.tolist(), strict=True))


@pytest.mark.parametrize(
    "text",
    [
        "Frequency (MHz),Loss (dB)\n500,1.5\n8200,4.25",
        "12 March 2024\n\nFREQ [GHZ];LOSS [DB]\n0,5;-1,5\n;\n8,2;-4,25\n",
        '"f/MHz","Loss"\n"500","1,5"\n"8200","4,25"\n',
        "# freq_khz  loss_db\n500000  1.5\n# connector changed\n8200000  4.25\n",
        "Frequency (MHz) Cable loss (dB)\n---------------\n8200 4.25\n500 1.5\n",
        "Frequency\tAttenuation\nMHz\tdB\n500\t−1.5\n8200\t−4.25\nMeasured at 23 °C\n",
        "500 MHz,1.5 dB\n8.2 GHz,4.25 dB\n",
        "No.,Frequency in MHz,Loss,Note\n1,500,1.5,new\n2,8200,4.25\n",
        "Loss (dB),Frequency (MHz)\n1.5,500\n4.25,8200\n",
        ",Freq (MHz),Freq (Hz),Loss\n,500,5e8,1.5\n,8200,8.2e9,4.25\n",
        'Frequency (Hz),Loss\n"500,000,000",1.5\n"8,200,000,000",4.25\n',
        "Frequenz (MHz);Dämpfung (dB)\n500,0;1,5\n8.200,0;4,25\n",
        "1st column=frequency [MHz]\n2nd column=loss [dB]\n500\t1.5\n8200\t4.25\n",
        "Frequency unit: MHz\n500,1.5\n8200,4.25\n",
        "Frequency （MHz）,Loss\n500,1.49\n500,1.51\n8200,4.25\n8200,4.25\n",
        "!CSV A.01.01\nBEGIN CH1_DATA\nFreq(Hz),S21(DB),S21(DEG)\n5e8,-1.5,10\n8.2e9,-4.25,20\nEND\n",
    ],
)
def test_one_cable_written_in_many_ways(save, text):
    assert points(read_table(save(text), "loss")) == pytest.approx({500e6: 1.5, 8.2e9: 4.25})


@pytest.mark.parametrize(
    ("text", "cause", "line"),
    [
        ("Freq (MHz),Loss\n500,1\nsee below\n900,2\n", "found 'see below'", 3),
        ("Freq (MHz),Loss\nabout 500,1\n700,2\n900,2\n", "found 'about 500,1'", 2),
        ("Freq (MHz),Loss\nlow,1\n700,2\n900,2\n", "found 'low,1'", 2),
        ("Freq (MHz),Loss\n500,1\n700,2\nhigh,3\n", "found 'high,3'", 4),
        ("Freq (MHz),Loss\n500,1\n700,2\n900,\n", "found '900,'", 4),
        ("Freq (MHz),Loss\n500,1\n700,#N/A\n900,2\n", "not a measured value", 3),
        ("Freq (MHz),Loss\n500,1,5\n900,2,5\n", "2 headings stand over 3 columns", 1),
        ("Freq (MHz)\tLoss\n500\t1\n1,000\t2\n", "decimals or thousands", 3),
        ("Freq (MHz),Freq (GHz),Loss\n500,5,1\n900,9,2\n", "side by side and differ", None),
        ("Time (s),Loss\n1,1\n2,2\n", "needs frequencies", None),
        ("Freq (GHz),Loss\n1e9,1\n2e9,2\n", "not radio frequencies", None),
        ("Freq (MHz),Loss\n500,1\n900,2\n500,3\n950,4\n", "500 MHz is listed with different values", None),
        ("Freq (MHz),Loss\n500,-1\n900,2\n", "changes sign", None),
        ("Nothing but prose.\n", "no data found", None),
    ],
)
def test_doubtful_tables_are_refused(save, text, cause, line):
    with pytest.raises(InputError, match=cause) as caught:
        read_table(save(text), "loss")
    assert caught.value.line == line


@pytest.mark.parametrize("column", ["AF", "af [dB/m]", "2"])
def test_column_by_name_or_number(save, column):
    assert points(read_table(save(HORN), "antenna_factor", column)) == {1e9: 23.7, 8.2e9: 37.5}


def test_a_column_is_never_guessed(save):
    with pytest.raises(InputError, match=r"1 = Gain \[dBi\], 2 = AF \[dB/m\].*state `column:`"):
        read_table(save(HORN), "antenna_gain")
    for column in ("3", "0", "Loss", "Gain [dB/m]"):
        with pytest.raises(InputError, match="is not among"):
            read_table(save(HORN), "antenna_gain", column)


def test_sections_are_columns(save):
    path = save("[Tx]\nFrequency[MHz],Level[dB]\n1,1\n2,2\n\n[Rx]\nFrequency[MHz],Level[dB]\n1,3\n2,4\n")
    assert points(read_table(path, "loss", "rx")) == {1e6: 3, 2e6: 4}


def test_a_row_of_dashes_for_units_is_no_damage(save):
    table = read_table(save("Frequency (MHz),Loss (dB)\n-,-\n1,0.5\n2,0.7\n"), "loss")
    assert (table.x.tolist(), table.y.tolist()) == ([1e6, 2e6], [0.5, 0.7])


def test_a_frequency_unit_is_never_guessed(save):
    path = save("2000000000,-40\n1000000000,-50\n")
    with pytest.raises(InputError, match="state `frequency_unit:`"):
        pick(read_file(path), path, None, None)
    assert list(points(pick(read_file(path), path, None, "Hz")).items()) == [(1e9, -50), (2e9, -40)]


def test_a_stated_frequency_unit_must_agree_with_the_file(save):
    assert read_table(save(HORN), "antenna_gain", "1", "ghz").x[0] == 1e9
    with pytest.raises(InputError, match="contradicts the file, which says GHz"):
        read_table(save(HORN), "antenna_gain", "1", "Hz")


@pytest.mark.parametrize(
    ("heading", "quantity"),
    [
        ("Value [dB/m]", "antenna_gain"),
        ("Value [dBi]", "antenna_factor"),
        ("V_AF", "antenna_gain"),
        ("Gain (V)", "antenna_factor"),
        ("Cable loss", "gain"),
        ("Return loss [dB]", "loss"),
        ("S11", "loss"),
        ("Gain [dB]", "loss"),
        ("Gain (linear)", "gain"),
        ("Level [dBm]", "loss"),
    ],
)
def test_a_heading_that_contradicts_the_quantity(save, heading, quantity):
    with pytest.raises(InputError, match=r"cannot be read as|which is a gain"):
        read_table(save(f"Freq [MHz],{heading}\n100,3\n200,4\n"), quantity)


def test_ripple_dipole_gain_and_a_lossless_cable(save):
    assert read_table(save("f [MHz],S21\n1,0.05\n2,-2\n"), "loss").y.tolist() == [0, 2]
    assert read_table(save("f [MHz],Gain [dBd]\n1,0\n2,1\n"), "antenna_gain").y.tolist() == [2.15, 3.15]
    assert read_table(save("f [MHz],Loss\n1,0\n2,0\n"), "loss").y.tolist() == [0, 0]


@pytest.mark.parametrize("order", [1, -1])
def test_a_band_switch_is_a_step(save, order):
    text = "f [GHz],Gain\n" + "".join(["1,30\n", "2,29\n", "2,35\n", "3,34\n"][::order])
    assert points(read_table(save(text), "gain")) == {1e9: 30, 2e9: 29, 2e9 + 1: 35, 3e9: 34}


def test_touchstone_gives_the_natural_parameter(save):
    path = save(TWO_PORT + "! noise\n1 1.5 0.3 40 0.2\n")
    assert [series.name for series in read_file(path)] == ["S11", "S21", "S12", "S22"]
    assert read_table(path, "loss").y == pytest.approx([20, 40])
    assert read_table(path, "loss", "s12").y == pytest.approx([40, 60])
    assert read_table(path, "vswr").y == pytest.approx([1.5, 3])


def test_touchstone_2_states_the_order_of_its_columns(save):
    options, rows = TWO_PORT.split("\n", 1)
    keywords = "[Number of Ports] 2\n[Two-Port Data Order] 12_21\n[Number of Frequencies] 2\n[Network Data]"
    text = f"[Version] 2.0\n{options}\n{keywords}\n{rows}"
    assert read_table(save(text + "[End]\n"), "loss").y == pytest.approx([40, 60])
    with pytest.raises(InputError, match="cut short"):
        read_file(save(text))


def test_touchstone_with_three_ports_and_falling_frequencies(save):
    matrix = " -11 0 -12 0 -13 0\n-21 0 -22 0 -23 0\n-31 0 -32 0 -33 0\n"
    path = save(f"# MHz S DB R 50\n20{matrix}10{matrix}")
    assert points(read_table(path, "loss", "S31")) == pytest.approx({10e6: 31, 20e6: 31})
    with pytest.raises(InputError, match="state `column:`"):
        read_table(path, "loss")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TWO_PORT.replace("0.1 90", "10 90"), "which is a gain"),
        ("# GHz S RI R 50\n1 0.2 0 0 0 0 0 0 0\n2 0.2 0 0 0 0 0 0 0\n", "not measured"),
        ("# GHz S MA R 50\n1 0.2 0\n2 0.2 0\n", "holds reflection"),
        (TWO_PORT + "3 0.5 0 0.01 45\n", ":4: expected 9 numbers"),
        (TWO_PORT.replace(" S ", " Z "), "Z-parameters"),
    ],
)
def test_touchstone_that_is_no_loss(save, text, cause):
    with pytest.raises(InputError, match=cause):
        read_table(save(text), "loss")


def test_vswr_as_a_ratio_or_a_return_loss(save):
    assert read_table(save("f [MHz],VSWR\n1,1.2\n2,2\n"), "vswr").y.tolist() == [1.2, 2]
    assert read_table(save("f [MHz],Return loss [dB]\n1,20\n2,40\n"), "vswr").y == pytest.approx([11 / 9, 101 / 99])
    with pytest.raises(InputError, match="at least 1"):
        read_table(save("f [MHz],VSWR\n1,0.2\n2,2\n"), "vswr")


def test_workbook(tmp_path, save, monkeypatch):
    book = pytest.importorskip("openpyxl").Workbook()
    book.active.append(["Certificate", 2024])
    sheet = book.create_sheet("Cable")
    for row in [("Cable 4",), (), ("Frequency (MHz)", "Loss (dB)"), (500, 1.5), (8200, "4.25")]:
        sheet.append(row)
    book.save(path := tmp_path / "cable.xlsx")
    assert points(read_table(path, "loss")) == {500e6: 1.5, 8.2e9: 4.25}
    with pytest.raises(InputError, match="damaged"):
        read_file(save(path.read_bytes()[:-100]))
    sheet.append((9000, "=B5+1"))  # a formula that was never calculated
    book.save(path)
    with pytest.raises(InputError, match=":6: sheet Cable"):
        read_file(path)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(InputError, match=r"pytest-uwb\[xlsx\]"):
        read_file(path)
