"""The commands' progress bar."""

import contextlib
from collections.abc import Iterator

from tqdm import tqdm

from .._work import Progress


@contextlib.contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    """A bar on standard error, if that is a terminal and the work takes over a second."""
    layout = "{l_bar}{bar}| {elapsed}<{remaining}"
    with tqdm(desc=label, total=1000, bar_format=layout, disable=None, delay=1, leave=False) as bar:
        yield lambda fraction: bar.update(int(1000 * fraction) - bar.n)
