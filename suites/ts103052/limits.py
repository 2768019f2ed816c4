"""The keys of a limits file for this suite."""

from pathlib import Path

from pydantic import Field

from pytest_uwb.api import Limits
from pytest_uwb.api.keys import FieldStrength, Text

PROFILES = Path(__file__).parent / "profiles"


class SiteLimits(Limits):
    """The site's figures are those of the standard's clauses. A product standard sets a receiver's sensitivity."""

    defaults = PROFILES / "site.yaml"

    sensitivity_dbuv: FieldStrength | None = Field(None, alias="sensitivity")  # 4.4
    extreme_sensitivity_dbuv: FieldStrength | None = Field(None, alias="extreme_sensitivity")  # 6.9.3
    criterion: Text = ""  # that the receiver must meet, in words
