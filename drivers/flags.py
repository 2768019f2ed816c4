"""An analyser's status bits that void a trace."""

from collections.abc import Mapping
from dataclasses import dataclass

from .setting import Setting, integer


@dataclass(frozen=True)
class Flag:
    """Bits of a status register. If any of them is set, the trace cannot be trusted."""

    register: str
    bits: int
    doubt: str = ""  # what the user is told. A flag without one is an overload
    latched: bool = True  # False: only its state after the sweep counts

    @property
    def queries(self) -> list[Setting]:
        """The register's condition part and, if the flag is latched, its event part."""
        condition = Setting(f"{self.register}:COND")
        if self.latched:
            return [condition, Setting(f"{self.register}:EVEN")]
        return [condition]

    def is_raised(self, replies: Mapping[Setting, str]) -> bool:
        return any(integer(replies[part]) & self.bits for part in self.queries)
