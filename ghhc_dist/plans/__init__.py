"""Plans apart from runs: reading them from files, and comparing two."""
