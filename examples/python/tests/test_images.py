import numpy as np
import pytest
import simulated
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation
from support import blobs

import polybasis as pb


def half_plane(side):
    y, x = np.meshgrid(np.fft.fftfreq(side), np.fft.rfftfreq(side), indexing="ij")
    return np.stack([x, y], axis=-1)


def random_poses(rng, count):
    angles = Rotation.from_quat(rng.normal(size=(count, 4))).as_euler("ZYZ", degrees=True)
    return pb.poses_from_euler(angles, rng.normal(size=(count, 2)))


def test_a_rotation_of_scipy_stands_for_its_matrix(rng):
    turn, site = Rotation.from_quat(rng.normal(size=4)), np.array([3.0, -1, 2])
    density, turned = (blobs(each, 1, [24] * 3, sigma=1.5) for each in (site, turn.apply(site)))
    assert_allclose(pb.move_map(density, turn), pb.move_map(density, turn.as_matrix()), atol=0)
    slicer, k = pb.Slicer(density), half_plane(24)
    from_above = pb.Slicer(turned).apply(np.eye(2, 4), k)
    assert_allclose(slicer.apply(turn, k), from_above, rtol=0, atol=0.02 * from_above.max())

    basis, coeffs = pb.Basis("C1", 2), rng.normal(size=9)
    assert_allclose(basis.rotate(coeffs, turn), basis.rotate(coeffs, turn.as_matrix()), atol=0)
    assert_allclose(pb.Group("D3").turned(turn).frame, turn.as_matrix(), atol=1e-14)
    assert pb.Group.from_rotations(Rotation.create_group("O")).order == 24
    assert pb.Group.from_rotations(list(Rotation.create_group("T"))).order == 12


def test_images_are_nearer_to_the_closed_form_than_relions(tmp_path, rng):
    side, sigma, sites = 40, 1.5, rng.uniform(-8, 8, (5, 3))
    density, views = (
        blobs(sites, 1, [side] * 3, sigma=sigma),
        Rotation.from_quat(rng.normal(size=(9, 4))),
    )
    table = simulated.particle_table(rng, len(views), views)
    theirs = simulated.projections(tmp_path, density, simulated.optics_table(side), table)

    k = half_plane(side).reshape(-1, 2)
    shifts = -np.c_[table["OriginXAngst"], table["OriginYAngst"]] / simulated.PIXEL
    poses = np.dstack([views.inv().as_matrix()[:, :2], shifts])
    angles = np.transpose([table[f"Angle{name}"] for name in ("Rot", "Tilt", "Psi")])
    assert_allclose(pb.poses_from_euler(angles, -shifts), poses, rtol=0, atol=1e-6)
    defoci = np.c_[table["DefocusU"], table["DefocusV"], table["DefocusAngle"]]
    filters = pb.ctf(np.c_[defoci, np.tile([300, 2.7, 0.1, 0, 0, 1], (9, 1))], k / simulated.PIXEL)
    ours = pb.Slicer(density).apply(poses, k, filters)[..., 0] @ [1, 1j]

    phases = np.exp(-2j * np.pi * k @ poses @ np.c_[sites, np.ones(5)].T).sum(axis=-1)
    blob = (2 * np.pi * sigma**2) ** 1.5 * np.exp(-2 * (np.pi * sigma) ** 2 * (k**2).sum(axis=1))
    exact = filters * blob * phases
    theirs = np.fft.rfft2(np.fft.ifftshift(theirs, axes=(1, 2))).reshape(exact.shape)
    errors = [np.linalg.norm(each - exact) / np.linalg.norm(exact) for each in (ours, theirs)]
    assert errors[0] < 2e-3 < errors[1] < 2e-2


def test_a_backprojection_is_the_adjoint(rng):
    maps, poses, k = rng.normal(size=(3, 9, 9, 9)), random_poses(rng, 4), half_plane(9) / 2
    images, sums = pb.Slicer(maps).apply(poses, k), pb.Backprojection(9, 3)
    assert images.shape == (4, 45, 2, 3)
    sums.add(images, poses, k)
    assert_allclose(np.vdot(sums.maps(), maps), np.vdot(images, images.astype(float)), rtol=2e-6)
    with pytest.raises(pb.InputError, match="shape"):
        sums.add(images[:3], poses, k)
    with pytest.raises(pb.InputError, match="cubes"):
        pb.Slicer(maps[..., 1:])
    with pytest.raises(pb.InputError, match="Pose 0 is no rotation"):
        sums.add(images, poses * [[1], [0.5]], k)


def test_merged_backprojections_are_that_of_all_their_images(rng):
    poses, k, images = random_poses(rng, 4), half_plane(9) / 2, rng.normal(size=(4, 45, 2, 1))
    whole, one, other = (pb.Backprojection(9) for _ in range(3))
    for sums, some in ((whole, slice(4)), (one, slice(1)), (other, slice(1, 4))):
        sums.add(images[some], poses[some], k)
    one.merge(other)
    assert_allclose(one.maps(), whole.maps(), rtol=0, atol=1e-5 * np.abs(whole.maps()).max())
    with pytest.raises(pb.InputError, match="side 9"):
        pb.Backprojection(8).import_state(one.export_state())


def test_the_images_of_a_map_are_solved_for_it(rng):
    truth, poses = simulated.subunits("D3", 24).sum(axis=0), random_poses(rng, 200)
    k = half_plane(24).reshape(-1, 2)
    sums = pb.NormalEquations(24)
    sums.add(pb.Slicer(truth).apply(poses, k)[..., 0], poses, k)
    found, weights = pb.solve_map(24, sums.of("D3"))
    assert np.linalg.norm(found - truth) < 0.03 * np.linalg.norm(truth)
    assert weights.shape == np.fft.rfftn(truth).shape
    with pytest.raises(pb.InputError, match="side 25"):
        pb.solve_map(25, sums.of("D3"))
