"""Time and peak memory of a command with all its processes."""

from __future__ import annotations

import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

from tasks.environment import child_environment, python_module


def measured(folder: Path, *arguments: str) -> tuple[float, float]:
    """Seconds, and the peak in GiB of the resident memory summed over its processes."""
    began, peak = time.perf_counter(), 0
    call = python_module("packtherm", *arguments)
    process = psutil.Popen(call, cwd=folder, env=child_environment(), stdout=sys.stderr)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(
                peak,
                sum(one.memory_info().rss for one in (process, *process.children(recursive=True))),
            )
        time.sleep(0.2)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, call)
    return time.perf_counter() - began, peak / 2**30


if __name__ == "__main__":
    print("{:.0f} s, {:.2f} GiB".format(*measured(Path.cwd(), *sys.argv[1:])))
