"""A plan made or edited by hand, as an ordinary run."""
