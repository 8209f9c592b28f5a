"""The cures that fit a SAM to a CGE model.

Each takes a balanced SAM, and returns it with one recorded step, or as it was if there is nothing
to cure. All but `tiny-cells` move amounts round closed loops of payments, so the balance holds
without a solver, and GDP does not move.
"""
