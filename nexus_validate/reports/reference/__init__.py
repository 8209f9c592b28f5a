"""Reference pages of the manual that are generated from the code and the schemas."""
