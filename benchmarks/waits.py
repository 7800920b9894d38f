"""How long a new process takes to its first result, beside one in which numba compiles a small function."""

import os
import subprocess
import sys
import time
from tempfile import TemporaryDirectory

from timing import print_table

YARDSTICK = "import numba, numpy as np; numba.njit(lambda x: np.sort(x).sum())(np.ones(3))"
START = "import heisenrho as hr, numpy as np; t = np.random.default_rng(0).uniform(-1, 1, (100_000, 8)); "
COMMAND = "from heisenrho.cli import main; main({!r}.split())"
DIAGRAM = (
    "sweep --grid d=-0.9:3:240 --grid h=0:4:240 --delta d --field h --temperature 0.1 --observe magnetisation "
    "--observe concurrence(1,2) --boundaries --plot phases.png --force"
)
PROGRAMS = {
    "the entropy of six sites": START + "hr.entropy(n=6)",
    "that of four sites at T = 0.3 and h = 0.8": START + "hr.entropy(n=4, state=hr.Thermal(0.3, field=0.8))",
    "the README's diagram": COMMAND.format(DIAGRAM),
    "100,000 points of six sites at random λ": START + "hr.expect('z1 z6', 1j * t[:, :6])",
    "30 digits of `z1 z6` at T = 0.5": START + "hr.precise.expect('z1 z6', state=hr.Thermal(0.5, 0.3, 0.5))",
}


def seconds_twice(program: str) -> list[float]:
    """With an empty cache, and then with what the first run left there."""
    times = []
    with TemporaryDirectory() as cache:
        environment = os.environ | {"HEISENRHO_CACHE_DIR": cache, "HEISENRHO_ALWAYS_COMPILE": ""}
        for _ in range(2):
            start = time.perf_counter()
            subprocess.run([sys.executable, "-c", program], env=environment, cwd=cache, check=True, capture_output=True)
            times.append(time.perf_counter() - start)
    return times


def waits() -> None:
    unit, rows = min(seconds_twice(YARDSTICK)), []
    for name, program in PROGRAMS.items():
        first, second = seconds_twice(program)
        rows.append([name, f"{first:.1f}", f"{first / unit:.1f}", f"{second:.1f}"])
    title = f"Seconds to a first result, where numba compiles a sort in {unit:.1f}"
    print_table(title, ["What", "empty cache", "over the sort", "the next process"], rows)
