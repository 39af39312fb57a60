import sys

from mmpps.cli.main import main

sys.exit(main())
