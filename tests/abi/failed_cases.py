"""Names the failed cases in Meson's test log, or the program if it failed outside any case."""

import json
import re
import sys
from pathlib import Path

for line in Path(sys.argv[1]).read_text(encoding="utf-8").splitlines():
    program = json.loads(line)
    output = program.get("stdout") or ""
    failed = re.findall(r"^not ok \d+ - (\S+)", output, re.MULTILINE)
    planned = re.search(r"^1\.\.(\d+)$", output, re.MULTILINE)
    reported = re.findall(r"^(?:not )?ok \d+", output, re.MULTILINE)
    stopped_early = planned is not None and int(planned[1]) != len(reported)
    if program["result"] not in ("OK", "SKIP") and (stopped_early or not failed):
        failed.append(program["name"])
    for name in failed:
        print(name)
