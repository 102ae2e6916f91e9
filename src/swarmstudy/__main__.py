"""`python -m swarmstudy` is the `swarmstudy` command."""

from swarmstudy.cli import main

main()
