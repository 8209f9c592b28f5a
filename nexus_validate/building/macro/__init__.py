"""The first stage of a build: the macro SAM."""
