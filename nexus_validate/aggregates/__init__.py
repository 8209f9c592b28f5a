"""The macro SAM, named sums such as GDP, merging accounts, and comparing two SAMs."""
