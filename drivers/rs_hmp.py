"""Rohde & Schwarz HMP power supplies."""

import re

from .scpi import ROHDE_SCHWARZ
from .setting import Setting, agrees
from .supply import BenchSupply

CHANNEL = Setting("INST:NSEL")
# A channel is on only while both are.
SELECTED, MASTER = Setting("OUTP:SEL"), Setting("OUTP:GEN")


class RsHmp(BenchSupply):
    """One channel of an R&S HMP supply."""

    name = "rs-hmp"
    maker, models = ROHDE_SCHWARZ, r"HMP"

    def _select(self) -> str:
        self._select_channel(self.declared.channel)
        return ""

    def _select_channel(self, channel: int) -> None:
        reply = self.read([CHANNEL], after={CHANNEL: channel})[CHANNEL]
        if not agrees(channel, reply):
            raise self.error(f"channel {reply} is selected, not {channel}")

    def _switch(self, on: bool) -> None:
        if on and agrees(False, self.read([MASTER])[MASTER]):
            self._refuse_other_channels()
        self._select()
        self.set_and_verify({SELECTED: 1, MASTER: 1} if on else {SELECTED: 0})

    def _refuse_other_channels(self) -> None:
        model = re.match(r"HMP\d\d(\d)", self.identity.model)  # an HMP4030 has three
        channels = int(model[1]) if model else 0
        for channel in range(1, channels + 1):
            if channel != self.declared.channel:
                self._select_channel(channel)
                if not agrees(False, self.read([SELECTED])[SELECTED]):
                    raise self.error(f"the master switch would also turn channel {channel} on: deselect it")
