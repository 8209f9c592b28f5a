"""The role of a line of a table: from the arithmetic first, and from its words last."""
