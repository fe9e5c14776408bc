"""What wrong poses do to the mean's images. A test lets each image have any amount of these maps.

An image that is far from its pose has less of the mean's detail than the others. A ring or a barrel
is also often turned wrongly about its axis alone, which changes the phase of its n-fold detail.
An image that is upside down shows the inverted particle, which at low resolution may fit nearly as
well. Where such an image is not known for an outlier, this would pass for a mode.
"""

import numpy as np
from scipy.spatial.transform import Rotation

from .._arrays import Floats
from .._group import Group
from .._symmetry import move_map
from . import volumes

_HARMONICS, _TURNS = (1, 2), 8  # of the n-fold detail; and the turns that tell those apart


def _axial_detail(mean: Floats, group: Group) -> list[Floats]:
    """The parts of the orders n and 2n about the axis, each also a quarter of its period on."""
    if group.symbol[0] in "TOI" or not len(group.axes):
        return []
    phases = 2 * np.pi * np.arange(_TURNS) / _TURNS
    turns = Rotation.from_rotvec(np.outer(phases / group.axis_orders[0], group.axes[0]))
    turned = np.array([move_map(mean, turn) for turn in turns.as_matrix()])
    waves = [wave(k * phases) * 2 / _TURNS for k in _HARMONICS for wave in (np.cos, np.sin)]
    return list(np.tensordot(np.array(waves, np.float32), turned, 1))


def guards(mean: Floats, group: Group) -> list[Floats]:
    """The mean less its spherical average, its inversion, and the axial detail of both."""
    detail = mean - volumes.spherical_average(mean)
    both = detail, volumes.inverted(detail)
    return [each for volume in both for each in (volume, *_axial_detail(volume, group))]
