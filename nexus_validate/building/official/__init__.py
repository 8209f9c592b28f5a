"""A SAM from an office's supply and use tables and sector accounts, with no solver."""
