"""The main job, with its options and its progress."""
