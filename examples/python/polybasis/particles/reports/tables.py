"""What a result adds to the user's table."""

from collections.abc import Iterator

from ..io.star import PIECE_ROWS
from ..io.writer import Piece
from ..results import Fitted, Variability


def pieces(found: Fitted) -> Iterator[Piece]:
    """In the order of the rows."""
    assert isinstance(found, Variability)
    for start in range(0, found.count, PIECE_ROWS):
        rows = slice(start, start + PIECE_ROWS)
        outlier = found.quality.outlier_chances[rows]
        columns = dict(zip(found.labels, found.coordinates[rows].T, strict=True))
        yield Piece(len(outlier), columns | {"pbOutlier": outlier})
