"""The records of a problem and of a plan."""
