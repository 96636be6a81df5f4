"""Real weeks from a master rota: each is the master, as far as its dates allow."""
