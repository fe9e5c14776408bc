use crate::ffi::{self, Handle};
use crate::{sys, Basis, Error, Options, Point, Result};

/// The covariance of one irrep's coefficients. Both blocks are `[side][side]`, and their indices
/// run over shell, then degree, then copy.
#[derive(Clone, Debug, PartialEq)]
pub struct Covariance {
    /// The shells times the irrep's copies over all degrees.
    pub side: usize,
    /// V, between equal rows.
    pub symmetric: Vec<f64>,
    /// W, between the two rows of a conjugate pair; zero for any other irrep.
    pub antisymmetric: Vec<f64>,
}

/// Accumulates the mean and covariance of an ensemble whose law is invariant under the group.
///
/// ```
/// use polybasis::{Basis, Group, Irreps, Stats};
///
/// let basis = Basis::new(&Group::new("O")?, 0..=1, Irreps::All)?;
/// let mut stats = Stats::new(&basis, 1)?;
/// stats.add(2, &[1.0, 5.0, 0.0, 0.0, 3.0, 0.0, 7.0, 0.0])?;
/// assert_eq!(stats.mean()?, [2.0, 0.0, 0.0, 0.0]); // Only the invariant part has a mean.
/// # Ok::<(), polybasis::Error>(())
/// ```
#[derive(Debug)]
pub struct Stats {
    handle: Handle<sys::pb_stats>,
    n_shells: usize,
    basis_size: usize,
}

impl Stats {
    /// Makes an empty accumulator for samples of `[n_shells][size]` coefficients.
    pub fn new(basis: &Basis, n_shells: usize) -> Result<Self> {
        Self::with_options(basis, n_shells, Options::new())
    }

    /// As [`new`](Self::new), with options.
    pub fn with_options(basis: &Basis, n_shells: usize, options: Options) -> Result<Self> {
        // SAFETY: the basis and the options are live.
        let handle = options.for_basis(basis).apply(|options| unsafe {
            Handle::new(sys::pb_stats_free, |out| {
                sys::pb_stats_new(basis.as_ptr(), n_shells, options, out)
            })
        })?;
        Ok(Self {
            handle,
            n_shells,
            basis_size: basis.size(),
        })
    }

    /// The handle, for calls through [`sys`]. Do not free it.
    pub fn as_ptr(&self) -> *const sys::pb_stats {
        self.handle.get()
    }

    /// Adds samples, `[n_samples][n_shells][size]`.
    pub fn add(&mut self, n_samples: usize, coeffs: &[f64]) -> Result<()> {
        let coeffs = ffi::input(
            "coeffs",
            coeffs,
            &[n_samples, self.n_shells, self.basis_size],
        )?;
        // SAFETY: the input has this shape, and no one else uses the accumulator.
        Error::check(unsafe { sys::pb_stats_add(self.handle.get_mut(), n_samples, coeffs) })
    }

    /// Adds the samples of an accumulator with the same basis and shells.
    pub fn merge(&mut self, other: &Self) -> Result<()> {
        // SAFETY: no one else uses this accumulator, or changes the other.
        Error::check(unsafe { sys::pb_stats_merge(self.handle.get_mut(), other.as_ptr()) })
    }

    /// The whole state, to send or to store.
    pub fn export(&self) -> Result<Vec<f64>> {
        // SAFETY: the accumulator is live.
        let size = unsafe { sys::pb_stats_export_size(self.as_ptr()) };
        // SAFETY: the length is that of the output.
        ffi::output(&[size], |out, len| unsafe {
            sys::pb_stats_export(self.as_ptr(), out, len)
        })
    }

    /// Adds the samples of an exported state.
    pub fn import(&mut self, state: &[f64]) -> Result<()> {
        // SAFETY: the length is that of the slice, and no one else uses the accumulator.
        Error::check(unsafe {
            sys::pb_stats_import(self.handle.get_mut(), state.as_ptr(), state.len())
        })
    }

    /// The number of samples so far.
    pub fn count(&self) -> usize {
        // SAFETY: the accumulator is live.
        unsafe { sys::pb_stats_count(self.as_ptr()) }
    }

    /// The mean, `[n_shells][size]`.
    pub fn mean(&self) -> Result<Vec<f64>> {
        // SAFETY: the length is that of the output.
        ffi::output(&[self.n_shells, self.basis_size], |out, len| unsafe {
            sys::pb_stats_mean(self.as_ptr(), out, len)
        })
    }

    /// The covariance blocks of an irrep.
    pub fn covariance(&self, irrep: usize) -> Result<Covariance> {
        let irrep = ffi::int("irrep", irrep)?;
        // SAFETY: the accumulator is live.
        let side = unsafe { sys::pb_stats_block_size(self.as_ptr(), irrep) };
        let mut antisymmetric = ffi::zeros(&[side, side])?;
        // SAFETY: the length is that of both outputs.
        let symmetric = ffi::output(&[side, side], |out, len| unsafe {
            sys::pb_stats_covariance(self.as_ptr(), irrep, out, antisymmetric.as_mut_ptr(), len)
        })?;
        Ok(Covariance {
            side,
            symmetric,
            antisymmetric,
        })
    }

    /// The variance of each shell's function in each direction, `[n_shells][n_points]`.
    pub fn variance(&self, points: &[Point]) -> Result<Vec<f64>> {
        // SAFETY: both lengths are those of the slices.
        ffi::output(&[self.n_shells, points.len()], |out, len| unsafe {
            sys::pb_stats_variance(
                self.as_ptr(),
                points.len(),
                points.as_ptr().cast(),
                out,
                len,
            )
        })
    }
}
