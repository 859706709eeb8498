"""Problem in, plan out. What this module exports is Hubroute's public Python interface."""

from solvers.errors import InputError, SolverError
from solvers.evaluate import Evaluation, Violation, evaluate
from solvers.options import Method, Options, Progress
from solvers.plan import HubBalance, Plan, Route, RouteOutline, Stop, StopOutline, Totals, Unserved
from solvers.problem import Hub, Network, Problem, Retailer, Truck
from solvers.reading import read_problem, read_routes
from solvers.solve import solve, warm_up

__all__ = [
    "Evaluation",
    "Hub",
    "HubBalance",
    "InputError",
    "Method",
    "Network",
    "Options",
    "Plan",
    "Problem",
    "Progress",
    "Retailer",
    "Route",
    "RouteOutline",
    "SolverError",
    "Stop",
    "StopOutline",
    "Totals",
    "Truck",
    "Unserved",
    "Violation",
    "evaluate",
    "read_problem",
    "read_routes",
    "solve",
    "warm_up",
]
