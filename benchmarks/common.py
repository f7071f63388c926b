"""What the benchmark scripts share. Importing it pins numerical libraries to one thread."""

import os
import sys
import time
from pathlib import Path

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"
# The benchmarks run at full size what the tests run at a small one.
sys.path.append(str(Path(__file__).parent.parent / "tests"))


def table(*rows):
    """Print a Markdown table whose first row is the header."""
    header, *body = rows
    print()
    for row in (header, ["---"] * len(header), *body):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def seconds(function, *arguments, **options):
    start = time.perf_counter()
    function(*arguments, **options)
    return time.perf_counter() - start
