//! The safe layer gives known values and obeys the laws that fix each array's layout.

use std::f64::consts::PI;
use std::thread;

use polybasis::{Basis, Grid, Group, Harmonics, Irreps, Label, Point, Result, Rotation, Stats};

const POINT: Point = [2.0, 3.0, 6.0];

#[track_caller]
fn assert_close(found: &[f64], wanted: &[f64], tolerance: f64) {
    assert_eq!(found.len(), wanted.len());
    for (found, wanted) in found.iter().zip(wanted) {
        assert!(
            (found - wanted).abs() < tolerance,
            "{found} is not {wanted}"
        );
    }
}

fn complete_basis(group: &str, max_degree: usize) -> Result<Basis> {
    Basis::new(&Group::new(group)?, 0..=max_degree, Irreps::All)
}

fn scattered(len: usize) -> Vec<f64> {
    (1..=len).map(|i| ((i * i) as f64).sin()).collect()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn turn(rotation: &Rotation, point: Point) -> Point {
    rotation.map(|row| dot(&row, &point))
}

#[test]
fn check_values() -> Result<()> {
    #[rustfmt::skip]
    let table: [(&str, usize, &str, usize, &[f64]); 10] = [
        ("O", 4, "A1", 0, &[-0.032035353527]),
        ("O", 100, "E", 16, &[0.000267913507, 0.145724335504]),
        ("T", 45, "T", 22, &[-0.702233773815, 0.199887867122, -0.000000000163]),
        ("I", 6, "A", 0, &[-0.253737337508]),
        ("I", 15, "A", 0, &[-0.190088614210]),
        ("I", 30, "A", 1, &[0.095046261976]),
        ("I", 45, "H", 6,
            &[-0.279185593951, -0.390437687449, -0.338111827159, 0.214521399225, 0.423291419085]),
        ("I", 100, "G", 12, &[-0.227636872524, -0.411464763407, 0.203874504598, -0.356122014538]),
        ("I", 1000, "A", 33, &[-0.425384829354]),
        ("D7", 10, "E3", 2, &[-0.000927814450, -0.000395733476]),
    ];
    for (name, degree, irrep, copy, rows) in table {
        let group = Group::new(name)?;
        let irrep = group.irrep(irrep)?.index();
        let basis = Basis::new(&group, degree..=degree, Irreps::Only(irrep))?;
        let label = Label {
            degree,
            irrep,
            copy,
            row: 0,
        };
        let first = basis.index(label)?;
        assert_eq!(basis.labels()?[first], label);
        assert_close(&basis.eval(&[POINT])?[first..][..rows.len()], rows, 1e-11);
        assert_close(&[basis.eval_f32(&[POINT])?[first].into()], &rows[..1], 1e-7);
    }
    Ok(())
}

#[test]
fn the_cubic_invariant_has_its_closed_form() -> Result<()> {
    let basis = complete_basis("O", 4)?;
    let mut wanted = [0.0; 9];
    wanted[4] = f64::sqrt(7.0 / 12.0);
    wanted[8] = f64::sqrt(5.0 / 12.0);
    assert_close(
        &basis.coeffs(4, Irreps::Only(0), Harmonics::Real)?,
        &wanted,
        1e-14,
    );
    assert_eq!(
        basis.coeffs(4, Irreps::All, Harmonics::Complex)?.len(),
        9 * 9 * 2
    );
    Ok(())
}

#[test]
fn degree_one_transforms_by_the_rotations_themselves() -> Result<()> {
    let group = Group::new("I")?;
    let vector = group.irrep("t1")?;
    assert_eq!(vector.name(), "T1");
    assert_eq!(
        (vector.multiplicity(1), vector.multiplicity(5000)),
        (Some(1), None)
    );
    assert_close(
        &vector.matrices()?,
        &group.rotations()?.concat().concat(),
        1e-14,
    );
    Ok(())
}

#[test]
fn only_from_matrices_takes_mirrors() -> Result<()> {
    let matrices = Group::new("relion:Td")?.rotations()?;
    assert_eq!(Group::from_matrices(&matrices)?.name(), "relion:Td");
    assert!(Group::from_rotations(&matrices).is_err());
    Ok(())
}

#[test]
fn a_group_is_found_from_its_rotations_or_its_frame() -> Result<()> {
    let group = Group::new("I2")?;
    assert_eq!(Group::from_rotations(&group.rotations()?)?.name(), "I:222r");
    let turned = Group::new("I")?.turned(&group.frame()?)?;
    assert_close(
        &turned.rotations()?.concat().concat(),
        &group.rotations()?.concat().concat(),
        1e-14,
    );
    Ok(())
}

#[test]
fn gradients_of_degree_one_project_on_the_tangent_plane() -> Result<()> {
    let basis = Basis::new(&Group::new("O")?, 1..=1, Irreps::All)?;
    let norm = f64::sqrt(3.0 / (4.0 * PI));
    let wanted = [norm, 0.0, 0.0, 0.0, norm, 0.0, 0.0, 0.0, 0.0];
    assert_close(&basis.eval_gradient(&[[0.0, 0.0, 1.0]])?, &wanted, 1e-14);
    Ok(())
}

#[test]
fn analysis_finds_the_power_of_xyz_in_a2() -> Result<()> {
    let basis = complete_basis("O", 4)?;
    let grid = Grid::new(&basis)?;
    let values: Vec<f64> = grid.points()?.iter().map(|[x, y, z]| x * y * z).collect();
    let coeffs = grid.analyze(1, &values)?;
    let mut power = [[0.0; 5]; 5];
    power[3][1] = 4.0 * PI / 105.0;
    assert_close(&basis.power(1, &coeffs)?, &power.concat(), 1e-14);
    assert_close(&basis.project(1, 1, &coeffs)?, &coeffs, 1e-14);
    assert_close(&basis.project(0, 1, &coeffs)?, &[0.0; 25], 1e-14);
    Ok(())
}

#[test]
fn transforms_of_a_batch_undo_each_other() -> Result<()> {
    let basis = complete_basis("T", 6)?;
    let grid = Grid::new(&basis)?;
    assert_eq!(grid.shape(), [7, 14]);
    let (coeffs, points, weights) = (scattered(2 * basis.size()), grid.points()?, grid.weights()?);
    let values = basis.synthesize(2, &coeffs, &points)?;
    assert_close(&grid.synthesize(2, &coeffs)?, &values, 1e-13);
    assert_close(&grid.analyze(2, &values)?, &coeffs, 1e-13);
    assert_close(
        &basis.synthesize_adjoint(2, &values, &points, Some(&weights))?,
        &coeffs,
        1e-13,
    );
    assert_close(
        &basis.synthesize_adjoint(1, &[1.0], &[POINT], None)?,
        &basis.eval(&[POINT])?,
        1e-13,
    );
    for harmonics in [Harmonics::Real, Harmonics::Complex] {
        let plain = basis.to_harmonics(harmonics, 2, &coeffs)?;
        assert_close(&basis.from_harmonics(harmonics, 2, &plain)?, &coeffs, 1e-13);
    }
    Ok(())
}

#[test]
fn rotation_is_active() -> Result<()> {
    let basis = complete_basis("I", 6)?;
    let coeffs = scattered(basis.size());
    let before = basis.synthesize(1, &coeffs, &[POINT])?;
    for (element, rotation) in basis.group().rotations()?.iter().enumerate() {
        let rotated = basis.rotate(rotation, 1, &coeffs)?;
        assert_close(
            &basis.synthesize(1, &rotated, &[turn(rotation, POINT)])?,
            &before,
            1e-13,
        );
        assert_close(
            &basis.rotate_by_element(element, 1, &coeffs)?,
            &rotated,
            1e-13,
        );
    }
    Ok(())
}

#[test]
fn threads_share_a_basis_and_merge_their_statistics() -> Result<()> {
    let basis = &complete_basis("T", 4)?;
    let samples = scattered(6 * basis.size());
    let accumulate = |samples: &[f64]| -> Result<Stats> {
        let mut stats = Stats::new(basis, 1)?;
        stats.add(3, samples)?;
        Ok(stats)
    };
    let (first, second) = samples.split_at(3 * basis.size());
    let (first, second) = thread::scope(|scope| {
        let worker = scope.spawn(|| accumulate(second));
        (accumulate(first), worker.join().unwrap())
    });
    let mut merged = Stats::new(basis, 1)?;
    merged.merge(&first?)?;
    merged.import(&second?.export()?)?;
    assert_eq!(merged.count(), 6);

    // The plain variance over all samples and all their rotated copies.
    let orbit: Vec<Point> = basis
        .group()
        .rotations()?
        .iter()
        .map(|r| turn(r, POINT))
        .collect();
    let values = basis.synthesize(6, &samples, &orbit)?;
    let mean = values.iter().sum::<f64>() / 72.0;
    assert_close(
        &basis.synthesize(1, &merged.mean()?, &[POINT])?,
        &[mean],
        1e-13,
    );
    assert_close(
        &merged.variance(&[POINT])?,
        &[dot(&values, &values) / 72.0 - mean * mean],
        1e-13,
    );
    Ok(())
}

#[test]
fn a_conjugate_pair_has_an_antisymmetric_block() -> Result<()> {
    let basis = Basis::new(&Group::new("C3")?, 1..=1, Irreps::Only(1))?;
    let mut stats = Stats::new(&basis, 2)?;
    stats.add(1, &[2.0, 0.0, 0.0, 3.0])?;
    let covariance = stats.covariance(1)?;
    assert_eq!(covariance.side, 2);
    assert_close(&covariance.symmetric, &[2.0, 0.0, 0.0, 4.5], 1e-14);
    assert_close(&covariance.antisymmetric, &[0.0, 3.0, -3.0, 0.0], 1e-14);
    Ok(())
}
