"""Renders a basis function F as the surface r = κ₁ + κ₂F, which runs from r = 0.5 to 1."""

import numpy as np
from matplotlib import colormaps

from .._arrays import Doubles
from .._basis import Basis

# Seen from this polar angle and azimuth, with z up. The rows of _VIEW point right, up and back.
_POLAR, _AZIMUTH = np.radians([58.0, 24.0])
_RIGHT = np.array([-np.sin(_AZIMUTH), np.cos(_AZIMUTH), 0])
_EYE = np.array([*(np.sin(_POLAR) * np.array([_RIGHT[1], -_RIGHT[0]])), np.cos(_POLAR)])
_VIEW = np.array([_RIGHT, np.cross(_EYE, _RIGHT), _EYE])
_LIGHT = np.array([-0.4, 0.5, 0.77])
_PIXELS = 600
_MERIDIANS = 1200


def _directions(theta: Doubles, phi: Doubles) -> Doubles:
    """Unit vectors from angles about the line of sight."""
    x, y = np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi)
    return np.asarray(np.stack(np.broadcast_arrays(x, y, np.cos(theta)), axis=-1) @ _VIEW)


class Surface:
    """The surface of one function of a basis."""

    def __init__(self, basis: Basis, index: int) -> None:
        self._basis = basis
        self._coeffs = np.zeros(basis.size)
        self._coeffs[index] = 1
        self._theta = np.linspace(0, np.pi, max(240, 4 * basis.max_degree))
        phi = np.linspace(0, 2 * np.pi, _MERIDIANS, endpoint=False)
        values = basis.synthesize(self._coeffs, _directions(self._theta, phi[:, None]))
        self._slope = 0.5 / np.ptp(values) if basis.max_degree > 0 else 0
        self._offset = 1 - self._slope * values.max()
        # How far from the middle of the picture each meridian has come.
        self._reach = (self._offset + self._slope * values) * np.sin(self._theta)

    def at(self, directions: Doubles) -> tuple[Doubles, Doubles]:
        """The radii and unit normals in unit directions."""
        radii = self._offset + self._slope * self._basis.synthesize(self._coeffs, directions)
        gradients = self._basis.synthesize_gradient(self._coeffs, directions)
        normals = radii[..., None] * directions - self._slope * gradients
        return radii, normals / np.linalg.norm(normals, axis=-1, keepdims=True)

    def image(self) -> Doubles:
        """RGB pixels on white, over the square from -1 to 1.

        The line of sight through a pixel lies in the plane of one meridian. It meets the surface
        where that meridian first reaches as far out as the pixel.
        """
        x, y = np.meshgrid(np.linspace(-1, 1, _PIXELS), np.linspace(1, -1, _PIXELS))
        distance, phi = np.hypot(x, y), np.arctan2(y, x)
        meridian = np.rint(phi * _MERIDIANS / (2 * np.pi)).astype(int) % _MERIDIANS
        farthest = np.maximum.accumulate(self._reach, axis=1)
        hit = distance < farthest[meridian, -1]
        distance, phi, meridian = distance[hit], phi[hit], meridian[hit]

        # Offsets make all meridians one sorted list, so one search serves every pixel.
        keys = (farthest + 2 * np.arange(_MERIDIANS)[:, None]).ravel()
        ring = np.searchsorted(keys, distance + 2 * meridian) % len(self._theta)
        before, after = self._reach[meridian, ring - 1], self._reach[meridian, ring]
        theta = self._theta[ring] - self._theta[1] * (after - distance) / (after - before)
        radii, normals = self.at(_directions(theta, phi))
        pixels = np.ones((_PIXELS, _PIXELS, 3))
        pixels[hit] = _shade(radii, normals @ _VIEW.T)
        return pixels


def _shade(radii: Doubles, normals: Doubles) -> Doubles:
    """Diffuse light with a highlight. As in the paper, darker is nearer to the centre."""
    halfway = _LIGHT + np.array([0, 0, 1])
    diffuse = np.clip(normals @ _LIGHT, 0, 1)[..., None]
    highlight = np.clip(normals @ halfway / np.linalg.norm(halfway), 0, 1)[..., None] ** 40
    colours = colormaps["YlGnBu_r"](1.8 * (radii - 0.5))[..., :3]
    return np.asarray(np.clip(colours * (0.5 + 0.55 * diffuse) + 0.18 * highlight, 0, 1))
