"""What the rules make of a plan, in plain Python."""
