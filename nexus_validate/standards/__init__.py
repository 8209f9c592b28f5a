"""The standards in schemas/, which give each account a kind and each cell an entry."""
