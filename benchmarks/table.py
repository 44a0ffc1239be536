"""The main table. Each tissue has a process of its own, for its vector width and peak memory."""

import os
import resource
import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from unittest.mock import patch

import numpy as np
from timing import cell_step, in_turn, print_header, print_row, ratio, steps_for, unit
from workloads import WORKLOADS, warmed

import avmcore as avm

PHASES = ("forces", "geometry", "motion", "edits", "population", "other")


def peak_memory() -> int:
    status = Path("/proc/self/status")
    if status.exists():  # Linux's getrusage also counts the parent's memory
        return 1024 * int(status.read_text().split("VmHWM:")[1].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def measure(name: str, n: int, checkpoint: Path, rounds: int) -> list[str]:
    """The first width builds the tissue, which counts towards its memory; the others load it."""
    unit()
    builds, at_start = not checkpoint.exists(), peak_memory()
    sim = warmed(WORKLOADS[name](n)) if builds else avm.Simulation.load(checkpoint)
    timers = {threads: cell_step(sim, threads) for threads in (1, 2, None)}
    times = in_turn(timers | {"Y": unit}, rounds)
    sim.threads = 1
    phases = sim.profile(3 * steps_for(2e6, n))
    shared = phases.pop("shared")
    total = sum(phases.values())
    memory = peak_memory()
    if builds:
        sim.save(checkpoint)
    return [
        f"{1e9 * np.median(times[1]):.0f}",
        f"{ratio(times[1], times['Y']):.4f}",
        f"{1e9 * np.median(times[2]):.0f}",
        f"{ratio(times[2], times['Y']):.4f}",
        f"{ratio(times[1], times[2]):.2f}",
        f"{ratio(times[1], times[None]):.2f}",
        " / ".join(f"{100 * phases[phase] / total:.0f}" for phase in PHASES),
        f"{100 * (1 - shared / total):.0f}",
        f"{memory / 1e6:.0f} (+{(memory - at_start) / 1e6:.0f})" if builds else "",
    ]


def print_table(sizes: list[int], rounds: int) -> None:
    print_header(
        "Per cell and step",
        *("Workload", "Cells", "Width", "1 thread, ns", "Y", "2 threads, ns", "Y"),
        *("Gain of 2", "Gain by default", f"% {' / '.join(PHASES)}", "% serial", "Peak MB"),
    )
    for name in WORKLOADS:
        for n in sizes:
            with tempfile.TemporaryDirectory() as folder:
                for width in reversed(avm.simd_levels()):
                    with (
                        patch.dict(os.environ, AVMCORE_SIMD=width),
                        ProcessPoolExecutor(1, get_context("spawn")) as pool,
                    ):
                        row = pool.submit(measure, name, n, Path(folder, "run.avm"), rounds)
                        print_row(name, f"{n:,}", width, *row.result())
