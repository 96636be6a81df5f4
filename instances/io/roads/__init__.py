"""Travel times on real roads."""
