"""A SAM as a Frictionless data package, and back."""
