"""`attested:` in a device or bench file: who answers for what no measurement of the run can show."""

import re
from typing import Annotated, Any, get_args

from pydantic import BeforeValidator

from pytest_uwb.assumptions import Kind
from pytest_uwb.declare.model import KeyProblem, suggestion
from pytest_uwb.declare.quantities import Text

# `direction: false` must not close an assumption, and `direction: true` tells an assessor nothing.
_NO_STATEMENT = re.compile(r"\W*(true|false|yes|no|y|n|on|off|none|n/a|open|todo|tbd|0|1)?\W*", re.IGNORECASE)


def _by_kind(written: Any) -> Any:
    if not isinstance(written, dict):
        raise ValueError("expected `kind: words` lines, such as `direction: Maximised by hand, work sheet 41`")
    kinds, found = list(get_args(Kind)), {}
    for key, words in written.items():
        kind = re.sub("[ _]", "-", key.lower())
        if kind not in kinds:
            raise KeyProblem(f"unknown kind of assumption; {suggestion(kind, kinds)}", key)
        if kind in found:
            raise KeyProblem("this key is repeated, in another spelling", key)
        if not isinstance(words, str) or _NO_STATEMENT.fullmatch(words):
            raise KeyProblem("say in words how and when this was made sure, or leave the key out", key)
        found[kind] = words.strip()
    return found


Attested = Annotated[dict[Kind, Text], BeforeValidator(_by_kind)]
