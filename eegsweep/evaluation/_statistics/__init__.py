"""How far a score might move, and whether two differ."""
