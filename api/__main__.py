"""`python -m heisenrho` is the `heisenrho` command."""

import sys

from heisenrho.cli import main

sys.exit(main())
