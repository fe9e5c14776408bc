"""The discrete priors on tiny cases."""

import numpy as np
import pytest
import reference
from numpy.testing import assert_allclose

from polybasis import Group, InputError
from polybasis.particles import locate, rivals
from polybasis.particles.sites import Sites


def sites_of(name, subgroup="C1"):
    group = Group(name)
    return Sites(group, locate.subgroups_of_type(group, subgroup)[0])


def evidence_of(rng, amounts, strength=1.5):
    """Each image sees each site by its own random column."""
    count, n_sites = amounts.shape
    columns = rng.normal(0, strength / np.sqrt(20), (count, 20, n_sites))
    images = columns @ amounts[..., None] + rng.normal(size=(count, 20, 1))
    transposed = columns.swapaxes(1, 2)
    return np.hstack([transposed @ columns, images.swapaxes(1, 2) @ columns])


@pytest.mark.parametrize(
    ("name", "subgroup", "n_sites", "partners"),
    [
        ("O", "C4", 6, [1, 1, 4]),
        ("I", "C5", 12, [1, 1, 5, 5]),
        ("C5", "C1", 5, [1, 2, 2]),
        ("Oh", "C3v", 8, [1, 1, 3, 3]),
    ],
)
def test_the_classes_of_pairs_are_those_of_the_polyhedron(name, subgroup, n_sites, partners):
    sites = sites_of(name, subgroup)
    assert len(sites) == n_sites
    assert sorted(np.bincount(sites.classes[0])) == partners
    points = sites.turns @ (sites.group.rotations[sites.subgroup] @ [1, 2, 3]).mean(axis=0)
    distances = np.linalg.norm(points[:, None] - points, axis=-1)
    assert_allclose(sites.distances(points[0])[sites.classes], distances, atol=1e-13)


def test_a_subgroup_that_the_group_lacks_is_refused():
    with pytest.raises(InputError, match="I has no subgroup C4"):
        locate.subgroups_of_type(Group("I"), "C4")


def contest_of(sites, evidence):
    scene = reference.Scene(sites.group, np.random.default_rng(0))
    changes = np.array([scene.blob()] * 2)
    priors = rivals.priors_for(sites).items()
    models = {
        n: scene.rigid.with_sites(prior, sites.subgroup, None, changes) for n, prior in priors
    }
    return rivals.Contest(sites, evidence, models)


@pytest.mark.parametrize("winner", ["relax", "occupancy", "variability"])
def test_the_contest_is_won_by_the_law_that_made_the_amounts(rng, winner):
    amounts = {
        "relax": np.eye(6)[rng.integers(6, size=1500)] * (rng.random((1500, 1)) < 0.7),
        "occupancy": 1.0 * (rng.random((1500, 6)) < 0.3),
        "variability": rng.normal(0, 0.5, (1500, 6)),
    }[winner]
    contest = contest_of(sites_of("D3"), evidence_of(rng, amounts - amounts.mean(), 3))
    assert contest.winner() == winner
    assert contest.upholds("relax") == (winner == "relax")
