from typing import Annotated

from pytest_uwb.api import Limits, Table, levels_in


class HouseLimits(Limits):
    mean_eirp: Annotated[Table, levels_in(None)] | None = None
