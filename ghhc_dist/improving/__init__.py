"""A better rota in a few changes: its mends, its front, and the steps that lead there."""
