"""Making a SAM from its sources: `init` starts a recipe, and `build` compiles it."""
