"""The operator's terminal while pytest captures output: prompts, and the progress of long sweeps."""

import os
import sys
import threading
import time
from contextlib import suppress
from typing import TextIO

import pytest

from pytest_uwb.plugin.outlook import Outlook
from pytest_uwb.report.formatting import printable

QUIET_S = 2.0  # what ends sooner shows nothing
LOG_EVERY_S = 30.0  # where the output is a file
_REDRAW_S = 0.5
_MAX_SHARE_SHOWN = 0.99  # a step that takes longer than expected is not shown as done


class Progress:
    """Shows how far a long step has come, on a copy of the output that pytest does not capture."""

    def __init__(self, config: pytest.Config) -> None:
        self.outlook = Outlook()
        self._task: tuple[str, float, float] | None = None  # text, start, expected length
        self._drawn = False
        self._closed = threading.Event()
        self._lock = threading.Lock()
        self._out: TextIO | None = None
        if not hasattr(config, "workerinput"):
            with suppress(OSError, ValueError):  # output that is no file at all
                self._out = os.fdopen(os.dup(sys.stdout.fileno()), "w", encoding="utf-8", errors="replace")
                config.add_cleanup(self.close)
                threading.Thread(target=self._tick, args=(self._out,), daemon=True).start()

    def show(self, text: str, expected_s: float) -> None:
        """Start a step that should take `expected_s` seconds. Empty text ends the step."""
        with self._lock:
            self._task = (text, time.monotonic(), expected_s) if text else None
            if self._drawn and self._out and not self._out.closed:
                self._out.write("\r\x1b[K")
                self._out.flush()
            self._drawn = False

    def _tick(self, out: TextIO) -> None:
        logged_s = -LOG_EVERY_S
        while not self._closed.wait(_REDRAW_S):
            with self._lock:
                if self._task is None or out.closed or (elapsed_s := time.monotonic() - self._task[1]) < QUIET_S:
                    continue
                text, _, expected_s = self._task
                line = f"  {text}: {elapsed_s:.0f} s"
                if expected_s >= 1:
                    line += f" of {expected_s:.0f} s ({min(elapsed_s / expected_s, _MAX_SHARE_SHOWN):.0%})"
                line += self.outlook.time_left_text(expected_s - elapsed_s)
                if out.isatty():
                    out.write(f"\r{line}\x1b[K" if self._drawn else f"\n{line}")
                    self._drawn = True
                elif time.monotonic() - logged_s >= LOG_EVERY_S:
                    out.write(f"\n{line}\n")
                    logged_s = time.monotonic()
                out.flush()

    def close(self) -> None:
        """Stop drawing, and close the copy of the output."""
        self._closed.set()
        with self._lock:
            if self._out:
                self._out.close()


def prompt(config: pytest.Config, progress: Progress, text: str) -> str | None:
    """Ask the operator, also while pytest captures the terminal. Return None where nobody can answer."""
    if hasattr(config, "workerinput"):
        return None
    progress.show("", 0)
    heading = progress.outlook.next_prompt()
    capture = config.pluginmanager.getplugin("capturemanager")
    if capture:
        capture.suspend_global_capture(in_=True)
    try:
        return input(f"\n{printable(heading)}\n{printable(text)} ") if sys.stdin.isatty() else None
    except (EOFError, OSError):
        return None
    finally:
        if capture:
            capture.resume_global_capture()
