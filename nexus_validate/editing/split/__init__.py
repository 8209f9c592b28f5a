"""Splitting accounts by shares."""
