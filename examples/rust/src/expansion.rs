use std::ptr;

use crate::{ffi, sys, Basis, Harmonics, Point, Result, Rotation};

/// Expansions f = Σ `coeffs[i]`·F_i. Each call takes a batch, so `coeffs` is `[n_sets][size]`.
impl Basis {
    /// The values of each expansion at each point, `[n_sets][n_points]`.
    pub fn synthesize(&self, n_sets: usize, coeffs: &[f64], points: &[Point]) -> Result<Vec<f64>> {
        let (coeffs, xyz) = (self.sets(n_sets, coeffs)?, points.as_ptr().cast());
        // SAFETY: the inputs have these shapes, and the length is that of the output.
        ffi::output(&[n_sets, points.len()], |out, len| unsafe {
            sys::pb_synthesize(self.as_ptr(), n_sets, coeffs, points.len(), xyz, out, len)
        })
    }

    /// The adjoint of [`synthesize`](Self::synthesize), with a weight for each point or all 1.
    /// With quadrature weights this is analysis.
    pub fn synthesize_adjoint(
        &self,
        n_sets: usize,
        values: &[f64],
        points: &[Point],
        weights: Option<&[f64]>,
    ) -> Result<Vec<f64>> {
        let (n_points, xyz) = (points.len(), points.as_ptr().cast());
        let values = ffi::input("values", values, &[n_sets, n_points])?;
        let weights = match weights {
            Some(weights) => ffi::input("weights", weights, &[n_points])?,
            None => ptr::null(),
        };
        // SAFETY: the inputs have these shapes, and the length is that of the output.
        ffi::output(&[n_sets, self.size()], |out, len| unsafe {
            sys::pb_synthesize_adjoint(
                self.as_ptr(),
                n_sets,
                values,
                n_points,
                xyz,
                weights,
                out,
                len,
            )
        })
    }

    /// Takes each f(x) to f(R⁻¹x). A basis of one irrep allows the group's elements alone.
    pub fn rotate(&self, rotation: &Rotation, n_sets: usize, coeffs: &[f64]) -> Result<Vec<f64>> {
        let (coeffs, rotation) = (self.sets(n_sets, coeffs)?, rotation.as_ptr().cast());
        // SAFETY: the inputs have these shapes, and the length is that of the output.
        ffi::output(&[n_sets, self.size()], |out, len| unsafe {
            sys::pb_rotate(self.as_ptr(), rotation, n_sets, coeffs, out, len)
        })
    }

    /// As [`rotate`](Self::rotate) by an element of the group, in linear time.
    pub fn rotate_by_element(
        &self,
        element: usize,
        n_sets: usize,
        coeffs: &[f64],
    ) -> Result<Vec<f64>> {
        let (coeffs, element) = (self.sets(n_sets, coeffs)?, ffi::int("element", element)?);
        // SAFETY: the input has this shape, and the length is that of the output.
        ffi::output(&[n_sets, self.size()], |out, len| unsafe {
            sys::pb_rotate_by_element(self.as_ptr(), element, n_sets, coeffs, out, len)
        })
    }

    /// Keeps the coefficients of one irrep and zeroes the others; irrep 0 symmetrises.
    pub fn project(&self, irrep: usize, n_sets: usize, coeffs: &[f64]) -> Result<Vec<f64>> {
        let (coeffs, irrep) = (self.sets(n_sets, coeffs)?, ffi::int("irrep", irrep)?);
        // SAFETY: the input has this shape, and the length is that of the output.
        ffi::output(&[n_sets, self.size()], |out, len| unsafe {
            sys::pb_project(self.as_ptr(), irrep, n_sets, coeffs, out, len)
        })
    }

    /// The sums of squared coefficients, `[n_sets][degree][irrep]`, over the basis' degrees.
    pub fn power(&self, n_sets: usize, coeffs: &[f64]) -> Result<Vec<f64>> {
        let coeffs = self.sets(n_sets, coeffs)?;
        let shape = [n_sets, self.degrees().count(), self.group().irreps().len()];
        // SAFETY: the input has this shape, and the length is that of the output.
        ffi::output(&shape, |out, len| unsafe {
            sys::pb_power(self.as_ptr(), n_sets, coeffs, out, len)
        })
    }

    /// The numbers in one set of plain coefficients. Real ones have S(l,m) at l² + l + m; complex
    /// ones are packed as in healpy.
    pub fn harmonics_size(&self, harmonics: Harmonics) -> usize {
        // SAFETY: the basis is live.
        unsafe { sys::pb_harmonics_size(self.as_ptr(), harmonics.raw()) }
    }

    /// The same functions on plain harmonics, `[n_sets][harmonics_size]`.
    pub fn to_harmonics(
        &self,
        harmonics: Harmonics,
        n_sets: usize,
        coeffs: &[f64],
    ) -> Result<Vec<f64>> {
        let coeffs = self.sets(n_sets, coeffs)?;
        // SAFETY: the input has this shape, and the length is that of the output.
        ffi::output(
            &[n_sets, self.harmonics_size(harmonics)],
            |out, len| unsafe {
                sys::pb_to_harmonics(self.as_ptr(), harmonics.raw(), n_sets, coeffs, out, len)
            },
        )
    }

    /// The coefficients of functions given as `plain`, `[n_sets][harmonics_size]`. What lies
    /// outside a partial basis is dropped.
    #[allow(clippy::wrong_self_convention)] // The C API's name.
    pub fn from_harmonics(
        &self,
        harmonics: Harmonics,
        n_sets: usize,
        plain: &[f64],
    ) -> Result<Vec<f64>> {
        let plain = ffi::input("plain", plain, &[n_sets, self.harmonics_size(harmonics)])?;
        // SAFETY: the input has this shape, and the length is that of the output.
        ffi::output(&[n_sets, self.size()], |out, len| unsafe {
            sys::pb_from_harmonics(self.as_ptr(), harmonics.raw(), n_sets, plain, out, len)
        })
    }

    fn sets(&self, n_sets: usize, coeffs: &[f64]) -> Result<*const f64> {
        ffi::input("coeffs", coeffs, &[n_sets, self.size()])
    }
}
