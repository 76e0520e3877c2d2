"""`python -m service` is the `windsite` command."""

from service.cli import main

main()
