"""Writing whole or not at all, to a disk or an object store."""
