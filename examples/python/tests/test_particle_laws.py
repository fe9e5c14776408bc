"""The discrete priors on tiny cases: against sums over all states, and finite differences."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import blobs

from polybasis import Group, InputError
from polybasis.particles import locate, rivals
from polybasis.particles.metric import Metric
from polybasis.particles.models import Evidence, laws, occupancy
from polybasis.particles.models.copies import Copies, Turner
from polybasis.particles.models.occupancy import EachSite
from polybasis.particles.models.relaxation import OneSite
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
    return Evidence(transposed @ columns, (transposed @ images)[..., 0], np.arange(count))


def some_values(rng, law):
    if isinstance(law, OneSite):
        return np.array([0.6])
    return np.r_[-0.5, rng.normal(0, 0.5, law.sites.n_classes - 1), 0.4]


def chances_of_states(law, values):
    states = np.array(list(itertools.product([0.0, 1.0], repeat=len(law.sites))))
    totals = states.sum(axis=1)
    if isinstance(law, OneSite):
        return states, np.select(
            [totals == 0, totals == 1], [1 - values[0], values[0] / len(law.sites)]
        )
    energies = values[0] * totals
    for i, j in itertools.combinations(range(len(law.sites)), 2):
        centred = states - values[-1]
        energies += values[law.sites.classes[i, j]] * centred[:, i] * centred[:, j]
    return states, np.exp(energies) / np.exp(energies).sum()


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


@pytest.mark.parametrize("kind", [OneSite, EachSite])
def test_the_posterior_is_the_sum_over_all_states(rng, kind):
    law = kind(sites_of("D3"))
    values, evidence = some_values(rng, law), evidence_of(rng, rng.normal(size=(4, 6)))
    states, chances = chances_of_states(law, values)
    z = states - chances @ states
    exponents = (
        evidence.projection @ z.T - np.einsum("sa,iab,sb->is", z, evidence.information, z) / 2
    )
    joint = chances * np.exp(exponents)
    found, weights = laws.posterior(law, values, evidence), joint / joint.sum(axis=1, keepdims=True)
    assert_allclose(found.log_evidence, np.log(joint.sum(axis=1)), rtol=0, atol=1e-13)
    assert_allclose(found.mean, weights @ z, rtol=0, atol=1e-13)
    expected = [np.cov(z.T, aweights=each, bias=True) for each in weights]
    assert_allclose(found.covariance, expected, rtol=0, atol=1e-13)
    counts = found.statistics["counts"]
    assert_allclose(
        counts, weights @ (states.sum(axis=1)[:, None] == np.arange(counts.shape[1])), atol=1e-13
    )


@pytest.mark.parametrize("kind", [OneSite, EachSite])
def test_the_scores_are_the_derivatives_of_the_evidence(rng, kind):
    law = kind(sites_of("D3"))
    values, evidence = some_values(rng, law), evidence_of(rng, rng.normal(size=(4, 6)))
    scores = laws.posterior(law, values, evidence).statistics["scores"]

    def at(step):
        return laws.posterior(
            law, values + step[1:], laws.scaled(evidence, np.exp(step[0]))
        ).log_evidence

    for index, step in enumerate(1e-5 * np.eye(1 + len(values))[: 1 + law.sites.n_classes]):
        assert_allclose(scores[:, index], (at(step) - at(-step)) / 2e-5, rtol=0, atol=1e-8)


def test_correlations_and_their_derivatives(rng):
    law = EachSite(sites_of("D3"))
    values = some_values(rng, law)
    states, chances = chances_of_states(law, values)
    covariance = np.cov(states.T, aweights=chances, bias=True)
    correlations, slopes = law.correlations(values)
    assert_allclose(
        np.r_[1, correlations][law.sites.classes], covariance / covariance[0, 0], atol=1e-13
    )
    for index, step in enumerate(1e-5 * np.eye(len(values))[:-1]):
        change = law.correlations(values + step)[0] - law.correlations(values - step)[0]
        assert_allclose(slopes[:, index], change / 2e-5, rtol=0, atol=1e-9)


def test_sampling_gives_what_the_sum_does(rng, monkeypatch):
    summed = EachSite(sites_of("T"))
    monkeypatch.setattr(occupancy, "_MOST_SUMMED_SITES", 0)
    sampled, values = EachSite(summed.sites), some_values(rng, summed)
    evidence = evidence_of(rng, (rng.random((500, 12)) < 0.4) - 0.4)
    exact, found = (laws.posterior(law, values, evidence) for law in (summed, sampled))
    assert sampled.chance(values)[0] == pytest.approx(summed.chance(values)[0], abs=1e-3)
    assert_allclose(sampled.correlations(values)[0], summed.correlations(values)[0], atol=2e-3)
    # 192 draws give a chance to 0.035, and the conditional chances must do twice as well.
    assert np.std(found.mean - exact.mean) < 0.018
    assert np.std(found.covariance - exact.covariance) < 0.009
    errors = found.log_evidence - exact.log_evidence
    assert errors.std() < 0.2
    assert abs(errors.mean()) < 3 * errors.std() / np.sqrt(len(errors))


def test_the_gradient_in_a_change_is_the_adjoint_of_its_copies(rng):
    side, sites = 16, sites_of("D3", "C3")
    support = np.float32(blobs([0, 0, 4], 1, [side] * 3, sigma=2))
    shells, flat = np.ones(side // 2 + 1), np.ones((side, side, side // 2 + 1), np.float32)
    prior = Copies(
        OneSite(sites),
        Turner(sites.group, side, 1),
        Metric(1, flat, shells, shells),
        support,
        support,
    )
    one, values = np.float32(rng.normal(size=support.shape)), np.array([0.5])
    parameters, maps = (
        prior.parameters(one, values),
        np.float32(rng.normal(size=(2, side, side, side))),
    )
    gradient = prior.gradients(parameters, list(maps))["change"]
    assert gradient @ parameters["change"] == pytest.approx(
        np.vdot(prior.maps(parameters), maps), rel=1e-4
    )


@pytest.mark.parametrize("winner", ["relax", "occupancy", "variability"])
def test_the_contest_is_won_by_the_law_that_made_the_amounts(rng, winner):
    amounts = {
        "relax": np.eye(6)[rng.integers(6, size=1500)] * (rng.random((1500, 1)) < 0.7),
        "occupancy": 1.0 * (rng.random((1500, 6)) < 0.3),
        "variability": rng.normal(0, 0.5, (1500, 6)),
    }[winner]
    contest = rivals.Contest(sites_of("D3"), evidence_of(rng, amounts - amounts.mean(), 3), {})
    assert contest.winner() == winner
    assert contest.upholds("relax") == (winner == "relax")
