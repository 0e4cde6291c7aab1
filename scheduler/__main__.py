"""`python -m scheduler`: the commands that need no database."""

import sys

from scheduler.cli import main

sys.exit(main())
