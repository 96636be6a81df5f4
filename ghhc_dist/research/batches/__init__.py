"""Many solves, one to a core, into one Parquet dataset."""
