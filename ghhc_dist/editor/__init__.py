"""The report as an editor, served from the user's own machine."""
