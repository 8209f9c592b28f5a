"""One problem in, one solution out."""
