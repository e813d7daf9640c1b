import sys

from cmms.cli import main

sys.exit(main())
