//! Safe code cannot make the library read or write out of bounds, and each failure keeps its cause.

use std::collections::HashSet;
use std::fmt::Debug;
use std::ops::ControlFlow;
use std::panic;

use polybasis::{
    sys, Basis, Error, ErrorKind, Grid, Group, Harmonics, Irreps, Options, Result, Stats,
};

#[track_caller]
fn assert_fails(result: Result<impl Debug>, kind: ErrorKind, cause: &str) {
    let error = result.unwrap_err();
    assert_eq!(error.kind(), kind, "{error}");
    assert!(error.to_string().contains(cause), "{error}");
}

fn basis_with(options: Options) -> Result<Basis> {
    Basis::with_options(&Group::new("O")?, 0..=2, Irreps::All, options)
}

#[test]
fn library_errors_keep_their_cause() -> Result<()> {
    let basis = basis_with(Options::new())?;
    assert_fails(Group::new("Q7"), ErrorKind::GroupName, "Q7");
    assert_fails(Group::new("T")?.irrep("1E"), ErrorKind::ComplexIrrep, "1E");
    assert_fails(basis.eval(&[[f64::NAN; 3]]), ErrorKind::NotFinite, "0");
    assert_fails(
        basis.eval_into(&[[1.0; 3]], &mut [0.0; 8]),
        ErrorKind::ShortBuffer,
        "9",
    );
    assert_fails(
        basis_with(Options::new().memory_cap(17)),
        ErrorKind::MemoryCap,
        "17",
    );
    assert_fails(
        basis_with(Options::new().threads(2000)),
        ErrorKind::Argument,
        "2000",
    );
    Ok(())
}

#[test]
fn each_status_has_a_kind_of_its_own() {
    let statuses = sys::PB_ERROR_ARGUMENT..=sys::PB_ERROR_MISMATCH;
    let kind_of = |status| Error::check(status).unwrap_err().kind();
    let kinds: HashSet<_> = statuses.clone().map(kind_of).collect();
    assert_eq!(kinds.len(), statuses.count());
    assert!(!kinds.contains(&ErrorKind::Other));
    assert_eq!(kind_of(1000), ErrorKind::Other);
}

#[test]
fn every_input_of_the_wrong_length_is_refused() -> Result<()> {
    let basis = basis_with(Options::new())?;
    let (grid, mut stats) = (Grid::new(&basis)?, Stats::new(&basis, 2)?);
    let (points, identity) = ([[1.0; 3]; 9], basis.group().rotations()?[0]);
    for wrong in [&[][..], &[1.0; 8], &[1.0; 10]] {
        for result in [
            basis.synthesize(1, wrong, &points),
            basis.synthesize_adjoint(1, wrong, &points, None),
            basis.synthesize_adjoint(1, &[1.0; 9], &points, Some(wrong)),
            basis.rotate(&identity, 1, wrong),
            basis.rotate_by_element(0, 1, wrong),
            basis.project(0, 1, wrong),
            basis.power(1, wrong),
            basis.to_harmonics(Harmonics::Real, 1, wrong),
            basis.from_harmonics(Harmonics::Real, 1, wrong),
            grid.synthesize(1, wrong),
            grid.analyze(1, wrong),
        ] {
            assert_fails(result, ErrorKind::Argument, "must have the shape");
        }
    }
    assert_fails(stats.add(1, &[1.0; 9]), ErrorKind::Argument, "[1, 2, 9]");
    assert_eq!(stats.import(&[]).unwrap_err().kind(), ErrorKind::Format);
    Ok(())
}

#[test]
fn huge_numbers_do_not_wrap() -> Result<()> {
    let group = Group::new("C1")?;
    let basis = Basis::new(&group, 0..=1, Irreps::All)?;
    assert_fails(
        basis.power(usize::MAX / 4 + 2, &[1.0; 4]),
        ErrorKind::Argument,
        "shape",
    );
    assert_fails(
        Basis::new(&group, 0..=1, Irreps::Only(usize::MAX)),
        ErrorKind::Argument,
        "too large",
    );
    assert_fails(Group::new("I\0:222"), ErrorKind::Argument, "NUL");
    Ok(())
}

#[test]
fn an_empty_basis_is_valid() -> Result<()> {
    let basis = Basis::new(&Group::new("I")?, 1..=5, Irreps::Only(0))?;
    assert_eq!(basis.eval(&[[1.0; 3]])?, []);
    assert_eq!(basis.synthesize(2, &[], &[[1.0; 3]])?, [0.0, 0.0]);
    assert_fails(
        basis.synthesize(usize::MAX, &[], &[[1.0; 3]]),
        ErrorKind::NoMemory,
        "shape",
    );
    Ok(())
}

#[test]
fn progress_rises_to_one() -> Result<()> {
    let mut fractions = Vec::new();
    basis_with(Options::new().threads(2).progress(|fraction| {
        fractions.push(fraction);
        ControlFlow::Continue(())
    }))?;
    assert!(fractions.windows(2).all(|pair| pair[0] <= pair[1]));
    assert_eq!(fractions.last(), Some(&1.0));
    Ok(())
}

#[test]
fn a_panic_in_the_callback_reaches_the_caller() {
    let build = || basis_with(Options::new().progress(|_| panic::panic_any(42_u8)));
    assert_eq!(
        panic::catch_unwind(build).unwrap_err().downcast_ref(),
        Some(&42_u8)
    );
}

#[test]
fn handles_cross_threads() {
    fn crosses<T: Send + Sync>() {}
    crosses::<(Group, Basis, Grid, Stats, polybasis::Error)>();
}
