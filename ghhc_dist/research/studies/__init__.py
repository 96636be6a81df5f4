"""The paper's experiments, and one on fairness. See `running.study`."""
