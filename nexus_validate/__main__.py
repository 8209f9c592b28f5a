"""`python -m nexus_validate`, for when the command is not on the PATH."""

from nexus_validate.cli import main

main()
