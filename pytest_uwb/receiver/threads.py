"""Shares work between threads, and reports its progress."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, CancelledError, ThreadPoolExecutor, wait
from functools import partial
from typing import TypeVar

import numpy as np

Progress = Callable[[float], None]  # takes the share that is done, from 0 to 1
Result = TypeVar("Result")

# numpy and the FFT release the interpreter's lock. More threads than this would gain little, and each needs memory.
THREADS = min(os.cpu_count() or 1, 4)
_PROGRESS_INTERVAL_S = 0.1
_SCRATCH_BYTES = 24 * 2**20


def step_progress(progress: Progress, start: float, stop: float) -> Progress:
    """Return the progress function of one step, which takes the whole work from the share `start` to `stop`."""
    return lambda done: progress(start + done * (stop - start))


def run_in_threads(jobs: Sequence[Callable[[Progress], Result]], progress: Progress) -> list[Result]:
    """Return each job's result. `progress` is called in this thread. If it or a job raises, the other jobs stop."""
    # glibc keeps freed memory only up to the size of the largest block that it has seen freed. Without this one,
    # every scratch array is paged in anew, which takes a third of the time.
    np.empty(_SCRATCH_BYTES, np.uint8)
    done = [0.0] * len(jobs)
    stopped = threading.Event()

    def note_progress(index: int, share: float) -> None:
        if stopped.is_set():
            raise CancelledError
        done[index] = max(done[index], min(share, 1.0))

    with ThreadPoolExecutor(THREADS) as pool:
        try:
            futures = [pool.submit(job, partial(note_progress, index)) for index, job in enumerate(jobs)]
            while True:
                finished, pending = wait(futures, timeout=_PROGRESS_INTERVAL_S, return_when=FIRST_EXCEPTION)
                for future in finished:
                    future.result()
                progress(sum(done) / len(done))
                if not pending:
                    return [future.result() for future in futures]
        finally:
            stopped.set()
