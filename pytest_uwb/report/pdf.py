"""The report as a paged document. Typst gets the blocks as JSON, so no text of a user's is ever parsed as markup."""

import base64
import binascii
import json
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pytest_uwb.errors import InputError
from pytest_uwb.report.blocks import as_data
from pytest_uwb.report.document import document
from pytest_uwb.report.formatting import list_text
from pytest_uwb.report.templating import bundled_template
from pytest_uwb.verdicts.record import Record

_MAX_CHARACTERS_NAMED = 10


def pdf(record: Record, warn: Callable[[str], None] = lambda text: None) -> bytes:
    """Return the report as a PDF file on A4 pages. A character with no font is written as its code, with a warning."""
    try:
        import typst
    except ImportError:
        raise InputError("a PDF needs the package typst, from the extra `pdf`: pip install typst") from None
    report, fonts = as_data(document(record)), typst.Fonts()
    text = json.dumps(report, ensure_ascii=False)
    if missing := _without_a_font(sorted(one for one in set(text) if not one.isascii()), fonts):
        text = text.translate({ord(one): f"[U+{ord(one):04X}]" for one in missing})
        warn(
            f"no installed font has {list_text(missing, _MAX_CHARACTERS_NAMED)}, so the PDF gives their codes, such as "
            f"[U+{ord(missing[0]):04X}]. Install a font that has them (such as Noto Sans), or print report.html"
        )
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "report.json").write_text(text, encoding="utf-8")
        (folder / "report.typ").write_text(bundled_template("report.typ"), encoding="utf-8")
        try:
            (folder / "logo").write_bytes(base64.b64decode(report["logo"].partition(",")[2]))
            return typst.compile(str(folder / "report.typ"), root=name, font_paths=fonts, format="pdf")
        except (RuntimeError, binascii.Error) as error:
            hint = " (is the lab's logo a sound PNG or JPEG file?)" if report["logo"] else ""
            raise InputError(f"the PDF cannot be made: {error}{hint}") from None


def _without_a_font(characters: list[str], fonts: Any) -> list[str]:
    """Return the characters that no font has."""
    if _can_be_shown(" ".join(characters), fonts) or not _can_be_shown("a", fonts):
        return []
    if len(characters) == 1:
        return characters
    half = len(characters) // 2
    return _without_a_font(characters[:half], fonts) + _without_a_font(characters[half:], fonts)


def _can_be_shown(text: str, fonts: Any) -> bool:
    """Typst drops a character with no font in silence, except in a PDF/A file, which it then refuses to make."""
    import typst

    inputs = {"text": text}
    try:
        typst.compile(b"#sys.inputs.text", sys_inputs=inputs, font_paths=fonts, format="pdf", pdf_standards="a-2b")
    except RuntimeError:
        return False
    return True
