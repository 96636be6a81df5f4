"""Instances on disk: reading, writing and the fingerprint."""
