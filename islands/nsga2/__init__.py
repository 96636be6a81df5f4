"""NSGA-II on DEAP: individuals, breeding, the variants and fronts."""
