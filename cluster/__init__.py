"""Everything that touches Ray."""

BACKENDS = ("ray", "inline")
