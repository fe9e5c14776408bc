"""Scenes for the benchmarks of the particle commands: real proteins with a known change.

relion_project makes the images, through the module `scenes` of the outside data. A scene's name is
GROUP/CHANGE[+OPTION]..., such as I/portal or D7/rigid+junk+degrees=5+seed=3. The options are:

    junk          ice on a tenth of the images, and a random pose for another tenth
    refined       the poses of relion_refine
    degrees, shift, snr, count, seed, share, tie     numbers; see DEFAULTS
"""

import functools
import os
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import starfile
from scipy.spatial.transform import Rotation
from simulated import relion

DATA = Path(os.environ["POLYBASIS_TEST_DATA"])
sys.path.append(str(DATA / "scenes"))
import scenes  # noqa: E402

# The errors are about each axis, and in pixels. `share` is of the particles or sites that have the
# change, and `tie` the chance that a site copies its nearest partner across a 2-fold axis.
DEFAULTS = {"degrees": 1.5, "shift": 0.3, "snr": 0.1, "count": 6000, "seed": 1, "tie": 0}
LOBE_RADIUS = 55
# A view in the middle of each.
ASYMMETRIC_UNITS = {"C5": [1, 0, 0], "D7": [0, 1, 1], "O": [0, 0.38, 0.92], "I": [0, 0.15, 1]}
SHARES = {"portal": 1, "lobes": 1, "missing": 1, "ligand": 0.3, "all-or-none": 0.25}


@dataclass
class Cage:
    box: scenes.Box
    elements: np.ndarray
    unit: np.ndarray  # the atoms of one subunit
    axis: np.ndarray  # the main one
    portal: float  # its distance from the centre

    @property
    def radius(self):
        return np.linalg.norm(self.unit, axis=1).max()

    def ligand_place(self):
        """On the subunit's outer face. That of a flat ring is its upper one."""
        outward = self.unit.mean(0) / np.linalg.norm(self.unit.mean(0))
        if len(self.elements) == 5:
            outward = 0.6 * outward + 0.8 * self.axis
        return outward * (np.quantile(self.unit @ outward, 0.99) + 8)

    def portal_atoms(self):
        about_axis = self.elements[np.isclose(self.elements @ self.axis @ self.axis, 1)]
        aside = np.cross(self.axis, self.unit.mean(0))
        centre = self.portal * self.axis + 8 * aside / np.linalg.norm(aside)
        count = len(self.unit) * (3 if len(self.elements) == 60 else 1) // len(about_axis)
        return scenes.copies(scenes.blob(centre, count), about_axis)

    def change(self, kind):
        density, outward = self.box.density, self.unit.mean(0) / np.linalg.norm(self.unit.mean(0))
        if kind in ("rigid", "portal"):
            return density(self.portal_atoms())
        if kind == "lobes":  # twelve, each of a fifth of a subunit
            aside = np.cross(self.axis, self.unit.mean(0))
            centre = 0.9 * self.portal * self.axis + LOBE_RADIUS * aside / np.linalg.norm(aside)
            turns = Rotation.from_rotvec(np.outer(np.arange(12) * np.pi / 6, self.axis))
            return density(
                scenes.copies(scenes.blob(centre, len(self.unit) // 5), turns.as_matrix())
            )
        if kind == "missing":
            return -density(self.unit)
        if kind == "motion":
            return density(self.unit + outward) - density(self.unit - outward)
        return density(scenes.blob(self.ligand_place(), len(self.unit)))


@functools.cache
def cage(group):
    """Ferritin, a satellite virus, a pentamer of that, and a barrel of ferritin's subunits."""
    elements, z = scenes.elements({"I": "I2"}.get(group, group)), np.array([0, 0, 1.0])
    ferritin = scenes.subunit(DATA / "structures/4Y08.pdb", scenes.elements("O"), 4)
    virus = functools.partial(scenes.subunit, DATA / "structures/2BUK.pdb", order=5)
    if group == "O":
        return Cage(scenes.Box(40, 5.4), elements, ferritin, z, 68)
    if group == "I":
        return Cage(
            scenes.Box(48, 5.6), elements, virus(elements), scenes.axes(elements, 5)[0], 106
        )
    if group == "D7":
        unit = ferritin - ferritin.mean(0) + [38, 8, 20]
        return Cage(scenes.Box(36, 5.4), elements, unit, z, 46)
    about_z = scenes.elements("I4")
    unit = max((virus(about_z) @ each.T for each in about_z), key=lambda atoms: atoms[:, 2].mean())
    return Cage(scenes.Box(32, 4.5), elements, unit - z * unit[:, 2].mean(), z, 34)


def partners(model):
    """For each site, the nearest that a 2-fold rotation exchanges it with."""
    elements, place = model.elements, model.ligand_place()
    dyad = max(scenes.axes(elements, 2), key=lambda axis: axis @ place)
    turned = elements @ Rotation.from_rotvec(np.pi * dyad).as_matrix()
    return np.einsum("gij,hij->gh", turned, elements).argmax(1)


def amounts_of(kind, model, settings, rng):
    count, order = int(settings["count"]), len(model.elements)
    share = settings.get("share", SHARES.get(kind, 0))
    if kind == "motion":
        return rng.normal(size=(count, order))
    if kind == "ligand":
        sites = rng.random((count, order)) < share
        for site, partner in enumerate(partners(model) if settings["tie"] else ()):
            is_tied = (rng.random(count) < settings["tie"]) & (site < partner)
            sites[is_tied, partner] = sites[is_tied, site]
        return sites.astype(float)
    has = rng.random((count, 1)) < share
    return has * (
        np.ones(order) if kind == "all-or-none" else np.eye(order)[rng.integers(order, size=count)]
    )


def refine(star, group, diameter):
    """Replaces the poses with those that relion_refine finds near them."""
    folder, model, rows = star.parent, cage(group), starfile.read(star)["particles"]
    # RELION searches only its own asymmetric unit, so each view must start there.
    views = Rotation.from_euler("ZYZ", rows[scenes.ANGLES].to_numpy(), degrees=True).as_matrix()
    nearest = (model.elements @ views[:, None, :, 2:])[..., 0] @ ASYMMETRIC_UNITS[group]
    moved = Rotation.from_matrix(model.elements[nearest.argmax(axis=1)] @ views)
    rows[scenes.ANGLES] = moved.as_euler("ZYZ", degrees=True)
    scenes.write_star(star, model.box, rows)
    flags = "--operate_on", "particles.mrcs", "--operate_out", "_norm.mrcs", "--norm", "--no_ramp"
    relion("preprocess", *flags, "--bg_radius", model.box.side // 2 - 2, folder=folder)
    (folder / "_norm.mrcs").replace(folder / "particles.mrcs")
    common = "--i", star.name, "--sym", group, "--ctf"
    relion("reconstruct", *common, "--o", "_start.mrc", folder=folder)
    flags = (
        "--ref _start.mrc --o ./_run --ctf_corrected_ref --ini_high 14 --iter 2 --tau2_fudge 2 "
        f"--particle_diameter {diameter} --flatten_solvent --zero_mask --healpix_order 4 "
        "--oversampling 1 --sigma_ang 2 --offset_range 2 --offset_step 1 --norm --scale "
        "--pool 30 --preread_images --random_seed 1"
    )
    relion("refine", *common, *flags.split(), folder=folder)
    (folder / "_run_it002_data.star").replace(star)
    for each in folder.glob("_*"):
        each.unlink()


def make(root, name):
    """The scene's STAR file. One that is already in the folder is kept."""
    group, rest = name.split("/")
    kind, *options = rest.split("+")
    numbers = (each.split("=") for each in options if "=" in each)
    settings = DEFAULTS | {key: float(value) for key, value in numbers}
    folder, model, seed = Path(root) / name, cage(group), int(settings["seed"])
    if not (folder / "done").exists():
        body = model.box.density(scenes.copies(model.unit, model.elements))
        amounts = amounts_of(kind, model, settings, np.random.default_rng([seed, 1]))
        errors = settings["snr"], settings["degrees"], settings["shift"], seed
        scenes.simulate(
            folder, model.box, model.elements, body, model.change(kind), amounts, *errors
        )
        if "junk" in options:
            scenes.add_junk(folder / "particles.star", 0.1)
        if "refined" in options:
            refine(folder / "particles.star", group, 0.88 * model.box.side * model.box.pixel)
        (folder / "done").touch()
    return folder / "particles.star"


if __name__ == "__main__":
    for each in sys.argv[2:]:
        print(make(sys.argv[1], each), flush=True)
