"""MRC files, and the frames that a map may be in. This needs the extra `maps`."""

from ._frames import rival_frames
from ._mrc import Map, read_map, write_map
from ._streams import MapWarning

__all__ = ["Map", "MapWarning", "read_map", "rival_frames", "write_map"]
