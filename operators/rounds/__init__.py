"""A week of daily calls, planned first as an agency would: as fixed rounds, each with its crew."""
