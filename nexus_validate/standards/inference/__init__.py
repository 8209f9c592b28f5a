"""Inferring the kinds of a SAM's accounts from their names and from who pays whom."""
