"""Check, balance, build, analyse and publish social accounting matrices.

    import nexus_validate as nv

    sam = nv.read("kenya-2019.csv")
    report = nv.check(sam)
    nv.write(nv.balance(sam).sam, "kenya-2019.xlsx")

__init__.pyi lists the public names. Each is imported on first use, so that the command line starts
without pandas.
"""

import lazy_loader

__version__ = "0.1.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
