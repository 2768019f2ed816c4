"""Times the software receiver against the plain scipy recipe and a bare pass of FFTs. Exits 1 if a target is missed.

At full size the recipe needs over a minute and 5 GB, and the captures 1.8 GB of disk.
"""

import argparse
import math
import statistics
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from scipy import fft, signal

from pytest_uwb.readers.waveforms.captures import read_waveform
from pytest_uwb.receiver.receiver import Receiver
from pytest_uwb.receiver.threads import THREADS
from pytest_uwb.span import GHz, MHz, Span, ms

RATE_HZ = 40 * GHz
BAND = Span(6.19 * GHz, 6.79 * GHz)
MIN_SPEED_UP = 100
FFT_PASSES_AIM = 3
MAX_MEGABYTES = 300
MAX_TIME_GROWTH = 12  # for ten times the length
MAX_MEMORY_GROWTH = 1.1  # threads reach their peaks at different times from run to run
MAX_DIFFERENCE_DB = 0.3  # the recipe's grids are coarser


def write(path: Path, samples: int) -> None:
    """Pulses of 2 ns at 64 MHz and of random sign, in noise."""
    random = np.random.default_rng(0)
    t = (np.arange(625) - 312) / RATE_HZ
    pulse = 0.1 * np.exp(-0.5 * (t / 0.6e-9) ** 2) * np.cos(2 * np.pi * BAND.centre * t)
    with path.open("wb") as file:
        np.lib.format.write_array_header_1_0(file, {"descr": "<f4", "fortran_order": False, "shape": (samples,)})
        for start in range(0, samples, 1_000_000):
            volts = np.outer(random.choice([-1, 1], 1600), pulse).astype("<f4").ravel()
            volts += 1e-3 * random.standard_normal(len(volts), np.float32)
            file.write(volts[: samples - start].tobytes())


def with_receiver(path: Path, window_s: float) -> tuple[float, float]:
    receiver = Receiver(read_waveform(path, sample_rate_hz=RATE_HZ))
    mean = receiver.sweep(BAND, 1 * MHz, "rms", window_s=window_s)
    peak = receiver.sweep(BAND, 50 * MHz, "peak")
    return mean.level_dbm.max(), peak.level_dbm.max()


def gaussian(rbw_hz: float) -> np.ndarray:
    sigma = math.sqrt(math.log(2)) / (math.pi * rbw_hz) * RATE_HZ
    return signal.windows.gaussian(2 * round(4 * sigma) + 1, sigma)


def with_recipe(path: Path) -> tuple[float, float]:
    volts = np.load(path).astype(np.float64)
    window = gaussian(1 * MHz)
    frequency, power = signal.welch(volts, RATE_HZ, window, noverlap=len(window) * 3 // 4, scaling="spectrum")
    mean_mw = power[(frequency >= BAND.low) & (frequency <= BAND.high)].max() / 50 * 1e3
    response = gaussian(50 * MHz)
    t = np.arange(len(response)) / RATE_HZ
    crest_v = max(
        np.abs(signal.oaconvolve(volts, 2 * response / response.sum() * np.exp(2j * np.pi * centre * t))).max()
        for centre in np.linspace(BAND.low, BAND.high, 48)
    )
    return 10 * math.log10(mean_mw), 10 * math.log10(crest_v**2 / 100 * 1e3)


def bare_pass(volts: np.ndarray) -> None:
    """On one core, with the samples in memory already."""
    for start in range(0, len(volts) - 2**19 + 1, 2**19):
        fft.rfft(volts[start : start + 2**19].reshape(8, -1))


def seconds(work: Callable[[], object], repeats: int) -> float:
    """The best of several, which is the least disturbed by other work on the machine."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def cpu_passes(work: Callable[[], object], bare: Callable[[], object], pairs: int = 15) -> float:
    """The processor time of all threads, in bare passes. The two take turns, so that a busy machine slows both."""

    def cpu_s(job: Callable[[], object]) -> float:
        start = time.process_time()
        job()
        return time.process_time() - start

    return statistics.median(cpu_s(work) / cpu_s(bare) for _ in range(pairs))


def megabytes(work: Callable[[], object]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def report(text: str, met: bool) -> bool:
    print(text + ("" if met else "  MISSED"), flush=True)
    return met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--milliseconds", type=float, default=1.0, help="the capture's length; the targets are for 1")
    window_s = parser.parse_args().milliseconds * ms
    samples = round(window_s * RATE_HZ)
    with tempfile.TemporaryDirectory() as folder:
        short, long = Path(folder, "short.npy"), Path(folder, "long.npy")
        write(short, samples)
        write(long, 10 * samples)
        runs = [partial(with_receiver, path, window_s) for path in (short, long)]
        bare = partial(bare_pass, np.load(short))
        bare_s, passes = seconds(bare, 5), cpu_passes(runs[0], bare)
        short_s, long_s = seconds(runs[0], 5), seconds(runs[1], 3)
        short_mb, long_mb = map(megabytes, runs)
        levels, start = runs[0](), time.perf_counter()
        recipe_levels = with_recipe(short)
        recipe_s = time.perf_counter() - start
    print(f"{samples:,} samples, {BAND}: mean density and 50 MHz peak in {short_s:.3f} s, from the file")
    print(f"bare FFT pass {bare_s:.3f} s: the receiver takes {short_s / bare_s:.1f} of them (aim {FFT_PASSES_AIM})")
    print(f"in processor time, summed over its {THREADS} threads, it takes {passes:.1f}")
    met = [
        report(
            f"plain recipe {recipe_s:.1f} s: the receiver is {recipe_s / short_s:.0f} times faster "
            f"(target {MIN_SPEED_UP})",
            recipe_s / short_s >= MIN_SPEED_UP,
        ),
        report(
            "mean {:.2f} dBm/MHz and peak {:.2f} dBm; by the recipe {:.2f} and {:.2f}".format(*levels, *recipe_levels),
            np.allclose(levels, recipe_levels, rtol=0, atol=MAX_DIFFERENCE_DB),
        ),
        report(
            f"ten times the length takes {long_s / short_s:.1f} times as long (target {MAX_TIME_GROWTH})",
            long_s / short_s <= MAX_TIME_GROWTH,
        ),
        report(
            f"working memory {short_mb:.0f} MB, and {long_mb:.0f} MB for ten times the length "
            f"(target {MAX_MEGABYTES}, and no growth)",
            max(short_mb, long_mb) < MAX_MEGABYTES and long_mb <= MAX_MEMORY_GROWTH * short_mb,
        ),
    ]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
