"""What `check` found, for people and for continuous integration."""
