"""A recipe as it is read: its settings, its accounts and its tables."""
