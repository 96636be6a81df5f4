"""A cost that no plan can beat, from a linear relaxation. See `bound.bound`."""
