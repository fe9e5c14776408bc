"""Seeded particles of a known symmetry and pose, made of Gaussian blobs."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from support import blobs

from polybasis import Group

SHAPES = ("globule", "ring", "barrel", "shell", "pseudo", "none")
# A group, and the one that most of a pseudo-symmetric particle has.
PSEUDO = [
    ("C7", "D7"),
    ("C3", "C6"),
    ("D3", "D6"),
    ("C2", "D2"),
    ("D4", "O"),
    ("T", "O"),
    ("C5", "I"),
    ("D5:y", "I"),
    ("C3", "relion:T"),
    ("C6", "C12"),
]


@dataclass
class Particle:
    shape: str
    group: Group  # in the map's frame
    centre: np.ndarray
    voxels: np.ndarray


def random_rotation(rng):
    q, r = np.linalg.qr(rng.normal(size=(3, 3)))
    q *= np.sign(np.diag(r))
    return q * np.linalg.det(q)


def directions(rng, count):
    vectors = rng.normal(size=(count, 3))
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def around_z(rng, radii, heights):
    angles = rng.uniform(0, 2 * np.pi, len(radii))
    return np.c_[radii * np.cos(angles), radii * np.sin(angles), heights]


def spiral(count):
    """Evenly spread directions."""
    z = 1 - (2 * np.arange(count) + 1) / count
    angles = np.pi * (3 - np.sqrt(5)) * np.arange(count)
    return np.c_[np.sqrt(1 - z * z) * np.cos(angles), np.sqrt(1 - z * z) * np.sin(angles), z]


def orbits(symbol, seeds, weights):
    sites = np.einsum("gij,nj->gni", Group(symbol).rotations, seeds)
    return sites.reshape(-1, 3), np.tile(weights, len(sites))


def choose_mirror_group(rng, shape):
    if shape in ("globule", "shell") and rng.random() < 0.5:
        return str(rng.choice(["Td", "Th", "Oh", "Ih", "Cs", "Ci"]))
    n = rng.integers(2, {"ring": 24, "barrel": 10}.get(shape, 6) + 1)
    return str(rng.choice([f"C{n}v", f"C{n}h", f"S{2 * n}", f"D{n}h", f"D{n}d"]))


def choose_group(rng, shape):
    if shape in ("globule", "shell") and rng.random() < 0.5:
        return str(rng.choice(["T", "O", "I"]))
    highest = {"globule": 8, "ring": 50, "barrel": 14, "shell": 8}[shape]
    return f"{rng.choice(['C', 'D'])}{rng.integers(2, highest + 1)}"


def layout(rng, shape, mirrors):
    """The group, the box, the blobs' width, and their places and weights in the standard frame."""
    side, sigma = int(rng.choice([48, 56, 64])), rng.uniform(1.3, 2.0)
    radius = 0.3 * side

    def globule(symbol, count, low=0.5, high=1.5):
        seeds = directions(rng, count) * radius * rng.uniform(0.4, 1, (count, 1))
        return orbits(symbol, seeds, rng.uniform(low, high, count))

    if shape == "none":
        return "C1", side, sigma, [globule("C1", int(rng.integers(8, 60)))]
    if shape == "pseudo":
        symbol, parent = PSEUDO[rng.integers(len(PSEUDO))]
        # The subgroup's own blobs have 5 to 15% of the power.
        index = Group(parent).order / Group(symbol).order
        weight = np.sqrt(rng.uniform(0.05, 0.15) * 4 * index / 2)
        return symbol, side, sigma, [globule(parent, 4), globule(symbol, 2, weight, weight)]
    symbol = (choose_mirror_group if mirrors else choose_group)(rng, shape)
    n, count = max(Group(symbol).axis_orders, default=1), int(rng.integers(3, 7))
    weights = rng.uniform(0.5, 1.5, count)
    if shape == "globule":
        return symbol, side, sigma, [globule(symbol, count)]
    if shape == "ring":
        # Neighbours are at least four widths apart, or the ring would be smooth.
        sigma = min(sigma, 1.5)
        radius = max(radius, 4 * sigma * n / (2 * np.pi) / 0.9)
        side = 2 * int(radius / 0.7) + 2
        seeds = around_z(rng, radius * np.linspace(0.75, 1, count), rng.uniform(-4, 4, count))
        return symbol, side, sigma, [orbits(symbol, seeds, weights)]
    if shape == "barrel":
        width = max(6, 4 * sigma * n / (2 * np.pi))
        heights = 2 * width * rng.uniform(-1, 1, 2 * count)
        seeds = around_z(rng, width * rng.uniform(0.8, 1.1, 2 * count), heights)
        return symbol, 2 * int(2.3 * width + 9), sigma, [orbits(symbol, seeds, np.tile(weights, 2))]
    # A smooth shell, with bumps about as high as it is.
    smooth = np.full(4000, 4 * np.pi * radius**2 / 4000 / (2 * np.pi * sigma**2))
    count = max(2, 60 // Group(symbol).order)
    bumps = orbits(symbol, radius * directions(rng, count), rng.uniform(0.5, 1.5, count))
    return symbol, side, sigma, [(radius * spiral(4000), smooth), bumps]


def particle(seed, noise=0.0, shape=None, mirrors=False):
    """`noise` is white, in standard deviations of the clean map. Without `mirrors` it is chiral."""
    rng = np.random.default_rng(seed)
    shape = shape or SHAPES[seed % (4 if mirrors else len(SHAPES))]
    symbol, side, sigma, parts = layout(rng, shape, mirrors)
    sites, weights = map(np.concatenate, zip(*parts, strict=True))
    rotation, centre = random_rotation(rng), side // 2 + rng.uniform(-3, 3, 3)
    voxels = blobs(sites @ rotation.T, weights, (side,) * 3, centre, sigma)
    voxels += noise * voxels.std() * rng.normal(size=voxels.shape)
    return Particle(shape, Group(symbol).turned(rotation), centre, voxels.astype(np.float32))


def as_imaged(clean, noise, faults, rng):
    """With white noise, in deviations of the map, and any of "blur", "wedge" and "mask"."""
    frequencies = np.stack(np.meshgrid(*map(np.fft.fftfreq, clean.shape), indexing="ij"), axis=-1)
    x, _, z = np.moveaxis(frequencies @ random_rotation(rng), -1, 0)
    blur = np.exp(-2 * (np.pi * rng.uniform(0.7, 2) * z) ** 2) if "blur" in faults else 1
    seen = np.abs(z) <= np.sqrt(3) * np.abs(x) if "wedge" in faults else 1  # tilts to 60°
    spectrum = np.fft.fftn(noise * clean.std() * rng.normal(size=clean.shape))
    voxels = np.fft.ifftn(seen * (blur * np.fft.fftn(clean) + spectrum)).real
    if "mask" in faults:
        inside = ndimage.distance_transform_edt(clean < 0.05 * clean.max()) < 3
        voxels *= ndimage.gaussian_filter(1.0 * inside, 1.5)
    return voxels.astype(np.float32)


def element_errors(truth, group, centre):
    """For any group: how far its elements are from the truth's, in degrees, and move its centre."""
    distances = np.linalg.norm(truth.group.rotations[:, None] - group.rotations, axis=(2, 3))
    offset = np.subtract(centre, truth.centre)
    moved = np.linalg.norm(group.rotations @ offset - offset, axis=1)
    return np.degrees(distances.min(axis=1).max() / np.sqrt(8)), moved.max() / 2


def pose_errors(truth, group, centre):
    """In degrees and voxels. For Cn, those of the axis alone."""
    offset = np.subtract(centre, truth.centre)
    if group.order == 1:
        return 0.0, 0.0
    if group.symbol.startswith("C"):
        axis = truth.group.axes[0]
        tilt = np.linalg.norm(np.cross(axis, group.axes[0]))
        return np.degrees(np.arcsin(tilt)), np.linalg.norm(np.cross(offset, axis))
    # The least-squares rotation that takes each true axis to the nearest one found.
    cosines = truth.group.axes @ group.axes.T
    nearest = np.abs(cosines).argmax(axis=1)
    found = group.axes[nearest] * np.sign(cosines[np.arange(len(nearest)), nearest])[:, None]
    u, _, vt = np.linalg.svd(found.T @ truth.group.axes)
    chord = np.linalg.norm(u @ vt - np.eye(3)) / np.sqrt(8)
    return np.degrees(2 * np.arcsin(min(chord, 1))), np.linalg.norm(offset)
