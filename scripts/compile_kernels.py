"""Compiles all of the solver's kernels on two cores. Each test process would otherwise compile them for itself."""

import sys
from concurrent.futures import ProcessPoolExecutor

from solvers.pipeline.compilation import Family, compile_kernels, is_compiled
from solvers.weeks.compilation import compile_week_kernels

# The paper's heuristics share kernels with the plain family that are not kept on disk, so one process does both.
SHARES: tuple[tuple[Family, ...], ...] = (("fleet",), ("plain", "baselines", "weeks"))


def compile_share(families: tuple[Family, ...]) -> None:
    for family in families:
        if family == "weeks":
            compile_week_kernels(loads=False)
        else:
            compile_kernels(family, loads=False)


if __name__ == "__main__":
    if missing := [families for families in SHARES if not all(map(is_compiled, families))]:
        print("Compiling the solver. This happens once and takes minutes.", file=sys.stderr)
        with ProcessPoolExecutor(len(missing)) as processes:
            list(processes.map(compile_share, missing))
