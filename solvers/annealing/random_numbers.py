"""Random numbers for kernels. Numba's own generator is per thread, and a chain must carry its own to be repeatable."""

from __future__ import annotations

from typing import Protocol

import numpy as np

from solvers.arrays.jit import inlined
from solvers.arrays.model import Records

HALF = 0.5


class HasRandomBits(Protocol):
    @property
    def random_bits(self) -> Records: ...


@inlined
def uniform(state: HasRandomBits) -> float:
    """Return a random number in [0, 1), by xorshift64*."""
    bits = state.random_bits[0]
    bits ^= bits >> np.uint64(12)
    bits ^= bits << np.uint64(25)
    bits ^= bits >> np.uint64(27)
    state.random_bits[0] = bits
    return float(np.int64((bits * np.uint64(0x2545F4914F6CDD1D)) >> np.uint64(11))) / 2.0**53


@inlined
def random_below(state: HasRandomBits, count: int) -> int:
    """Return a random whole number from 0 to `count` - 1."""
    return int(uniform(state) * count)


@inlined
def with_probability(state: HasRandomBits, probability: float) -> bool:
    """Return true with the given `probability`."""
    return uniform(state) < probability
