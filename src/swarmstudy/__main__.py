"""`python -m swarmstudy` is the `swarmstudy` command."""

import sys

# Python has put the working directory first, where a user's random.py would replace its own.
if not sys.flags.safe_path:
    sys.path.append(sys.path.pop(0))

from swarmstudy.cli import main

main()
