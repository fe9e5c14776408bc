"""Test inputs, made without the code under test."""

import json
import struct
import subprocess
import sys

import numpy as np

LAYOUTS = ["xyz", "xzy", "yxz", "yzx", "zxy", "zyx"]
MODES = {0: "i1", 1: "i2", 2: "f4", 6: "u2", 12: "f2"}
# name: (byte offset, struct format), from the MRC2014 specification
FIELDS = {
    "sides": (0, "3i"),
    "mode": (12, "i"),
    "start": (16, "3i"),
    "intervals": (28, "3i"),
    "cell": (40, "3f"),
    "angles": (52, "3f"),
    "axes": (64, "3i"),
    "extremes": (76, "2f"),
    "space_group": (88, "i"),
    "extension": (92, "i"),
    "imod": (152, "2i"),
    "origin": (196, "3f"),
    "mark": (208, "4s"),
    "stamp": (212, "4s"),
    "label": (304, "80s"),
}


def mrc_bytes(data, order="<", layout="xyz", voxel_size=2.0, **fields):
    """A file of data[z][y][x]. `layout` names the axes along columns, rows and sections."""
    stored = np.einsum(f"zyx->{layout[::-1]}", data)
    fields = {
        "sides": stored.shape[::-1],
        "mode": 2,
        "intervals": data.shape[::-1],
        "cell": tuple(voxel_size * n for n in data.shape[::-1]),
        "angles": (90, 90, 90),
        "axes": tuple(1 + "xyz".index(axis) for axis in layout),
        "space_group": 1,
        "extension": 0,
        "mark": b"MAP ",
        "stamp": b"DD\0\0" if order == "<" else b"\x11\x11\0\0",
    } | fields
    header = bytearray(1024)
    for name, value in fields.items():
        offset, form = FIELDS[name]
        struct.pack_into(
            order + form, header, offset, *(value if type(value) is tuple else [value])
        )
    voxels = stored.astype(order + MODES.get(fields["mode"], "f4")).tobytes()
    return bytes(header) + b"\xff" * max(fields["extension"], 0) + voxels


def save(path, data, **settings):
    path.write_bytes(mrc_bytes(data, **settings))
    return path


def voxel_points(shape, centre=None):
    """(x, y, z) of each voxel."""
    centre = np.array(shape[::-1]) // 2 if centre is None else centre
    return np.moveaxis(np.indices(shape)[::-1], 0, -1) - np.asarray(centre, float)


def blobs(positions, weights=1.0, shape=(40, 40, 40), centre=None, sigma=2.0):
    """A sum of Gaussians."""
    positions = np.reshape(positions, (-1, 3))
    centre = np.array(shape[::-1]) // 2 if centre is None else centre
    x, y, z = (
        np.exp(-0.5 * ((np.arange(side) - middle - along[:, None]) / sigma) ** 2)
        for side, middle, along in zip(shape[::-1], centre, positions.T, strict=True)
    )
    return np.stack([(y.T * (plane * weights)) @ x for plane in z.T])


def turn(axis, degrees):
    """Rodrigues' formula."""
    cross = np.cross(np.eye(3), np.divide(axis, np.linalg.norm(axis)))
    angle = np.radians(degrees)
    return np.eye(3) + np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross


def command(*arguments):
    return [sys.executable, "-m", "polybasis", *map(str, arguments)]


def run(*arguments, **settings):
    return subprocess.run(command(*arguments), capture_output=True, text=True, **settings)


def run_map(*arguments):
    """The JSON result of a `map` command that must succeed."""
    done = run("map", *arguments, "--json")
    assert done.returncode == 0, done.stderr
    result = json.loads(done.stdout)
    assert all(warning in done.stderr for warning in result["warnings"])
    return result


def assert_refused(done, words):
    assert done.returncode in (1, 2)
    assert done.stdout == ""
    assert done.stderr.count("\n") == 1, done.stderr
    assert words in done.stderr
