"""The state of the room at one time, and its history on the virtual clock."""

import bisect
import math
from dataclasses import dataclass, replace
from typing import Any

from pytest_uwb.declare.device import State


@dataclass(frozen=True)
class Scene:
    mode: int = 0
    state: State = "transmit"
    path: int = 0


class Timeline:
    """Time passes only when a command makes it pass."""

    def __init__(self, scene: Scene) -> None:
        self.now_s = 0.0
        self._times_s, self._scenes = [-math.inf], [scene]

    @property
    def scene(self) -> Scene:
        return self._scenes[-1]

    def wait_until(self, time_s: float) -> None:
        self.now_s = max(self.now_s, time_s)

    def change(self, **changes: Any) -> None:
        scene = replace(self.scene, **changes)
        if self._times_s[-1] == self.now_s:
            self._scenes[-1] = scene
        elif scene != self.scene:
            self._times_s.append(self.now_s)
            self._scenes.append(scene)

    def between(self, from_s: float, to_s: float) -> list[tuple[float, float, Scene]]:
        """Each scene of that time, with its own start and end."""
        first = bisect.bisect_right(self._times_s, from_s) - 1
        last = max(bisect.bisect_left(self._times_s, to_s), first + 1)
        ends_s = [*self._times_s[first + 1 : last], math.inf]
        return list(zip(self._times_s[first:last], ends_s, self._scenes[first:last], strict=True))
