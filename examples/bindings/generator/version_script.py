"""The linker's version script, which has a node for each release that adds functions."""

import re

from .header import Header


def updated(script: str, header: Header) -> str:
    """Rewrites the node of the header's version with the functions that no earlier node has."""
    node = f"POLYBASIS_{header.version}"
    earlier = script.partition(f"\n{node} {{")[0]
    known = set(re.findall(r"\b(pb_\w+);", earlier))
    added = sorted({function.name for function in header.functions} - known)
    if not added:
        return earlier
    parent = re.findall(r"^POLYBASIS_\S+", earlier, re.MULTILINE)[-1]
    lines = "".join(f"    {name};\n" for name in added)
    return f"{earlier}\n{node} {{\nglobal:\n{lines}}} {parent};\n"
