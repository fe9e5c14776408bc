"""How good the poses are, and whether the images fit the model at all."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from .._arrays import Doubles
from .._fit import CONTRAST, SHIFTS, TURNS
from .._images import Slicer
from ..maps._streams import warn
from .fit import State
from .passes import Evaluation
from .results import Quality
from .source import Source

# The benchmark finds no false mode up to these errors, in degrees and in working voxels, nor up to
# this share of images that show no particle at their pose. Past these limits the corrections no
# longer reach the true pose of most images.
_LARGEST_ANGLE_ERROR = 8
_LARGEST_SHIFT_ERROR = 2.5
_LARGEST_UNPOSED_SHARE = 0.4
# If an image determines its pose no better than this, in degrees, no alignment can have found it.
_LARGEST_ANGLE_PRECISION = 20
# A refinement leaves shifts within a third of the resolution to which it aligns.
_NOTABLE_SHIFT_ERROR = 2 / 3

_MEDIAN_OF_CHI_3 = 1.538  # the median length of three standard normal numbers

_IMAGES_FOR_CTF = 1500
_PIXEL_FACTORS = 2 ** np.linspace(-1, 1, 71)
# Another CTF is better if it gains this much of χ², which chance gives once in a million runs,
# and this share of the signal in the shells that it changes.
_CHANCE_GAIN = 32
_TOLERATED_SHARE = 0.03


def measure(source: Source, found: Evaluation) -> Quality:
    """The errors of the poses and the shares of outliers, with no faults listed yet."""
    (errors, precisions), shares = found.sums.spreads(), found.sums.classes()
    good, voxel_size = found.good, source.voxel_size
    # Unlike the variance, the median is not raised by a few poses that are far off.
    turns = np.linalg.norm(found.corrections[good > 0.5, TURNS], axis=1)
    return Quality(
        angle_error=math.degrees(np.median(turns) / _MEDIAN_OF_CHI_3) if len(turns) else 0,
        # The turn about the axis of a smooth ring is unknown and harmless, hence the median.
        angle_precision=math.degrees(np.median(precisions[TURNS])),
        shift_error=_rms(errors[SHIFTS]) * voxel_size,
        shift_precision=_rms(precisions[SHIFTS]) * voxel_size,
        contrast_spread=float(errors[CONTRAST]),
        unposed_share=float(shares[1]),
        contaminated_share=float(shares[2]),
        faults=(),
        outlier_chances=np.clip(1 - good, 0, 1).astype(np.float32),
    )


def diagnose(source: Source, state: State, found: Evaluation) -> Quality:
    """As measure(), with the faults of the CTF and of the alignment. It warns of each."""
    source.name_absurd_images()
    quality, voxel_size = measure(source, found), source.voxel_size
    faults = (*_ctf_faults(source, state, found), *_alignment_faults(quality, voxel_size))
    for fault in faults:
        warn(f"{fault} So nothing that is found can be trusted.")
    if _NOTABLE_SHIFT_ERROR < quality.shift_error / voxel_size <= _LARGEST_SHIFT_ERROR:
        warn(
            f"The origins are off by {quality.shift_error:.2g} Å, more than a refinement leaves, "
            "so the images do not fit as the table has them. They are corrected here. Check that "
            "the table has the refinement's origins, and the right pixel size."
        )
    return replace(quality, faults=faults)


def _rms(values: Doubles) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def _alignment_faults(quality: Quality, voxel_size: float) -> Iterator[str]:
    if quality.shift_error > _LARGEST_SHIFT_ERROR * voxel_size:
        yield (
            f"The images do not fit the model: their origins are off by {quality.shift_error:.2g} "
            "Å or more. They may be missing, or in another unit."
        )
    failed = "The alignment has failed, or is not for this group:"
    if quality.angle_error > _LARGEST_ANGLE_ERROR:
        yield f"{failed} the poses are off by {quality.angle_error:.0f}° or more about each axis."
    elif quality.angle_precision > _LARGEST_ANGLE_PRECISION:
        yield f"{failed} the mean is so smooth that an image says next to nothing of its pose."
    elif quality.unposed_share > _LARGEST_UNPOSED_SHARE:
        yield f"{failed} {quality.unposed_share:.0%} of the images show no particle at their pose."


def _corrected(poses: Doubles, corrections: Doubles) -> Doubles:
    turns = Rotation.from_rotvec(corrections[:, TURNS]).as_matrix()
    return np.dstack([poses[..., :3] @ turns, poses[..., 3] + corrections[:, SHIFTS]])


def _ctf_faults(source: Source, state: State, found: Evaluation) -> Iterator[str]:
    """Tests whether flipped phases or another pixel size would fit the images better.

    Some images are compared with the other half's mean under each rival CTF. That mean has already
    absorbed what it could of a wrong CTF, so each rival may rescale each of its shells. The rivals
    then differ only in how they predict the images to change with the defocus.
    """
    if not source.particles._imaging.has_ctf:
        return
    rivals = [(1.0, False), (1.0, True), *((factor, False) for factor in _PIXEL_FACTORS.tolist())]
    sums, strengths = np.zeros((2, len(rivals), len(source.shells))), np.zeros(len(source.shells))
    step = math.ceil(len(source.particles) / _IMAGES_FOR_CTF)
    noise = found.sums.noise().astype(np.float32)
    with source.ranks.together():
        for half in (0, 1):
            slicer = Slicer(found.means[1 - half], threads=source.ranks.threads)
            for batch in source.batches(half, None, step=step):
                poses = _corrected(batch.poses, state.corrections[batch.rows].astype(float))
                slices = slicer.apply(poses, source.frequencies)[..., 0]
                flat, slope = noise[:, batch.groups]
                variances = flat + slope * np.square(batch.filters)
                weights = batch.weights[:, None].astype(np.float32) / variances
                cross, power = (weights * np.sum(slices * x, -1) for x in (batch.images, slices))
                strengths += batch.weights @ np.square(batch.filters)
                for index, (factor, flip) in enumerate(rivals):
                    filters = source.filters(batch.records, factor, flip=flip)
                    sums[0, index] += np.einsum("if,if->f", filters, cross)
                    sums[1, index] += np.einsum("if,if,if->f", filters, filters, power)
    source.ranks.add_up(sums, strengths)
    # Before the CTF's first peak, real images often have another amplitude contrast than is stated.
    by_shell = np.bincount(source.shells, strengths) / np.maximum(np.bincount(source.shells), 1)
    first_peak = int(np.argmax(by_shell >= 0.9 * by_shell.max()))
    cross, power = sums @ np.eye(len(by_shell))[source.shells, first_peak:]
    explained = cross**2 / np.maximum(power, 1e-300)
    best = int(explained.sum(axis=1).argmax())
    gains = explained[best] - explained[0]
    # A flip changes nothing before the CTF's first zero, where most of the signal can be.
    is_changed = np.abs(gains) > _TOLERATED_SHARE / 3 * explained[best]
    if gains.sum() <= _CHANCE_GAIN + _TOLERATED_SHARE * explained[best] @ is_changed:
        return
    factor, flip = rivals[best]
    if flip:
        flag = int(not source.particles._imaging.optics[0].is_phase_flipped)
        yield (
            f"The images do not fit the model: their phases seem {'' if flag else 'not '}to have "
            f"been flipped. If so, give --set rlnCtfDataArePhaseFlipped={flag}."
        )
    else:
        yield (
            "The images do not fit the model: their CTF is that of a pixel size of about "
            f"{factor * source.particles.pixel_size:.3g} Å, not {source.particles.pixel_size:g} Å, "
            f"or of {factor**-2:.2f} times the defocus. See --set rlnImagePixelSize=VALUE."
        )
