"""What particles were made from. It is all that a pickle holds of them, so its fields must stay."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Recipe:
    """The arguments of Particles(), or else the checked ones of Particles.from_arrays()."""

    arguments: dict[str, Any] = field(repr=False)
    files: tuple[Path, ...] = field(default=(), repr=False)  # all that were read
    digest: str = ""  # of the table's files
    # the positions that indexing chose, among the particles that the arguments give
    chosen: NDArray[Any] | None = field(default=None, repr=False)

    def without_pixels(self) -> "Recipe":
        """The recipe with images in memory replaced by their shape, which is all a table needs."""
        if "images" not in self.arguments:
            return self
        others = {name: each for name, each in self.arguments.items() if name != "images"}
        return replace(self, arguments=others | {"shape": self.arguments["images"].shape})

    def images(self) -> NDArray[Any]:
        """The images in memory, or if those were dropped, blank ones that take no memory."""
        if "images" not in self.arguments:
            return np.broadcast_to(np.float32(0), self.arguments["shape"])
        images: NDArray[Any] = self.arguments["images"]
        return images
