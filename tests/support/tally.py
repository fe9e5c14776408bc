"""Counts the cases in Meson's test log. Fails if one failed, none ran, or CI skipped any.

With --skipped before the log, it names the programs that skipped a case instead.
"""

import json
import os
import re
import sys
from collections import Counter
from pathlib import Path

CASE = re.compile(r"^(ok|not ok) \d+(.*)$", re.MULTILINE)


def outcomes(program):
    cases = [
        "skipped" if "# SKIP" in rest else "passed" if verdict == "ok" else "failed"
        for verdict, rest in CASE.findall(program.get("stdout") or "")
    ]
    whole = {"OK": "passed", "SKIP": "skipped"}.get(program["result"], "failed")
    # A program can fail with no failed case: by a crash, a leak, or stopping short of its plan.
    if not cases or (whole == "failed" and "failed" not in cases):
        cases.append(whole)
    return cases


def read(log):
    lines = log.read_text(encoding="utf-8").splitlines() if log.exists() else []
    return [json.loads(line) for line in lines]


def list_skipped(log):
    """Meson writes a program's name as "project:suite / name", or as "suite - project:name"."""
    for program in read(log):
        if "skipped" in outcomes(program):
            print(re.split(r" / |:", program["name"])[-1])


def main(log):
    counts = Counter(outcome for program in read(log) for outcome in outcomes(program))
    skipped = f", {counts['skipped']} skipped" if counts["skipped"] else ""
    print(f"{counts['passed']} passed, {counts['failed']} failed{skipped}")
    must_not_skip = os.environ.get("CI") == "true"
    return bool(counts["failed"] or not counts["passed"] or (must_not_skip and skipped))


if __name__ == "__main__":
    sys.exit((list_skipped if sys.argv[1] == "--skipped" else main)(Path(sys.argv[-1])))
