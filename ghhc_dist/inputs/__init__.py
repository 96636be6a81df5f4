"""Instances as the API reads, makes and completes them."""
