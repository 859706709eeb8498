"""Makes the kind of chain that an instance needs."""

from __future__ import annotations

import numpy as np

from solvers.annealing.chain import Chain
from solvers.annealing.fleet.chain import FleetChain
from solvers.annealing.scales import Scales
from solvers.arrays.instance import Instance
from solvers.arrays.model import Model
from solvers.clock import Clock


def new_chain(instance: Instance, model: Model, scales: Scales, seed: np.random.SeedSequence, clock: Clock) -> Chain:
    """Return an empty chain. A day without fleet rules gets the simpler kernels, which are quicker."""
    return (FleetChain if instance.needs_fleet_model else Chain)(instance, model, scales, seed, clock)
