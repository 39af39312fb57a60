"""Where a frozen build starts."""

import os
import sys

from mmpps.cli.main import main

# The solver's machine code in the bundle was made with these, so that it suits any processor of its kind.
os.environ.update(NUMBA_CPU_NAME="generic", NUMBA_CPU_FEATURES="")
if sys.platform == "linux":
    # The loader has read this already. As PyInstaller set it, a browser that we open would get our libraries.
    os.environ["LD_LIBRARY_PATH"] = os.environ.get("LD_LIBRARY_PATH_ORIG", "")

sys.exit(main())
