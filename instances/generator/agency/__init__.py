"""Seven-day agencies. A rota of fixed rounds comes first, and the rules are drawn around it."""
