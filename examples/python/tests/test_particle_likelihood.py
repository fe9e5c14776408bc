"""The library's pass against the dense one of reference.py, and the test of a mode.

The tolerances are those of the interpolation: 0.5% for a slice, and 4% for its turns.
"""

import numpy as np
import pytest
import reference
from reference import BALL, SIDE, turned
from scipy.linalg import block_diag
from scipy.stats import special_ortho_group
from support import blobs

from polybasis import Group
from polybasis._abi import Prior
from polybasis._fit import FOUND_CONTRAST, STATES
from polybasis.particles import validation, volumes
from polybasis.particles.confine import confined
from polybasis.particles.locate import subgroups_of_type
from polybasis.particles.sites import Sites
from polybasis.particles.space import IrrepSpace, ModeSpace, Space


def assert_close(ours, expected, tolerance):
    """Relative to the norm."""
    assert np.linalg.norm(ours - np.array(expected)) <= tolerance * np.linalg.norm(expected)


def mode_mixing(group):
    """(rows of all modes, elements): the maps as sums of the copies of one change."""
    return np.vstack(
        [
            np.sqrt(irrep.dim / group.order) * irrep.matrices[:, :, mode].T
            for irrep in group.irreps
            for mode in range(modes_of(irrep))
        ]
    )


def modes_of(irrep):
    """As many as one map holds."""
    return 1 if sum(e.parent == irrep for e in irrep.group.complex_irreps) == 2 else irrep.dim


def check_pass(scene, model, mixing, turns, solve, chance=0, **settings):
    """The model's maps are `mixing` of the change's copies after these turns."""
    sums, estimates = scene.passed(model)
    images, copies = scene.seen_by(model), [turned(sums.changes()[0, 0], g) for g in turns]
    given = sums.means()[0], np.tensordot(mixing, copies, 1), sums.noise(), sums.spreads()[0], solve
    dense = [reference.explain(images, i, *given, **settings) for i in range(len(estimates))]
    assert_close(estimates[:, STATES] - chance, [each.states for each in dense], 0.03)
    contrasts = np.log([each.contrast for each in dense])
    assert_close(np.log(estimates[:, FOUND_CONTRAST]), contrasts, 0.03)

    def averaged(volume):
        return sum(turned(volume, each) for each in scene.group.rotations)

    ours = sums.exported()[1][-4 * SIDE**3 :].reshape(4, SIDE, SIDE, SIDE)
    by_mean, *by_maps = np.sum([each.gradients for each in dense], 0).reshape(-1, *BALL.shape)
    assert_close(averaged(ours[0]), averaged(by_mean), 0.03)
    return ours[1] * BALL, np.array(by_maps)


@pytest.mark.parametrize(
    ("name", "size"), [("C4", 1), ("D2", 1), ("D2", 40), ("S4", 1), ("T", 0.5), ("Td", 0.3)]
)
def test_a_pass_with_modes(rng, name, size):
    scene = reference.Scene(Group(name), rng)
    group, changes = scene.group, np.array([[0.05 * size * scene.blob()]] * 2)
    model = scene.rigid.with_modes(group, list(map(modes_of, group.irreps)), None, changes)
    mixing = mode_mixing(group)
    given = mixing, group.rotations, reference.gaussian
    ours, by_maps = check_pass(scene, model, *given, strong=size > 10)
    # The pass holds each mode on its row as it is, and not times √(d/order).
    by_copies = np.tensordot(mixing.T * scales(group), by_maps, 1)
    assert_close(ours, sum(map(turned, by_copies, group.rotations.swapaxes(1, 2))), 0.03)


def scales(group):
    rows = [irrep.dim for irrep in group.irreps for _ in range(irrep.dim * modes_of(irrep))]
    return np.sqrt(np.divide(rows, group.order))


def site_model(scene, prior, subgroup):
    """Tuned to evidence from a law that has both a field and couplings."""
    sites, rng = Sites(scene.group, subgroups_of_type(scene.group, subgroup)[0]), scene.rng
    changes = np.array([0.1 * scene.blob()] * 2)
    amounts = rng.random((300, len(sites))) < rng.choice([0.05, 0.4], (300, 1))
    seen = 4 * (amounts - amounts.mean()) + 2 * rng.normal(size=amounts.shape)
    evidence = np.hstack([np.tile(4 * np.eye(len(sites)), (300, 1, 1)), seen[:, None]])
    return sites, scene.rigid.with_sites(prior, sites.subgroup, None, changes).tuned(evidence)[0]


@pytest.mark.parametrize("prior", Prior)
@pytest.mark.parametrize(("name", "subgroup"), [("C4", "C1"), ("O", "C4"), ("Th", "C3")])
def test_a_pass_with_sites(rng, prior, name, subgroup):
    scene = reference.Scene(Group(name), rng)
    sites, model = site_model(scene, prior, subgroup)
    count, values = len(sites), model.exported()[-sites.n_classes - 1 :]

    def chance_of(state):
        if prior == Prior.ONE_SITE:
            return {0: 1 - values[-1], 1: values[-1] / count}.get(state.sum(), 0)
        centred, couplings = state - values[-1], np.append(0, values[1:-1])[sites.classes]
        return np.exp(values[0] * state.sum() + centred @ couplings @ centred / 2)

    solve = reference.discrete(count, chance_of)
    prior_covariance = solve(np.zeros((count, count)), np.zeros(count))[1]
    figures, spread = scene.passed(model)[0].sites(), np.sqrt(prior_covariance[0, 0])
    chance = figures[0, 0]
    assert chance * (1 - chance) == pytest.approx(spread**2, rel=1e-12)
    assert_close(figures[1:, 0], prior_covariance[0, 1:] / spread**2, 1e-12)

    cosets = scene.group.product_table[:, sites.subgroup].min(axis=1)
    mixing = (np.unique(cosets)[:, None] == cosets) / len(sites.subgroup)
    given = mixing, scene.group.rotations, solve, chance
    ours, by_maps = check_pass(scene, model, *given, spread=spread)
    by_copies = np.tensordot(mixing.T, by_maps, 1)
    assert_close(ours, sum(map(turned, by_copies, scene.group.rotations.swapaxes(1, 2))), 0.03)


@pytest.mark.parametrize("name", ["C2", "D2", "T"])
def test_the_evidence_for_the_other_halfs_modes(rng, name):
    """The guards are the mean's detail, that of the orders n and 2n, and the inversion of each."""
    scene = reference.Scene(Group(name), rng)
    group, changes = scene.group, np.float32(np.multiply.outer([[0], [0.05]], scene.blob()))
    model = scene.rigid.with_modes(group, list(map(modes_of, group.irreps)), None, changes)
    sums, space = scene.passed(model)[0], Space(group, SIDE, 1)
    detail = space.coeffs(sums.means()[0]) * (space.labels[:, 0] > 0)
    phases = 2 * np.pi * np.arange(8) / 8
    about_z = [
        block_diag([[c, -s], [s, c]], 1)
        for c, s in zip(np.cos(phases / 2), np.sin(phases / 2), strict=True)
    ]
    waves = [wave(k * phases) / 4 for k in (1, 2) for wave in (np.cos, np.sin) if name != "T"]
    guards = space.maps([detail, *np.reshape(waves, (-1, 8)) @ space.turned(detail, about_z)])
    guards = np.array([*guards, *map(volumes.inverted, guards)])

    copies = [turned(sums.changes()[1, 0], each) for each in group.rotations]
    given = sums.means()[0], np.tensordot(mode_mixing(group), copies, 1), sums.noise(), np.ones(7)
    images = scene.seen_by(model)
    dense = [reference.explain(images, i, *given, None, guards=guards) for i in range(30)]
    ours = model.evidence(scene.halves[0])
    # With no prior on them, the turns' errors count in full.
    assert_close(ours[:, :-1], np.array(dense)[:, :-1], 0.1)
    assert_close(ours[:, -1], np.array(dense)[:, -1], 0.1)


def test_what_an_image_says_of_one_mode(rng):
    """Without the mode, an image has the covariance S, and with it S + WWᵀ."""
    given, image, rows = 0.4 * rng.normal(size=(20, 5)), rng.normal(size=20), slice(1, 3)
    rotation = special_ortho_group.rvs(5, random_state=rng)
    evidence, columns = np.vstack([given.T @ given, image @ given])[None], given @ rotation
    ((excess,),) = validation.excess_evidence(evidence, rotation, [rows])

    full = np.eye(20) + columns @ columns.T
    lacking = full - columns[:, rows] @ columns[:, rows].T
    form = np.linalg.inv(lacking) - np.linalg.inv(full)
    assert excess == pytest.approx(image @ form @ image - np.trace(form @ lacking), rel=1e-12)


def random_vectors(rng, shape, is_complex):
    return rng.normal(size=shape) + (1j * rng.normal(size=shape) if is_complex else 0)


@pytest.mark.parametrize(("group", "irrep"), [("C3", "A"), ("C3", "E"), ("D3", "E"), ("T", "T")])
def test_mixing_the_rows_is_mixing_the_vectors(rng, group, irrep):
    space = IrrepSpace(Space(Group(group), 12, 1), Group(group).irrep(irrep))
    vectors = random_vectors(rng, (len(space), 3), space.is_complex)
    mixing = random_vectors(rng, (3, 2), space.is_complex)
    mixed = np.tensordot(space.on_rows(mixing).T, space.maps(vectors), 1)
    assert_close(mixed, space.maps(vectors @ mixing), 1e-6)


def test_modes_go_into_a_change_and_come_back(rng):
    space = ModeSpace(Space(Group("T"), 16, 1), {0: 2, 1: 2, 2: 4})
    pairs = list(zip(space.irreps, space.counts, strict=True))
    vectors = [
        random_vectors(rng, (len(s), n), s.is_complex) * (s.frequencies < 5)[:, None]
        for s, n in pairs
    ]
    maps = [
        np.reshape(s.maps(v), (n, s.dim, 16, 16, 16))
        for (s, n), v in zip(pairs, vectors, strict=True)
    ]
    for back, first in zip(space.vectors(space.change(maps)), vectors, strict=True):
        assert_close(back, first, 0.03)


@pytest.mark.parametrize("name", ["D3", "T"])
def test_the_modes_of_a_local_change_lose_most_of_their_noise(rng, name):
    """In any mixing of each irrep's modes, which leaves their covariance as it is."""
    group = Group(name)
    space = ModeSpace(Space(group, 24, 1), {each.index: modes_of(each) for each in group.irreps})
    exact = [
        each @ np.linalg.qr(random_vectors(rng, [each.shape[1]] * 2, irrep.is_complex))[0]
        for irrep, each in zip(
            space.irreps, space.vectors(blobs([6, 2, 3], 1, [24] * 3, sigma=1)[None]), strict=True
        )
    ]
    noisy = [
        tuple(each + 0.5 * each.std() * random_vectors(rng, (2, *each.shape), irrep.is_complex))
        for irrep, each in zip(space.irreps, exact, strict=True)
    ]

    def error(halves):
        return sum(
            np.linalg.norm(np.mean(h, 0) - e) ** 2 for h, e in zip(halves, exact, strict=True)
        )

    assert error(confined(space.space, space.irreps, noisy, noisy)) < 0.25 * error(noisy)
