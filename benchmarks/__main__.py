"""Runs every benchmark, or those named, and prints one table: `python -m benchmarks [NAME ...]`."""

import argparse
import os
import sys
import traceback
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from benchmarks.table import print_table, rows_of

NAMES = sorted(path.stem for path in Path(__file__).parent.glob("*.py") if "\ndef measure(" in path.read_text("utf-8"))


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(NAMES)}; all by default")
    names = parser.parse_args().names or NAMES
    if unknown := [name for name in names if name not in NAMES]:
        parser.error(f"there is no benchmark {unknown[0]}; there are {', '.join(NAMES)}")
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    rows, failed = [], []
    for name in names:
        print(f"Measuring {name}...", file=sys.stderr)
        # A process each, so that none inherits another's caches, imports or peak memory.
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            try:
                rows += process.submit(rows_of, name).result()
            except Exception:
                traceback.print_exc()
                failed.append(name)
    print_table(rows)
    if failed:
        sys.exit(f"These benchmarks failed: {', '.join(failed)}")


if __name__ == "__main__":
    main()
