//! A clone shares its handle, and keeps it alive once the original is dropped.

use std::thread;

use polybasis::{Basis, Grid, Group, Irreps, Result};

const POINT: [f64; 3] = [2.0, 3.0, 6.0];

#[test]
fn a_clone_has_the_same_handle() -> Result<()> {
    let group = Group::new("O")?;
    let basis = Basis::new(&group, 0..=4, Irreps::All)?;
    let grid = Grid::new(&basis)?;
    let clones = (group.clone(), basis.clone(), grid.clone());
    assert_eq!(clones.0.as_ptr(), group.as_ptr());
    assert_eq!(clones.1.as_ptr(), basis.as_ptr());
    assert_eq!(clones.2.as_ptr(), grid.as_ptr());
    Ok(())
}

#[test]
fn the_group_of_a_basis_outlives_it() -> Result<()> {
    let basis = Basis::new(&Group::new("I")?, 6..=6, Irreps::Only(0))?;
    let group = basis.group().clone();
    drop(basis);
    // If the group had been freed, this one would be likely to take its memory.
    let other = Group::new("C2")?;
    assert_eq!((group.order(), other.order()), (60, 2));
    let values = Basis::new(&group, 6..=6, Irreps::Only(0))?.eval(&[POINT])?;
    assert!((values[0] + 0.2537373375).abs() < 1e-10);
    Ok(())
}

#[test]
fn clones_outlive_their_originals_on_another_thread() -> Result<()> {
    let basis = Basis::new(&Group::new("T")?, 0..=4, Irreps::All)?;
    let grid = Grid::new(&basis)?;
    let coeffs = vec![1.0; basis.size()];
    let expected = (basis.eval(&[POINT])?, grid.synthesize(1, &coeffs)?);
    let clones = (basis.clone(), grid.clone());
    drop((basis, grid));
    let worker = thread::spawn(move || (clones.0.eval(&[POINT]), clones.1.synthesize(1, &coeffs)));
    let (values, samples) = worker.join().unwrap();
    assert_eq!((values?, samples?), expected);
    Ok(())
}
