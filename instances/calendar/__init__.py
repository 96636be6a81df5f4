"""From dated tables to one week: which rows hold, who is away, and what the week before left."""
