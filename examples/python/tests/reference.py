"""The library's pass in NumPy: exact Fourier sums, dense matrices, and sums over all states."""

import itertools
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation
from support import blobs

from polybasis._fit import Images, Model, Pass
from polybasis._work import Options

SIDE = 12
_POINTS = np.indices([SIDE] * 3)[::-1].reshape(3, -1).T - SIDE // 2
_Y, _X = np.mgrid[-4:5, :5]
_IS_LISTED = (np.hypot(_X, _Y) <= 4) & ((_X > 0) | (_Y > 0))
FREQUENCIES = np.c_[_X[_IS_LISTED], _Y[_IS_LISTED]] / SIDE
BALL = np.linalg.norm(_POINTS, axis=1).reshape([SIDE] * 3) < SIDE / 2
CENTRE = slice(15, 22)  # in an exported model
SUBUNIT = [[3, 1.1, 0.6], [1.7, 1.5, 2.4]]
DAMPING = np.square(FREQUENCIES * SIDE / (SIDE / 2 - 1)).sum(axis=1)


def projector(pose, filters, corrections):
    """P, as a matrix from voxels to real and imaginary parts."""
    turned = pose[:, :3] @ Rotation.from_rotvec(corrections[:3]).as_matrix()
    phases = FREQUENCIES @ (turned @ _POINTS.T + (pose[:, 3] + corrections[3:5])[:, None])
    envelope = filters * np.exp(corrections[5] - corrections[6] * DAMPING)
    matrix = envelope[:, None] * np.exp(-2j * np.pi * phases)
    return np.stack([matrix.real, matrix.imag], axis=1).reshape(-1, len(_POINTS))


class Scene:
    """Rigid particles of a few blobs, and their model after two steps."""

    def __init__(self, group, rng, count=30):
        self.group, self.rng = group, rng
        centres = (group.rotations @ np.transpose(SUBUNIT)).swapaxes(1, 2).reshape(-1, 3)
        self.mean = np.float32(
            blobs(centres, np.tile([1, -0.6], group.order), [SIDE] * 3, sigma=0.9)
        )
        self.mean *= 1.2 / np.linalg.norm(self.mean)
        self.halves = [self._images(half, count) for half in (0, 1)]
        model = Model.rigid(group, FREQUENCIES, 2, np.array([self.mean] * 2), Options())
        self.rigid = self.stepped(self.stepped(model))
        # Other images, since the gradient in the mean is now next to 0 for those.
        self.halves = [self._images(half, count) for half in (0, 1)]

    def _images(self, half, count):
        rng, size = self.rng, len(FREQUENCIES)
        turns = Rotation.random(count, random_state=rng).as_matrix()
        poses = np.dstack([turns[:, :2], rng.normal(size=(count, 2))])
        filters = np.float32(rng.uniform(-1, 1, (count, size)) * (rng.random((count, size)) > 0.1))
        corrections = rng.normal(0, 0.05, (count, 7))
        clean = [
            projector(*each) @ self.mean.ravel()
            for each in zip(poses, filters, corrections, strict=True)
        ]
        noise = rng.normal(size=(count, 2 * size)) * rng.uniform(1, 2, (count, 1))
        images = np.float32(clean + noise).reshape(count, size, 2)
        return Images(half, poses, filters, images, np.arange(count) % 2, corrections)

    def blob(self):
        return np.float32(blobs([1.5, -0.8, 1.2], 1, [SIDE] * 3, sigma=1))

    def passed(self, model):
        """The pass, and the estimates of half 0."""
        sums = Pass(model)
        first, _ = (sums.add(each, np.ones(len(each.poses))) for each in self.halves)
        return sums, first

    def stepped(self, model):
        return self.passed(model)[0].stepped(mean=True, outliers=False)

    def seen_by(self, model):
        """Half 0, with its corrections less the centre that the model has taken over."""
        return replace(
            self.halves[0], corrections=self.halves[0].corrections - model.exported()[CENTRE]
        )


def turned(volume, matrix):
    """By an element that keeps the voxels' lattice. What lies outside the ball becomes 0."""
    x, y, z = (np.rint(_POINTS @ matrix).astype(int).T + SIDE // 2) % SIDE
    return volume[z, y, x].reshape(volume.shape) * BALL


def gaussian(information, projection):
    """The posterior mean and covariance of a standard normal z, and the log-evidence."""
    covariance = np.linalg.inv(np.eye(len(projection)) + information)
    mean = covariance @ projection
    return mean, covariance, (mean @ projection + np.linalg.slogdet(covariance)[1]) / 2


def discrete(count, chance_of):
    """The same for amounts of 0 or 1 less their mean, where a state has this relative chance."""
    states = np.array(list(itertools.product([0.0, 1.0], repeat=count)))
    chances = np.array(list(map(chance_of, states)), float)
    z = states - chances @ states / chances.sum()

    def solve(information, projection):
        joint = chances * np.exp(z @ projection - np.einsum("sa,ab,sb->s", z, information, z) / 2)
        covariance = np.atleast_2d(np.cov(z.T, aweights=joint, bias=True))
        return joint @ z / joint.sum(), covariance, np.log(joint.sum() / chances.sum())

    return solve


@dataclass
class Explained:
    """One image."""

    states: np.ndarray
    contrast: float
    evidence: float
    gradients: np.ndarray  # in the mean, and in each map


def explain(images, index, mean, maps, noise, spreads, solve, spread=1, guards=None, strong=False):
    """Whitened, r = Bz + Nη + noise. With `guards`, it gives M and b under flat priors instead.

    The noise's scale is what is left of r if z is normal with this spread. If the maps are
    `strong`, the pose's derivatives are those of the particle at a first guess of z.
    """
    pose, filters, corrections = (
        e[index] for e in (images.poses, images.filters, images.corrections)
    )
    flat, slope = noise[:, images.optics[index]]
    whitening = np.repeat((filters != 0) / np.sqrt(flat + slope * filters**2), 2)
    operator = whitening[:, None] * projector(pose, filters, corrections)
    residual = whitening * images.images[index].ravel() - operator @ mean.ravel()
    columns = operator @ maps.reshape(len(maps), -1).T
    guess = gaussian(spread**2 * columns.T @ columns, spread * residual @ columns)[0]
    particle = mean + strong * spread * np.tensordot(guess, maps, 1)
    steps = 1e-5 * np.eye(7)
    moved = [
        projector(pose, filters, corrections + s) - projector(pose, filters, corrections - s)
        for s in steps
    ]
    slopes = [m @ (particle if i < 5 else mean).ravel() for i, m in enumerate(moved)]
    derivatives = whitening[:, None] * np.transpose(slopes) / 2e-5
    freedom, variances = 2 * np.count_nonzero(filters), spreads**2
    if guards is not None:
        derivatives = np.hstack([derivatives, operator @ guards.reshape(len(guards), -1).T])
        corrections, variances = np.zeros(derivatives.shape[1]), np.full(derivatives.shape[1], 1e3)
        freedom -= len(variances)
    residual = residual + derivatives @ corrections
    nuisance, identity = derivatives * variances @ derivatives.T, np.eye(len(residual))
    left = np.linalg.solve(identity + nuisance + spread**2 * columns @ columns.T, residual)
    scale = max(residual @ left / freedom, 0.5)
    precision = np.linalg.inv(scale * identity + nuisance)
    information, projection = columns.T @ precision @ columns, residual @ precision @ columns
    if guards is not None:
        return np.vstack([information, projection])
    states, covariance, evidence = solve(information, projection)
    pull = precision @ (residual - columns @ states)
    by_map = np.outer(pull, states) - precision @ columns @ covariance
    gradients = operator.T @ np.column_stack([pull, by_map])
    contrast = np.exp(variances[5] * derivatives[:, 5] @ pull)
    return Explained(states, contrast, evidence, gradients.T)
