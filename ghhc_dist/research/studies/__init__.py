"""The paper's experiments, and one on fairness. See `study.study`."""
