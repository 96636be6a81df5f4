"""The genetic operators: construction, crossover, mutation and repair."""
