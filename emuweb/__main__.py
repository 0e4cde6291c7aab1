import sys

from emuweb.cli import main

sys.exit(main())
