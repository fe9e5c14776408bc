use std::sync::Arc;

use crate::ffi::{self, Handle};
use crate::{sys, Basis, Options, Point, Result};

/// A Gauss-Legendre grid, and the plan of its transforms for one basis. It may outlive the basis.
/// Clones share it.
///
/// ```
/// use polybasis::{Basis, Grid, Group, Irreps};
///
/// let grid = Grid::new(&Basis::new(&Group::new("T")?, 0..=4, Irreps::All)?)?;
/// let ones = vec![1.0; grid.points()?.len()];
/// let coeffs = grid.analyze(1, &ones)?;
/// assert!((coeffs[0].powi(2) - 4.0 * std::f64::consts::PI).abs() < 1e-13);
/// # Ok::<(), polybasis::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Grid {
    handle: Arc<Handle<sys::pb_grid>>,
    basis_size: usize,
}

impl Grid {
    /// Plans L+1 rings of 2L+2 points for a basis up to degree L, with the basis' threads.
    pub fn new(basis: &Basis) -> Result<Self> {
        Self::with_options(basis, 0, 0, Options::new())
    }

    /// Plans `n_theta` ≥ L+1 rings of `n_phi` ≥ 2L+1 points; 0 picks the size that `new` does.
    pub fn with_options(
        basis: &Basis,
        n_theta: usize,
        n_phi: usize,
        options: Options,
    ) -> Result<Self> {
        let n_theta = ffi::int("number of rings", n_theta)?;
        let n_phi = ffi::int("number of azimuths", n_phi)?;
        // SAFETY: the basis and the options are live.
        let handle = options.for_basis(basis).apply(|options| unsafe {
            Handle::new(sys::pb_grid_free, |out| {
                sys::pb_grid_new(basis.as_ptr(), n_theta, n_phi, options, out)
            })
        })?;
        Ok(Self {
            handle: Arc::new(handle),
            basis_size: basis.size(),
        })
    }

    /// The handle, for calls through [`sys`]. Do not free it.
    pub fn as_ptr(&self) -> *const sys::pb_grid {
        self.handle.get()
    }

    /// `[n_theta, n_phi]`.
    pub fn shape(&self) -> [usize; 2] {
        let grid = self.as_ptr();
        // SAFETY: the grid is live.
        unsafe {
            [
                sys::pb_grid_theta_count(grid) as usize,
                sys::pb_grid_phi_count(grid) as usize,
            ]
        }
    }

    /// The nodes as unit vectors, ring by ring from the north.
    pub fn points(&self) -> Result<Vec<Point>> {
        // SAFETY: the length is that of the output.
        ffi::output(&self.shape(), |out, len| unsafe {
            sys::pb_grid_points(self.as_ptr(), out, len)
        })
    }

    /// The quadrature weight of each node. They add up to 4π.
    pub fn weights(&self) -> Result<Vec<f64>> {
        // SAFETY: the length is that of the output.
        ffi::output(&self.shape(), |out, len| unsafe {
            sys::pb_grid_weights(self.as_ptr(), out, len)
        })
    }

    /// The values, `[n_sets][n_theta][n_phi]`, of expansions with `coeffs`, `[n_sets][size]`.
    pub fn synthesize(&self, n_sets: usize, coeffs: &[f64]) -> Result<Vec<f64>> {
        let [n_theta, n_phi] = self.shape();
        let coeffs = ffi::input("coeffs", coeffs, &[n_sets, self.basis_size])?;
        // SAFETY: the input has this shape, and the length is that of the output.
        ffi::output(&[n_sets, n_theta, n_phi], |out, len| unsafe {
            sys::pb_grid_synthesize(self.as_ptr(), n_sets, coeffs, out, len)
        })
    }

    /// The coefficients of `values`; exact for functions of no higher degree than the basis.
    pub fn analyze(&self, n_sets: usize, values: &[f64]) -> Result<Vec<f64>> {
        let [n_theta, n_phi] = self.shape();
        let values = ffi::input("values", values, &[n_sets, n_theta, n_phi])?;
        // SAFETY: the input has this shape, and the length is that of the output.
        ffi::output(&[n_sets, self.basis_size], |out, len| unsafe {
            sys::pb_grid_analyze(self.as_ptr(), n_sets, values, out, len)
        })
    }
}
