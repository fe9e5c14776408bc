"""The figures of doc/relax.md and doc/occupancy.md, on the scenes of particle_scenes.py.

Usage: changes.py FOLDER relax|occupancy|errors|nothing|rivals|lobes|relion|COMMAND:SCENE...

The scenes are kept in FOLDER, with the checkpoints that let the commands share their first stage.
"""

import os
import subprocess
import sys
import tempfile
import time
import warnings
from dataclasses import replace
from pathlib import Path

import mrcfile
import numpy as np
import particle_scenes
import starfile
from modes import star_of, turned
from particle_scenes import scenes
from scipy import ndimage
from scipy.linalg import null_space
from scipy.spatial.transform import Rotation
from simulated import relion
from support import command as command_line

from polybasis.maps import MapWarning
from polybasis.particles import occupancy, relax, rivals, variability
from polybasis.particles.job import MOST_PASSES, Job
from polybasis.particles.modal import fit_modes, mode_counts
from polybasis.particles.passes import evaluate
from polybasis.particles.ranks import Ranks
from polybasis.particles.sites import Sites

PARTS = {
    "relax": [
        f"relax:{name}"
        for name in (
            "portal",
            "portal-faint",
            "portal-some",
            "portal+junk",
            "portal+refined",
            "C5/missing+junk",
            "D7/portal+snr=0.03",
            "I/portal+share=0.6+count=3000",
        )
    ],
    "occupancy": [
        f"occupancy:{name}"
        for name in (
            "ligand",
            "ligand-pairs",
            "ligand-all-or-none",
            "C5/ligand+refined",
            "D7/ligand+tie=0.5+junk",
            "I/ligand+snr=0.3+count=3000",
        )
    ],
    "nothing": [
        "relax:rigid+junk",
        "occupancy:rigid+junk",
        "relax:rigid+refined",
        "occupancy:rigid+refined",
    ],
    "rivals": [
        "relax:motion",
        "occupancy:motion",
        "relax:ligand",
        "occupancy:portal",
        "variability:portal",
        "variability:ligand",
    ],
    "lobes": ["lobes:I/lobes+count=3000"],
    "relion": ["relion:portal", "relion:ligand-pairs"],
}


def run(root, command, name, **settings):
    star, group = star_of(root, name)
    function = {"relax": relax, "occupancy": occupancy, "variability": variability}[command]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", MapWarning)
        start = time.perf_counter()
        found = function(star, group, checkpoint=star.with_name("checkpoint.npz"), **settings)
    answer = (
        found.advice if command == "variability" else " ".join(str(found).split("\n\n")[0].split())
    )
    print(f"{command}:{name}, {time.perf_counter() - start:.0f} s: {answer}", flush=True)
    return found, star


def correlation(one, other):
    return np.corrcoef(one.ravel(), other.ravel())[0, 1]


class Truth:
    """A scene's truth, in the frame of the table's poses."""

    def __init__(self, star):
        truth, rows = np.load(star.with_name("truth.npz")), starfile.read(star)["particles"]
        numbers = rows.rlnImageName.str.partition("@")[0].astype(int) - 1
        self.elements, self.amounts = truth["group"], truth["amounts"][numbers]
        self.body, self.change = (
            mrcfile.read(star.with_name(f"{n}.mrc")) for n in ("body", "change")
        )
        if (self.amounts == self.amounts[:, :1]).all():  # at all sites or none, which is one site
            self.change = sum(turned(self.change, each) for each in self.elements)
            self.amounts[:, 1:] = 0
        stated = Rotation.from_euler(
            "ZYZ", rows[scenes.ANGLES].to_numpy(), degrees=True
        ).as_matrix()
        self.poses = stated
        traces = np.einsum("gij,njk,nik->ng", self.elements, truth["views"][numbers], stated)
        self.offsets, self.is_posed = self.elements[traces.argmax(axis=1)], traces.max(axis=1) > 2.8

    def nearest_copy(self, change):
        """The element that turns the true change onto a map, and their correlation."""
        scores = [correlation(turned(self.change, each), change) for each in self.elements]
        return self.elements[np.argmax(scores)], max(scores)

    def at(self, turns, copy):
        """Each particle's amount at the sites (particles or 1, sites, 3, 3) of this `copy`."""
        keeps = [g for g in self.elements if correlation(turned(self.change, g), self.change) > 0.9]
        same = np.einsum("gij,hjk,fik->ghf", self.elements, keeps, self.elements).argmax(axis=2)
        wanted = self.offsets.transpose(0, 2, 1)[:, None] @ turns @ copy
        indices = np.einsum("nsij,gij->nsg", wanted, self.elements).argmax(axis=2)
        return np.take_along_axis(self.amounts[:, same].sum(axis=2), indices, axis=1)


def oracle(star, found, truth, copy, command):
    """Each site's chance under the same posterior, given the true change but for its size."""
    job, sites = (
        Job(star, found.group, Ranks(None, 1, None), 1, None, None),
        sites_of(found, truth, copy),
    )
    counts = mode_counts(job.group, None, None, MOST_PASSES)
    modal = fit_modes(job, counts, MOST_PASSES, star.with_name("checkpoint.npz"), None)
    # A refinement rescales the images.
    changes = np.float32([turned(truth.change, copy) * found.mean.std() / truth.body.std()] * 2)
    prior = rivals.priors_for(sites)[command]
    model = modal.state.model.with_sites(prior, sites.subgroup, None, changes)
    evidence = rivals.collect(
        job.source, replace(modal.state, model=model), modal.found, 6000, None
    )
    return evaluate(job.source, model.tuned(evidence)[0], modal.state.corrections, None).states


def sites_of(found, truth, copy):
    change = turned(truth.change, copy)
    keeps = [correlation(turned(change, each), change) > 0.9 for each in found.group.rotations]
    return Sites(found.group, np.flatnonzero(keeps))


def miscalibration(chances, outcomes):
    """The worst gap between chance and outcome, over the fifths of the scale with 500 calls."""
    fifths = np.minimum(5 * chances.ravel(), 4).astype(int)
    counts, gaps = (np.bincount(fifths, each) for each in (None, (chances - outcomes).ravel()))
    return np.abs(gaps[counts >= 500] / counts[counts >= 500]).max()


def judge_relax(found, star):
    truth = Truth(star)
    (copy, likeness), has = truth.nearest_copy(found.change), truth.amounts.any(axis=1)
    sites = sites_of(found, truth, copy)
    best = oracle(star, found, truth, copy, "relax")
    ours, theirs = (
        truth.at(t[:, None], copy)[has, 0] for t in (found.turns, sites.turns[best.argmax(1)])
    )
    print(
        f"    {found.subgroup}; right {ours.mean():.3f}, expected {found.expected_accuracy:.3f},",
        f"oracle {theirs.mean():.3f}; correlation {likeness:.3f}; true share {has.mean():.3f};",
        f"calibrated to {miscalibration(found.site_chances[has], ours):.3f}",
        f"and {miscalibration(found.present, has):.3f}",
        flush=True,
    )


def true_pairs(sites, amounts):
    """The correlation in each class of pairs."""
    return sites.class_means(np.atleast_2d(np.corrcoef(amounts.T)))[1:]


def judge_occupancy(found, star):
    truth = Truth(star)
    copy, likeness = truth.nearest_copy(found.change)
    amounts, sites = truth.at(found.turns[None], copy), sites_of(found, truth, copy)
    chance, correlations = amounts.mean(), true_pairs(sites, amounts[truth.is_posed])
    best = oracle(star, found, truth, copy, "occupancy")
    ours, theirs = (np.mean((each > 0.5) == amounts) for each in (found.occupied, best))
    order = np.argsort(sites.distances(np.array(found.position))[1:], kind="stable")
    misses = [
        (p.correlation - true) / p.error
        for p, true in zip(found.pairs, correlations[order], strict=True)
    ]
    counts = np.bincount(amounts.sum(axis=1).astype(int), minlength=len(found.counts)) / len(
        amounts
    )
    print(
        f"    right {ours:.3f}, oracle {theirs:.3f}; correlation {likeness:.3f}; true occupancy "
        f"{chance:.3f}; calibrated to {miscalibration(found.occupied, amounts):.3f}; "
        f"{np.sum(np.abs(misses) < 1)} and {np.sum(np.abs(misses) < 2)} of {len(misses)} pairs "
        f"within 1 and 2 errors; counts within {np.abs(counts - found.counts).max():.3f}",
        flush=True,
    )


def report(root, command, name):
    found, star = run(root, command, name)
    if getattr(found, "found", False):
        (judge_occupancy if command == "occupancy" else judge_relax)(found, star)


def errors(root, seeds=range(200, 210)):
    """How far the estimates are from the law's own values, in their stated errors."""
    misses = {"share": [], "occupancy": [], "correlation": []}
    for seed in seeds:
        found, _ = run(root, "relax", f"C5/missing+share=0.4+snr=0.05+count=2000+seed={seed}")
        misses["share"] += [(found.share - 0.4) / found.share_error] if found.found else []
        found, _ = run(root, "occupancy", f"C5/ligand+snr=0.05+count=2000+seed={seed + 100}")
        if found.found:
            misses["occupancy"].append((found.occupancy - 0.3) / found.occupancy_error)
            misses["correlation"] += [pair.correlation / pair.error for pair in found.pairs]
    for name, values in misses.items():
        within = (np.sum(np.abs(values) < limit) for limit in (1, 2))
        print(
            "{}: {} and {} of {} within 1 and 2 errors".format(name, *within, len(values)),
            np.round(values, 1),
        )


def lobes(root, name):
    """The strongest order of the change about its axis, and that of relion_reconstruct's map."""
    found, star = run(root, "relax", name, inner="auto")
    with tempfile.TemporaryDirectory() as folder:
        found.save(folder)
        flags = "--i", Path(folder, "inner.star" if found.inner else "particles.star"), "--ctf"
        relion("reconstruct", *flags, "--o", Path(folder, "theirs.mrc"), folder=star.parent)
        theirs = mrcfile.read(Path(folder, "theirs.mrc")) - found.mean
    axis = np.divide(found.position, np.linalg.norm(found.position))
    ring = Rotation.from_rotvec(np.outer(np.arange(64) * np.pi / 32, axis))
    for label, volume in (("change.mrc", found.change), ("RELION's map", theirs)):
        points = ring.apply(found.position + particle_scenes.LOBE_RADIUS * null_space([axis])[:, 0])
        values = ndimage.map_coordinates(
            volume, (points / found.voxel_size + len(volume) // 2).T[::-1]
        )
        power = np.abs(np.fft.rfft(values)[1:]) ** 2
        print(
            f"    {label}: the order {power.argmax() + 1} has {power.max() / power.sum():.0%}",
            "of the variation around the ring",
        )


def relions_route(root, name, iterations=6):
    """Expansion, subtraction and focused classification, with the right mask and references."""
    star, group = star_of(root, name)
    truth, pixel = Truth(star), particle_scenes.cage(group).box.pixel
    mask = ndimage.gaussian_filter(
        1.0 * ndimage.binary_dilation(truth.change > 0.1 * truth.change.max()), 1
    )
    mean = (
        truth.body
        + sum(turned(truth.change, each) for each in truth.elements) * truth.amounts.mean()
    )
    with tempfile.TemporaryDirectory() as name_of_folder:
        folder = Path(name_of_folder)
        (folder / "particles.mrcs").symlink_to(star.with_suffix(".mrcs"))
        states = truth.body * mask, (truth.body + truth.change) * mask
        for stem, volume in zip(
            ("mask", "rest", "0", "1"), (mask, mean * (1 - mask), *states), strict=True
        ):
            scenes.write_map(folder / f"{stem}.mrc", volume, pixel)
        (folder / "refs.star").write_text(
            "data_model_classes\nloop_\n_rlnReferenceImage\n0.mrc\n1.mrc\n"
        )
        start = sum(os.times()[:4])
        for line in (
            f"particle_symmetry_expand --i {star} --o expanded.star --sym {group}",
            f"project --i rest.mrc --ang expanded.star --o left --subtract_exp --ctf "
            f"--angpix {pixel}",
            f"refine --i left.star --o ./run --ref refs.star --skip_align --iter {iterations} "
            "--K 2 --ctf --ctf_corrected_ref --tau2_fudge 20 --solvent_mask mask.mrc "
            f"--flatten_solvent --particle_diameter {0.9 * pixel * len(mask)} "
            "--dont_check_norm --pool 100 --preread_images",
        ):
            relion(*line.split(), folder=folder)
        seconds = sum(os.times()[:4]) - start
        word = "relax" if "portal" in name else "occupancy"
        run_command = command_line(
            word, star, "--group", group, "-o", folder / "ours", "--threads", 1
        )
        subprocess.run(run_command, check=True, capture_output=True)
        ours = sum(os.times()[:4]) - start - seconds
        rows = starfile.read(folder / f"run_it{iterations:03}_data.star")["particles"]
    rows = rows.iloc[np.argsort(rows.rlnImageName.str.partition("@")[0].astype(int))]
    shape = len(truth.amounts), len(truth.elements)
    chances = (
        np.where(rows.rlnClassNumber == 2, 1, -1)
        * (rows.rlnMaxValueProbDistribution.to_numpy() - 0.5)
        + 0.5
    )
    poses = (
        Rotation.from_euler("ZYZ", rows[scenes.ANGLES].to_numpy(), degrees=True)
        .as_matrix()
        .reshape(*shape, 3, 3)
    )
    amounts, chances = (
        truth.at(truth.poses[:, None] @ poses.swapaxes(2, 3), np.eye(3)),
        chances.reshape(shape),
    )
    best = np.take_along_axis(amounts, chances.argmax(axis=1)[:, None], axis=1).mean()
    print(
        f"RELION on {name}, {seconds:.0f} s of the processor, against {ours:.0f} s for {word}: "
        f"right {np.mean((chances > 0.5) == amounts):.3f}, "
        f"likeliest site occupied {best:.3f}, occupancy {chances.mean():.3f}",
        flush=True,
    )


if __name__ == "__main__":
    root = Path(sys.argv[1]).resolve()
    for part in sys.argv[2:]:
        for each in PARTS.get(part, [part]):
            command, _, name = each.partition(":")
            if command in ("errors", "lobes", "relion"):
                {"errors": errors, "lobes": lobes, "relion": relions_route}[command](
                    root, *filter(None, [name])
                )
            else:
                report(root, command, name)
