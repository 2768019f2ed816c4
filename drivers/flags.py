"""An analyser's status bits that void a trace."""

from collections.abc import Mapping
from dataclasses import dataclass

from .setting import Setting, whole


@dataclass(frozen=True)
class Flag:
    register: str
    bits: int
    doubt: str = ""  # none: an overload
    latched: bool = True  # False: only its state after the sweep counts

    @property
    def parts(self) -> list[Setting]:
        return [Setting(f"{self.register}:{part}") for part in (("COND", "EVEN") if self.latched else ("COND",))]

    def is_raised(self, replies: Mapping[Setting, str]) -> bool:
        return any(whole(replies[part]) & self.bits for part in self.parts)
