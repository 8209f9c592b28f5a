"""One solver core, the methods on it, and exact rounding."""
