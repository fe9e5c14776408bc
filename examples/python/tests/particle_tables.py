"""Small tables of particles in RELION's and cryoSPARC's formats, for tests that read no image."""

import numpy as np
from scipy.spatial.transform import Rotation
from simulated import PIXEL, optics_table, star_text, write_mrc

from polybasis.particles import Particles

SIDE = 16
ANGLES = ("AngleRot", "AngleTilt", "AnglePsi")
ORIGINS = ("OriginXAngst", "OriginYAngst")


def write_star(folder, table, name="a.star", **optics):
    """Adds a blank stack, images.mrcs, if there is none."""
    if not (folder / "images.mrcs").exists():
        write_mrc(folder / "images.mrcs", np.zeros((len(table["ImageName"]), SIDE, SIDE)))
    (folder / name).write_text(star_text(optics=optics_table(SIDE, **optics), particles=table))
    return folder / name


def rows_of(table, rows):
    return {key: np.asarray(each)[rows] if np.ndim(each) else each for key, each in table.items()}


def without(table, *keys):
    return {key: each for key, each in table.items() if key not in keys}


def alignment(table, slot="alignments3D"):
    angles, origins = (np.transpose([table[key] for key in keys]) for keys in (ANGLES, ORIGINS))
    return {
        f"{slot}/pose": Rotation.from_euler("ZYZ", angles, degrees=True).as_rotvec(),
        f"{slot}/shift": origins / PIXEL,
        f"{slot}/psize_A": PIXEL,
    }


def cs_fields(table, side=SIDE):
    """All but the alignment."""
    names = [name.split("@") for name in table["ImageName"]]
    return {
        "uid": np.arange(len(names), dtype="u8") + 2**63,
        "blob/path": np.array([name for _, name in names], "S"),
        "blob/idx": [int(index) - 1 for index, _ in names],
        "blob/shape": [[side, side]],
        "blob/psize_A": PIXEL,
        "ctf/accel_kv": 300.0,
        "ctf/cs_mm": 2.7,
        "ctf/amp_contrast": 0.1,
        "ctf/df1_A": table["DefocusU"],
        "ctf/df2_A": table["DefocusV"],
        "ctf/df_angle_rad": np.radians(table["DefocusAngle"]),
    }


def write_cs(path, fields):
    columns = {name: np.asarray(value) for name, value in fields.items()}
    layout = [(name, each.dtype, each.shape[1:]) for name, each in columns.items()]
    array = np.zeros(len(columns["uid"]), layout)
    for name, each in columns.items():
        array[name] = each
    with open(path, "wb") as file:
        np.save(file, array)
    return path


def records(particles):
    particles = particles if isinstance(particles, Particles) else Particles(particles)
    return np.concatenate(list(particles._batches(7)))


def assert_same_records(ours, expected, names=("image", "pose", "ctf")):
    ours, expected = records(ours), records(expected)
    for name in names:
        np.testing.assert_allclose(ours[name], expected[name], rtol=0, atol=1e-5)
