"""Scripts that call native libraries, each run in a process of its own.

`run` starts them. The others import nothing from this package, so that they start at once.
"""
