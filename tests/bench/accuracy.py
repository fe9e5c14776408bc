"""Errors of pb_eval and pb_synthesize against a reference in extended precision, by degree.

The reference shares no code with the library. It forms each projector as a plain sum over the
group, in long double, and takes from the library only which orders are the pivots.
"""

import sys

import numpy as np

import polybasis

Long = np.longdouble
PI = 4 * np.arctan(Long(1))
PHI = (1 + np.sqrt(Long(5))) / 2
MAJOR, MINOR = np.sqrt(Long(3) / 5), np.sqrt(Long(2) / 5)
LIMIT = 1e-10

GENERATORS = {"O": [(4, (0, 0, 1)), (3, (1, 1, 1))], "I": [(5, (0, 0, 1)), (2, (1, 0, PHI))]}

# For each irrep: the degree of its reference rows, the rows as {m: coefficient}, and the seed row.
VECTOR = (1, [{1: 1}, {-1: 1}, {0: 1}], 2)
REFERENCES = {
    "O": [
        (0, [{0: 1}], 0),
        (3, [{-2: 1}], 0),
        (2, [{0: 1}, {2: 1}], 0),
        VECTOR,
        (2, [{-1: 1}, {1: 1}, {-2: 1}], 2),
    ],
    "I": [
        (0, [{0: 1}], 0),
        VECTOR,
        (3, [{2: MAJOR, 3: MINOR}, {-2: MAJOR, -3: -MINOR}, {0: 1}], 2),
        (3, [{1: 1}, {-1: 1}, {2: MINOR, 3: -MAJOR}, {-2: MINOR, -3: MAJOR}], 0),
        (2, [{0: 1}, {1: 1}, {-1: 1}, {2: 1}, {-2: 1}], 0),
    ],
}


def turn(order, axis):
    unit = np.array(axis, Long) / np.sqrt(np.sum(np.array(axis, Long) ** 2))
    cross = np.cross(np.eye(3, dtype=Long), unit)
    angle = 2 * PI / order
    return np.eye(3, dtype=Long) + np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross


def elements(name):
    found = [np.eye(3, dtype=Long)]
    for element in found:
        for generator in GENERATORS[name]:
            product = element @ turn(*generator)
            if all(np.abs(product - known).max() > 1e-6 for known in found):
                found.append(product)
    return found


def harmonics(degree, points):
    """[2l+1][point], by the recurrence in m, normalised by the addition theorem."""
    across = np.hypot(points[:, 0], points[:, 1])
    cotangent = points[:, 2] / np.maximum(across, Long("1e-40"))
    legendre = np.zeros((degree + 2, len(points)), Long)
    legendre[degree] = 1
    for m in range(degree, 0, -1):
        above = np.sqrt(Long((degree - m) * (degree + m + 1)))
        below = np.sqrt(Long((degree + m) * (degree - m + 1)))
        legendre[m - 1] = (2 * m * cotangent * legendre[m] - above * legendre[m + 1]) / below
        large = np.abs(legendre[m - 1]) > Long("1e2000")
        legendre[m - 1 :, large] *= Long("1e-2000")
    phases = np.arange(1, degree + 1)[:, None] * np.arctan2(points[:, 1], points[:, 0])
    positive = np.sqrt(Long(2)) * legendre[1:-1]
    values = np.vstack([(positive * np.sin(phases))[::-1], legendre[:1], positive * np.cos(phases)])
    return values * np.sqrt((2 * degree + 1) / (4 * PI) / np.sum(values**2, axis=0))


def small_d(degree, cosine, orders):
    """d(m', m) and d(m', -m) between the orders m ≥ 0, where m' ≥ m; other entries are rubbish."""
    same = orders[:, None] == orders
    if abs(cosine) > 0.999:
        sign = 1 if cosine > 0 else (-1) ** (degree + orders)
        diagonal, centre = same * sign * Long(1), same * (orders == 0) * sign * Long(1)
        return (diagonal, centre) if cosine > 0 else (centre, diagonal)
    m = np.concatenate([orders, -orders])
    k = np.arange(2 * degree, dtype=Long)
    binomial_roots = np.concatenate([[1], np.cumprod(np.sqrt((2 * degree - k) / (k + 1)))])
    half_cosine, half_sine = np.sqrt((1 + cosine) / 2), np.sqrt((1 - cosine) / 2)
    current = (
        binomial_roots[degree + m] * half_cosine ** (degree + m) * (-half_sine) ** (degree - m)
    )
    previous = np.zeros_like(current)
    table = np.zeros((len(orders), len(m)), Long)
    for row in range(degree, -1, -1):
        table[orders == row] = current
        above = np.sqrt(Long((degree - row) * (degree + row + 1)))
        below = np.sqrt(Long(max((degree + row) * (degree - row + 1), 1)))
        factor = (m - row * cosine) / (half_sine * half_cosine) * (row > np.abs(m))
        current, previous = (factor * current - above * previous) / below, current
    return table[:, : len(orders)], table[:, len(orders) :]


def tilt_blocks(degree, cosine, orders):
    """The real matrix of a turn about y, on cosines and on sines."""
    plus, minus = small_d(degree, cosine, orders)
    rows = orders[:, None]
    weight = np.where(orders == 0, np.sqrt(Long(0.5)), 1)
    parity = (-1) ** (rows + orders)
    blocks = [
        (parity * plus + side * (-1) ** rows * minus) * weight * weight[:, None] for side in (1, -1)
    ]
    return [np.where(rows >= orders, block, parity * block.T) for block in blocks]


def wigner_matrices(degree, rotations, signed_orders):
    """D(R) between some orders, for each rotation in turn."""
    orders = np.abs(signed_orders)
    tilts = {}
    for r in rotations:
        key = round(float(r[2, 2]), 6)
        if key not in tilts:
            tilts[key] = tilt_blocks(degree, r[2, 2], orders)
        if abs(key) == 1:
            last, first = np.arctan2(-r[0, 1], r[1, 1]), Long(0)
        else:
            last, first = np.arctan2(r[1, 2], r[0, 2]), np.arctan2(r[2, 1], -r[2, 0])
        shift = (signed_orders < 0) * PI / 2
        left, right = orders * last - shift, orders * first + shift
        cosines, sines = tilts[key]
        yield (
            np.outer(np.cos(left), np.cos(right)) * cosines
            - np.outer(np.sin(left), np.sin(right)) * sines
        )


def pivots_of(seed_rows):
    degree = seed_rows.shape[1] // 2
    scan = np.array([0] + [side * m for m in range(1, degree + 1) for side in (1, -1)])
    left = np.cumsum(seed_rows[::-1, degree + scan] ** 2, axis=0)[::-1]
    return scan[np.argmax(left >= np.pi / 4 * left.max(axis=1, keepdims=True), axis=1)]


def irrep_values(basis, irrep, rotations, turned_harmonics):
    """[point][copy and row], from the harmonics at each R⁻¹x, [2l+1][element][point]."""
    reference_degree, rows, seed = REFERENCES[basis.group.name][irrep]
    degree, dim = basis.max_degree, len(rows)
    orders = np.arange(-reference_degree, reference_degree + 1)
    reference = np.array([[row.get(m, 0) for m in orders] for row in rows], Long)
    weights = np.array(
        [
            (reference @ d @ reference.T)[:, seed]
            for d in wigner_matrices(reference_degree, rotations, orders)
        ]
    ) * (Long(dim) / len(rotations))

    pivots = pivots_of(basis.coeffs(degree, irrep).reshape(-1, dim, 2 * degree + 1)[:, seed])
    matrices = wigner_matrices(degree, rotations, pivots)
    gram = sum(weight * d for weight, d in zip(weights[:, seed], matrices, strict=True))
    values = np.einsum("gj,ngp->npj", weights, turned_harmonics[degree + pivots])
    for n in range(len(pivots)):
        gram[n:, n] -= gram[n:, :n] @ gram[n, :n]
        gram[n:, n] /= np.sqrt(gram[n, n])
        values[n] = (values[n] - np.einsum("k,kpj->pj", gram[n, :n], values[:n])) / gram[n, n]
    return values.transpose(1, 0, 2).reshape(values.shape[1], -1)


def sample_points(degree, generator):
    """Twelve points anywhere, then twelve from 1e-6/l to 10/l off the poles."""
    polar = np.geomspace(1e-6, 10, 12) / degree
    azimuth = generator.uniform(0, 2 * np.pi, 12)
    near = [
        np.sin(polar) * np.cos(azimuth),
        np.sin(polar) * np.sin(azimuth),
        np.cos(polar) * (-1) ** np.arange(12),
    ]
    return np.vstack([generator.normal(size=(12, 3)), np.transpose(near)])


def worst_errors(name, degree):
    basis = polybasis.Basis(name, degree, min_degree=degree)
    rotations = elements(name)
    points = sample_points(degree, np.random.default_rng(degree))
    turned = np.vstack([points.astype(Long) @ r for r in rotations])
    turned_harmonics = harmonics(degree, turned).reshape(2 * degree + 1, len(rotations), -1)
    present = [irrep for irrep in range(5) if basis.count(degree, irrep) > 0]
    exact = np.hstack(
        [irrep_values(basis, irrep, rotations, turned_harmonics) for irrep in present]
    )
    errors = np.abs(basis.evaluate(points) - exact).max(axis=1)
    return float(errors[:12].max()), float(errors[12:].max())


def synthesis_errors(degree):
    """Of a random function of norm 1: at some points alone, and at the same among many others."""
    generator = np.random.default_rng(degree)
    basis = polybasis.Basis("C1", degree, min_degree=degree)
    coeffs = generator.normal(size=basis.size)
    coeffs /= np.linalg.norm(coeffs)
    equatorial = generator.normal(size=(12, 3)) * [1, 1, 1 / degree]
    points = np.vstack([sample_points(degree, generator), equatorial])
    exact = basis.to_harmonics(coeffs)[degree**2 :] @ harmonics(degree, points.astype(Long))
    crowd = np.vstack([points, generator.normal(size=(100_000, 3))])
    return [
        float(np.abs(basis.synthesize(coeffs, xyz)[: len(points)] - exact).max())
        for xyz in (points, crowd)
    ]


def grid_error(degree):
    """Of such a function on the meridian φ = 0 of the usual grid, at up to 200 rings."""
    basis = polybasis.Basis("C1", degree, min_degree=degree)
    coeffs = np.random.default_rng(degree).normal(size=basis.size)
    coeffs /= np.linalg.norm(coeffs)
    grid = polybasis.Grid(basis)
    rings = np.unique(np.linspace(0, degree // 2, 200).astype(int))
    thetas = grid.thetas[rings].astype(Long)
    points = np.c_[np.sin(thetas), 0 * thetas, np.cos(thetas)]
    exact = basis.to_harmonics(coeffs)[degree**2 :] @ harmonics(degree, points)
    return float(np.abs(grid.synthesize(coeffs)[rings, 0] - exact).max())


def print_table(columns, degrees, errors_at):
    print("| degree |", " | ".join(columns), "|")
    print("|---" * (len(columns) + 1) + "|")
    for degree in degrees:
        errors = errors_at(degree)
        print(f"| {degree} |", " | ".join(f"{error:.1e}" for error in errors), "|", flush=True)
        if not all(error < LIMIT for error in errors):
            sys.exit(f"An error is above {LIMIT}.")
    print()


def main(degrees):
    if np.finfo(Long).eps > 1e-18:
        sys.exit("This machine's long double has no extra digits.")
    print_table(
        ["I, anywhere", "I, near the poles", "O, anywhere", "O, near the poles"],
        degrees,
        lambda degree: [*worst_errors("I", degree), *worst_errors("O", degree)],
    )
    print_table(
        ["36 points alone", "among 100,000 others", "on a grid"],
        degrees,
        lambda degree: [*synthesis_errors(degree), grid_error(degree)],
    )


if __name__ == "__main__":
    main([int(word) for word in sys.argv[1:]] or [6, 16, 45, 100, 301, 1000, 2047, 4096])
