"""Where a wheel keeps the C library and tool. A distribution's package installs them elsewhere."""

import os
import sys

FOLDER = os.path.join(os.path.dirname(__file__), "_native")
LIBRARY_NAME = "libpolybasis.1.dylib" if sys.platform == "darwin" else "libpolybasis.so.1"
LIBRARY = os.path.join(FOLDER, "lib", LIBRARY_NAME)
TOOL = os.path.join(FOLDER, "bin", "polybasis")
