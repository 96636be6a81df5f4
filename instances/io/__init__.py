"""An instance's way to and from files: users' tables, benchmarks, the stored form, and roads."""
