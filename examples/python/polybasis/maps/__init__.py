"""MRC files, and the symmetry of the maps in them. This needs the extra `maps`.

`analyze` does what the command `polybasis map` does, and returns an `Analysis`. `read_map` and
`write_map` read and write a `Map`. Only the names that this package exports are its interface; the
modules in it may change in any release.
"""

from .._help import publish
from ._analyze import analyze
from ._frames import rival_frames
from ._mrc import Map, read_map, write_map
from ._streams import MapWarning
from .results import Analysis

__all__ = ["Analysis", "Map", "MapWarning", "analyze", "read_map", "rival_frames", "write_map"]
publish(__name__, globals())
