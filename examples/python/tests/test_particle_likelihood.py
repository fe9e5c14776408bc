"""The fit's likelihood, against dense Gaussians and finite differences on tiny cases."""

import functools
from dataclasses import replace

import numpy as np
import pytest
import simulated
from numpy.testing import assert_allclose
from scipy.stats import multivariate_normal

from polybasis import Group
from polybasis.particles import Particles, inference, nuisance, outliers, validation
from polybasis.particles.fit import aligned
from polybasis.particles.forward import CHANGE, MEAN, Forward
from polybasis.particles.inference import Linearised, explain
from polybasis.particles.metric import Ridge
from polybasis.particles.models import Evidence
from polybasis.particles.models.gaussian import Gaussian
from polybasis.particles.ranks import Ranks
from polybasis.particles.source import Source
from polybasis.particles.space import IrrepSpace

SIDE = 16
IMAGES, FREQUENCIES, MAPS = 3, 12, 4
standard_normal = functools.partial(Gaussian.posterior, None, {})


def slope(function, step):
    """At 0."""
    return (function(step) - function(-step)) / (2 * step)


def random_vectors(rng, shape, is_complex):
    return rng.normal(size=shape) + (1j * rng.normal(size=shape) if is_complex else 0)


def assert_close(ours, expected, tolerance):
    """Relative to the norm."""
    assert np.linalg.norm(ours - expected) <= tolerance * np.linalg.norm(expected)


@pytest.fixture
def variances(rng):
    return rng.uniform(0.05, 0.5, nuisance.COUNT)


@pytest.fixture
def model(rng):
    """Each image leaves out two frequencies, and has a noise level of its own."""
    is_used = rng.permuted(np.tile(np.arange(FREQUENCIES) >= 2, (IMAGES, 1)), axis=1).astype("f4")
    rows = rng.standard_normal((IMAGES, 1 + MAPS + nuisance.COUNT, 2 * FREQUENCIES), "f4")
    rows *= np.repeat(is_used, 2, axis=1)[:, None]
    return Linearised(
        residuals=2 * rows[:, 0],
        columns=0.5 * rows[:, 1 : 1 + MAPS].swapaxes(1, 2),
        derivatives=rows[:, 1 + MAPS :],
        corrections=rng.normal(0, 0.4, (IMAGES, nuisance.COUNT)),
        noise_scales=np.array([0.6, 1, 2.5]),
        is_used=is_used,
        rows=np.arange(IMAGES),
    )


class Dense:
    """One image as the Gaussian r = A·x + noise, where x is z followed by the step η."""

    def __init__(self, model, variances, index):
        used, scale = np.repeat(model.is_used[index], 2) > 0, model.noise_scales[index]
        design = np.hstack([model.columns[index], model.derivatives[index].T])[used].astype(float)
        start = np.r_[np.zeros(MAPS), -model.corrections[index]]
        prior = np.diag(np.r_[np.ones(MAPS), variances])
        total = design @ prior @ design.T + scale * np.eye(used.sum())
        residual, gain = model.residuals[index, used], prior @ design.T @ np.linalg.inv(total)
        density = multivariate_normal(design @ start, total).logpdf(residual)
        self.log_likelihood = density + used.sum() * np.log(2 * np.pi) / 2
        self.mean = start + gain @ (residual - design @ start)
        self.covariance = prior - gain @ design @ prior
        parts = np.zeros((2, len(used)))
        parts[:, used] = (residual - design @ self.mean) ** 2, 1 - np.diag(design @ gain)
        self.squares, self.freedom = parts.reshape(2, -1, 2).sum(axis=-1)


@pytest.mark.parametrize("index", range(IMAGES))
def test_an_explanation_is_that_of_the_dense_gaussian(model, variances, index):
    found, dense = explain(model, standard_normal, variances), Dense(model, variances, index)
    z, steps = slice(MAPS), slice(MAPS, None)
    assert found.log_likelihood[index] == pytest.approx(dense.log_likelihood, rel=1e-5)
    assert_close(found.posterior.mean[index], dense.mean[z], 2e-5)
    assert_close(found.posterior.covariance[index], dense.covariance[z, z], 2e-5)
    assert_close(found.corrections[index], model.corrections[index] + dense.mean[steps], 2e-5)
    assert_close(found.covariance[index], dense.covariance[steps, steps], 2e-5)
    assert_close(found.squares[index], dense.squares, 2e-5)
    assert_close(found.freedom[index], dense.freedom, 2e-5)


@pytest.mark.parametrize("part", ["mean", "change"])
def test_the_gradients_of_an_explanation(model, variances, rng, part):
    found = explain(model, standard_normal, variances)
    direction = rng.normal(size=found.gradients.shape) * np.repeat(model.is_used, 2, 1)[..., None]
    direction *= (np.arange(1 + MAPS) == 0) == (part == "mean")

    def log_likelihoods(step):
        residuals = model.residuals - step * direction[..., 0]
        moved = replace(
            model, residuals=residuals, columns=model.columns + step * direction[..., 1:]
        )
        return np.array([Dense(moved, variances, i).log_likelihood for i in range(IMAGES)])

    ours = np.sum(found.gradients * direction, axis=(1, 2)) / model.noise_scales
    assert_close(ours, slope(log_likelihoods, 1e-5), 2e-5)


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("ring"), np.random.default_rng(1701)
    path, _, _ = simulated.cage_particles(folder, rng, "C3", SIDE, 60, 2)
    return Source(Particles(path), Ranks(None, 1, None), SIDE, SIDE / 2 - 2)


@pytest.mark.parametrize("amount", [None, 1.5])
def test_the_derivatives_by_the_corrections(source, rng, amount):
    """The first map of the change is too faint to count, and the second is a whole subunit."""
    parts = simulated.subunits("C3", SIDE)
    maps = [1e-6 * parts[1], parts[0]]
    forward = Forward(source, parts.sum(axis=0), maps, np.ones(SIDE // 2 + 1))
    batch, spectrum = next(source.batches(0, None, 5)), np.ones((2, 1, len(source.shells)))
    corrections = 3 * rng.normal(size=(5, nuisance.COUNT)) * np.sqrt(nuisance.FIRST_VARIANCES)
    amounts = None if amount is None else np.full((5, 2), amount, "f4")

    def images(direction, step):
        slices = forward.apply(batch, corrections + step * direction, spectrum).projections.slices
        return slices[..., MEAN] + (amount or 0) * slices[..., CHANGE].sum(axis=-1)

    seen = forward.apply(batch, corrections, spectrum).projections
    assert list(seen.is_strong) == [False, True]
    derivatives = seen.derivatives(source.frequencies, amounts)
    for index, direction in enumerate(np.eye(nuisance.COUNT)):
        # A slice's error of 0.15% changes quickly as it turns, so each side is off by 3 to 6%.
        step, tolerance = (3e-2, 0.15) if index < nuisance.TURNS.stop else (3e-3, 5e-4)
        expected = slope(functools.partial(images, direction), step)
        assert_close(derivatives[:, index], expected, tolerance)


@pytest.mark.parametrize("is_complex", [False, True])
def test_the_gradient_of_the_ridge(rng, is_complex):
    ridge = Ridge(rng.uniform(0.2, 3, (9, 1)), 4.5)
    vectors, direction = random_vectors(rng, (2, 9, 3), is_complex)
    expected = slope(lambda step: ridge.penalty(vectors + step * direction), 1e-5)
    assert np.vdot(ridge.gradient(vectors), direction).real == pytest.approx(expected, rel=1e-8)


@pytest.fixture(scope="module")
def start(source):
    """The fit, the prior, and a state with two modes of a real irrep and two of a complex one."""
    spaces = [IrrepSpace(irrep, SIDE, 1) for irrep in Group("C3").irreps]
    assert [space.is_complex for space in spaces] == [False, True]
    fit, state = aligned(source, spaces[0], None)
    prior = Gaussian(spaces, fit.metric, fit.ball)
    changes = [{k: 5 * v for k, v in prior.random([2, 2], half).items()} for half in (0, 1)]
    return fit, prior, replace(state, changes=tuple(changes))


@pytest.fixture
def held_linearisation(monkeypatch):
    """The gradients hold each image's N and noise level fixed, so the differences must too."""
    first, linearise = {}, inference.linearise

    def held(*arguments):
        model = linearise(*arguments)
        kept = first.setdefault(model.rows.tobytes(), model)
        return replace(model, derivatives=kept.derivatives, noise_scales=kept.noise_scales)

    monkeypatch.setattr(inference, "linearise", held)


@pytest.mark.usefixtures("held_linearisation")
@pytest.mark.parametrize("name", ["A", "E", "mean"])
def test_the_gradient_of_a_whole_pass(start, rng, name):
    fit, prior, state = start
    sums = fit.evaluate(prior, state, None).halves[0]
    if name == "mean":
        vectors, gradient = state.means[0], fit.invariants.vectors([sums.mean_gradient])
    else:
        vectors, gradient = state.changes[0][name], sums.moments.gradients[name]

    def log_likelihood(direction, step):
        moved = vectors + step * direction
        if name == "mean":
            trial = replace(state, means=(moved, state.means[1]))
        else:
            trial = replace(state, changes=(state.changes[0] | {name: moved}, state.changes[1]))
        return fit.evaluate(prior, trial, None).halves[0].log_likelihood

    # The gradient's own direction checks its length, and random ones that nothing is missing.
    directions = [gradient, *random_vectors(rng, (3, *vectors.shape), name == "E")]
    directions = [each * np.linalg.norm(vectors) / np.linalg.norm(each) for each in directions]
    expected = [slope(functools.partial(log_likelihood, each), 3e-3) for each in directions]
    assert_close(np.array([np.vdot(gradient, each).real for each in directions]), expected, 1e-3)


def test_what_an_image_says_of_one_mode(rng):
    """Without the mode, an image has the covariance S, and with it S + WWᵀ."""
    columns, image, rows = 0.4 * rng.normal(size=(20, 5)), rng.normal(size=20), slice(1, 3)
    evidence = Evidence((columns.T @ columns)[None], (image @ columns)[None], np.arange(1))
    (excess,) = validation.excess_evidence(standard_normal(evidence), rows)

    full = np.eye(20) + columns @ columns.T
    lacking = full - columns[:, rows] @ columns[:, rows].T
    form = np.linalg.inv(lacking) - np.linalg.inv(full)
    assert excess == pytest.approx(image @ form @ image - np.trace(form @ lacking), rel=1e-13)


@pytest.mark.parametrize(("group", "irrep"), [("C3", "A"), ("C3", "E"), ("D3", "E"), ("T", "T")])
def test_mixing_the_rows_is_mixing_the_vectors(rng, group, irrep):
    space = IrrepSpace(Group(group).irrep(irrep), 12, 1)
    vectors = random_vectors(rng, (len(space), 3), space.is_complex)
    mixing = random_vectors(rng, (3, 2), space.is_complex)
    mixed = np.tensordot(space.on_rows(mixing).T, space.maps(vectors), 1)
    assert_close(mixed, np.array(space.maps(vectors @ mixing)), 1e-6)


def test_redrawing_keeps_a_gaussian(rng):
    """A draw is linear in the last one and in the normals, so its law follows from two matrices."""
    root, mean = rng.normal(size=(nuisance.COUNT,) * 2), rng.normal(size=nuisance.COUNT)
    covariance, identity = root @ root.T, np.eye(nuisance.COUNT)
    means, covariances = np.tile(mean, (len(mean), 1)), np.tile(covariance, (len(mean), 1, 1))
    assert_allclose(nuisance.redrawn(means, means, covariances, 0 * identity), means, rtol=1e-15)
    kept = nuisance.redrawn(means + root.T, means, covariances, 0 * identity) - mean
    new = nuisance.redrawn(means, means, covariances, identity) - mean
    assert_close(kept.T @ kept + new.T @ new, covariance, 1e-14)
    assert np.linalg.norm(kept) < np.linalg.norm(new)


def test_the_best_shares_are_those_of_the_mixture(rng):
    """Each class has a law over 20 kinds of image, and a kind weighs as much as it is frequent."""
    laws = np.eye(outliers.COUNT, 20) + 0.03 * rng.random((outliers.COUNT, 20))
    laws /= laws.sum(axis=1, keepdims=True)
    shares = rng.dirichlet(np.full(outliers.COUNT, 3))
    ratios = np.log(laws / laws.max(axis=0)).T.astype("f4")
    assert_close(outliers.best_shares(ratios, (500 * shares @ laws).astype("f4")), shares, 3e-6)


def test_classes_without_images_get_no_share():
    """The last image has no weight, as an absurd one."""
    ratios = np.where(np.eye(outliers.COUNT)[[0, 0, 0, 1, 2]], 0, -1e4).astype("f4")
    shares = outliers.best_shares(ratios, np.float32([1, 1, 1, 1, 0]))
    assert_allclose(shares, np.pad([0.75, 0.25], (0, outliers.COUNT - 2)), rtol=0, atol=2e-6)
