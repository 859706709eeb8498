"""The annealing kernels for days with fleet rules. A vehicle's day is one sequence, in which a reload is a call."""
