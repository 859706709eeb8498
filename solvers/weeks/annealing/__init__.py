"""Simulated annealing over a whole week: listed routes and whole loads, with the stock as a min-cost flow."""
