"""Simulated annealing on ruin-and-recreate steps, compiled with Numba."""
