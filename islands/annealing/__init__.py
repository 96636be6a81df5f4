"""The annealing chains that islands run beside their populations."""
