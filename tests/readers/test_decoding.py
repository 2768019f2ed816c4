import pytest

from pytest_uwb.errors import InputError
from pytest_uwb.readers.text.decoding import read_text

TEXT = "name: Prüfling\nlow: -20 °C\nunit: dBµV\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_unicode_in_every_form(save, encoding, mark, line_end):
    assert read_text(save((mark + TEXT.replace("\n", line_end)).encode(encoding))) == TEXT


def test_windows_code_page_alone_or_mixed_with_utf8(save):
    assert read_text(save(TEXT.encode("cp1252"))) == TEXT
    assert read_text(save(TEXT.encode("utf-8") + "5 €".encode("cp1252"))) == TEXT + "5 €"


def test_nul_after_each_field_is_not_utf16(save):
    assert read_text(save(b"10\0,2\0,\0\r\n" * 20 + b"\x1a")) == "10,2,\n" * 20


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \r\n", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\x01\x02", "binary"),
        (TEXT.encode("utf-16")[:-1], "damaged"),
        (b"1000,-4" + b"\0" * 512 + b"7.5\n" * 2000, "damaged"),
    ],
    ids=["nothing", "mark", "picture", "half a character", "lost block"],
)
def test_what_is_not_text_is_refused(save, content, cause):
    with pytest.raises(InputError, match=cause):
        read_text(save(content))


def test_missing_folder_and_oversized(save, tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_text(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="is a folder"):
        read_text(tmp_path)
    with pytest.raises(InputError, match="too large"):
        read_text(save(TEXT), max_bytes=10)
