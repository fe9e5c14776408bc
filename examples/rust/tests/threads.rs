//! Counts the threads of the process, so no other test may share it.
#![cfg(target_os = "linux")]

use std::sync::atomic::{AtomicBool, Ordering};
use std::{fs, thread};

use polybasis::{Basis, Grid, Group, Irreps, Options, Result};

fn count_threads() -> usize {
    fs::read_dir("/proc/self/task").unwrap().count()
}

#[test]
fn a_grid_with_a_memory_cap_keeps_the_threads_of_its_basis() -> Result<()> {
    let options = Options::new().threads(3);
    let basis = Basis::with_options(&Group::new("C1")?, 0..=200, Irreps::All, options)?;
    let grid = Grid::with_options(&basis, 0, 0, Options::new().memory_cap(1 << 30))?;
    let coeffs = vec![1.0; 8 * basis.size()];

    // The caller, and two threads of the library.
    let wanted = count_threads() + 3;
    let seen = AtomicBool::new(false);
    thread::scope(|scope| {
        let caller = scope.spawn(|| {
            (0..200)
                .take_while(|_| !seen.load(Ordering::Relaxed))
                .try_for_each(|_| grid.synthesize(8, &coeffs).map(drop))
        });
        while !caller.is_finished() {
            seen.fetch_or(count_threads() >= wanted, Ordering::Relaxed);
        }
        caller.join().unwrap()
    })?;
    assert!(seen.into_inner());
    Ok(())
}
