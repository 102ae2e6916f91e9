"""Make `python -m swarmstudy` run the `swarmstudy` command."""

import sys

# Python puts the working directory first on sys.path. Move it to the end, so that a user's file
# such as random.py cannot hide the standard module of that name.
if not sys.flags.safe_path:
    sys.path.append(sys.path.pop(0))

from swarmstudy.cli import main

main()
