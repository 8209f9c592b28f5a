"""Institutional sector accounts: what each sector pays and receives under each transaction."""
