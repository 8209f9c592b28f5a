"""Scripts that call native libraries, each run in a process of its own.

They import nothing from this package, so that they start at once.
"""
