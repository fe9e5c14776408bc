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
    chosen: NDArray[Any] | None = field(default=None, repr=False)  # among those of the arguments

    def without_pixels(self) -> "Recipe":
        """Enough to write a table: images in memory give way to their shape."""
        if "images" not in self.arguments:
            return self
        others = {name: each for name, each in self.arguments.items() if name != "images"}
        return replace(self, arguments=others | {"shape": self.arguments["images"].shape})

    def images(self) -> NDArray[Any]:
        """Those in memory, or blank ones that take none."""
        if "images" not in self.arguments:
            return np.broadcast_to(np.float32(0), self.arguments["shape"])
        images: NDArray[Any] = self.arguments["images"]
        return images
