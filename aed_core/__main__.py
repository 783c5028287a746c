import sys

from aed_core.cli import main

sys.exit(main())
