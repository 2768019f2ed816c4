"""However a file is saved or damaged, it is read as written or refused with a cause."""

import re
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pytest_uwb.errors import InputError
from pytest_uwb.readers.files import read_file
from pytest_uwb.readers.select import pick

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=20)

# These state neither a count of points nor an end, so a lost row leaves a shorter table that is still true.
OPEN_ENDED = ("rigol", "handheld", "plain", "touchstone")


def european(text):
    return text if ";" in text else re.sub(r"(?<=\d)\.(?=\d+(?![\d.]))", ",", text.replace(",", ";"))


def padded(text):
    return text.replace("\n", ";;\n" if ";" in text else ",,\n" if "," in text else " \n")


def tabbed(text):
    return text.replace(";" if ";" in text else ",", "\t")


def data_lines(export):
    lines = export.text.split("\n")
    return lines, [index for index, line in enumerate(lines) if re.search(r"-[456][.\d]\d*[.,]?\d", line)]


@seeded
@given(
    dialect=st.sampled_from([str, european, padded, tabbed]),
    case=st.sampled_from([str, str.upper, str.lower]),
    line_end=st.sampled_from(["\n", "\r\n", "\r", "\n\n", " \n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"]),
)
def test_saving_it_another_way_changes_nothing(export, save, dialect, case, line_end, encoding):
    (trace,) = read_file(save(case(dialect(export.text)).replace("\n", line_end).encode(encoding)))
    assert (trace.x.tolist(), trace.y.tolist()) == (export.x, pytest.approx(export.y))
    for key, value in export.settings.items():
        assert str(getattr(trace, key)).lower() == str(value).lower() or getattr(trace, key) == value


def test_cut_anywhere(export, save):
    last_rows = len(export.text) - 80
    for length in [*range(0, last_rows, 5), *range(last_rows, len(export.text))]:
        with suppress(InputError):
            (trace,) = read_file(save(export.text[:length]))
            whole = len(trace.x) if export.layout in OPEN_ENDED else len(export.x)
            assert trace.x.tolist() == export.x[:whole]
            # With under eight rows there is no pattern against which to see that digits are missing.
            sure = whole if whole >= 8 else whole - 1
            assert trace.y.tolist()[:sure] == pytest.approx(export.y[:sure])


@seeded
@given(row=st.integers(0, 11), junk=st.sampled_from(["nan", "-inf", "9.91e37", "", "x", "-4x.5", "1.2.3", "#REF!"]))
def test_a_bad_level_is_refused(export, save, row, junk):
    lines, rows = data_lines(export)
    lines[rows[row]] = re.sub(r"-[456]\d?[.,]\d+(e\+01)?", junk, lines[rows[row]])
    with pytest.raises(InputError):
        read_file(save("\n".join(lines)))


@seeded
@given(data=st.data())
def test_random_damage_never_ends_in_a_traceback(export, save, data):
    content = bytearray(export.text.encode())
    pieces = st.binary(max_size=3) | st.text('\n\t ,;."#![]-e09', max_size=4).map(str.encode)
    for _ in range(data.draw(st.integers(1, 4))):
        at = data.draw(st.integers(0, len(content)))
        content[at : at + data.draw(st.integers(0, 30))] = data.draw(pieces)
    path = save(bytes(content))
    with suppress(InputError):
        trace = pick(read_file(path), path, "1", None)
        assert np.isfinite(trace.y).all() and (np.diff(trace.x) >= 0).all()
