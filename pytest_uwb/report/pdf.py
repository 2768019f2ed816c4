"""The report as a paged document. Typst gets the blocks as JSON, so no text of a user's is ever parsed as markup."""

import base64
import binascii
import json
import tempfile
from pathlib import Path

from pytest_uwb.errors import InputError
from pytest_uwb.report.blocks import as_data
from pytest_uwb.report.document import document
from pytest_uwb.report.templating import bundled_template
from pytest_uwb.verdicts.record import Record


def pdf(record: Record) -> bytes:
    """Return the report as a PDF file on A4 pages."""
    try:
        import typst
    except ImportError:
        raise InputError("a PDF needs the package typst, from the extra `pdf`: pip install typst") from None
    report = as_data(document(record))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "report.json").write_text(json.dumps(report), encoding="utf-8")
        (folder / "report.typ").write_text(bundled_template("report.typ"), encoding="utf-8")
        try:
            (folder / "logo").write_bytes(base64.b64decode(report["logo"].partition(",")[2]))
            return typst.compile(str(folder / "report.typ"), root=name, format="pdf")
        except (RuntimeError, binascii.Error) as error:
            hint = " (is the lab's logo a sound PNG or JPEG file?)" if report["logo"] else ""
            raise InputError(f"the PDF cannot be made: {error}{hint}") from None
