"""Tools for researchers: the exact model, metrics, studies and batches."""
