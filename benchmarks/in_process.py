"""Times requests in this process, with no service."""

from statistics import median
from typing import Any

from tests.core.bench import Bench

# The fields that change the request, how many times to run it, and the target in CPU seconds.
Job = tuple[dict[str, Any], int, float | None]


def print_times(bench: Bench, request: dict[str, Any], jobs: dict[str, Job]) -> bool:
    """Prints the medians, and tells whether every job met its target."""
    print(f"{'':36}{'CPU s':>8}{'clock s':>9}{'target':>8}")
    met = True
    for name, (fields, repeats, target) in jobs.items():
        # The median passes over the first run, which loads or compiles the kernels.
        runs = [bench.run(request | fields).provenance for _ in range(repeats)]
        cpu, clock = median(run.cpu_seconds for run in runs), median(run.compute_seconds for run in runs)
        print(f"{name:36}{cpu:8.3f}{clock:9.3f}{target or '':>8}", flush=True)
        met &= target is None or cpu <= target
    return met
