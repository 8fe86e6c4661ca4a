"""`python -m floodlens`."""

from .cli.main import main

main()
