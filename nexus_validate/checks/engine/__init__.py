"""What every rule runs on: conditions, the tolerance, findings and waivers."""
