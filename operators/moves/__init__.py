"""Local search: annealing, its ruins and exchanges, and descent."""
