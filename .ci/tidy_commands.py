"""Keeps one compile command for each source, so that clang-tidy reads each once.

A kernel is read as AVX-512. One small kernel stays in all its builds, for the branches of simd.h.
"""

import json
import sys
from pathlib import Path

database = Path(sys.argv[1])
kept = {}
for entry in json.loads(database.read_text()):
    source = entry["file"]
    kept[entry["output"] if source.endswith("eliminate_kernel.c") else source] = entry
database.write_text(json.dumps(list(kept.values())))
