"""The first stage as a MILP, for small instances. See `solving.solve_exact`."""
