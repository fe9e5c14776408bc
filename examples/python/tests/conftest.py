import os
import signal
from pathlib import Path

import numpy as np
import pytest

from polybasis import _work

# A shell has its background jobs ignore Ctrl-C, which some tests send.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def data():
    """The folder of outside data."""
    default = Path(__file__).resolve().parents[3].parent / "shared" / "data"
    folder = Path(os.environ.get("POLYBASIS_TEST_DATA", default))
    if not folder.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{folder} is absent")
    return folder


@pytest.fixture
def rng():
    return np.random.default_rng(1701)


@pytest.fixture
def small_pieces(monkeypatch):
    """Call it to have all later work cut into many pieces."""

    def shrink():
        monkeypatch.setattr(_work, "PIECE_COST", 2000)

    return shrink
