"""The public benchmark formats, each read as one day."""
