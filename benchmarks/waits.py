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
PROGRAMS = {
    "the entropy of six sites at equal λ": START + "hr.entropy(n=6)",
    "the same with one impurity": START + "hr.entropy([0, 0, 0.5j, 0, 0, 0])",
    "the same at equal λ and Δ = 0.5": START + "hr.entropy(n=6, state=hr.Ground(delta=0.5))",
    "four sites at T = 0.3 and h = 0.8": START + "hr.entropy(n=4, state=hr.Thermal(0.3, field=0.8))",
    "100,000 points of six sites": START + "hr.expect('z1 z6', 1j * t[:, :6])",
    "an impurity line of 2,000 points": START + "hr.expect('z1 z6', 1j * t[:2000, :1] * [0, 0, 1, 0, 0, 0])",
    "1,000 points of eight sites": START + "hr.expect('z1 z8', 3j * t[:1000])",
    "a closed form": START + "hr.exact.expect('z1 z6')",
    "100 digits of ρ with one impurity": START + "hr.precise.density_matrix([0, 0, 0.5j, 0, 0, 0], digits=100)",
    "`heisenrho generate --check`": COMMAND.format("generate --check"),
    "`heisenrho warm --sites 6 --delta 1`": COMMAND.format("warm --sites 6 --delta 1"),
}


def seconds_twice(program: str) -> list[float]:
    """With an empty cache, and then with what the first run left there."""
    times = []
    with TemporaryDirectory() as cache:
        environment = os.environ | {"HEISENRHO_CACHE_DIR": cache, "HEISENRHO_ALWAYS_COMPILE": ""}
        for _ in range(2):
            start = time.perf_counter()
            subprocess.run([sys.executable, "-c", program], env=environment, check=True, capture_output=True)
            times.append(time.perf_counter() - start)
    return times


def waits() -> None:
    unit, rows = min(seconds_twice(YARDSTICK)), []
    for name, program in PROGRAMS.items():
        first, second = seconds_twice(program)
        rows.append([name, f"{first:.1f}", f"{first / unit:.1f}", f"{second:.1f}"])
    title = f"Seconds to a first result, where numba compiles a sort in {unit:.1f}"
    print_table(title, ["What", "empty cache", "over the sort", "the next process"], rows)
