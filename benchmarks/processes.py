"""The time and memory that a whole command takes."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

ESCUCHA = Path(sys.executable).with_name("escucha")


@dataclass(frozen=True)
class Cost:
    wall_s: float
    processor_s: float
    peak_mb: float


def cost_of(*command: str | Path, **environment: str) -> Cost:
    """Run a command on Linux. GNU time starts it, as a child inherits its parent's peak memory."""
    started = time.perf_counter()
    done = subprocess.run(
        ["time", "--format=%U %S %M", *command],
        env=os.environ | environment,
        capture_output=True,
        encoding="utf-8",
    )
    if done.returncode:
        sys.exit(done.stderr)
    user_s, system_s, peak_kb = map(float, done.stderr.splitlines()[-1].split())
    return Cost(time.perf_counter() - started, user_s + system_s, peak_kb * 1024 / 1e6)
