use std::ops::RangeInclusive;
use std::os::raw::c_int;
use std::ptr;
use std::sync::Arc;

use crate::ffi::{self, Handle};
use crate::{sys, Error, Group, Options, Point, Result};

/// The irreps that a call covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Irreps {
    /// All of them.
    All,
    /// The one with this [index](crate::Irrep::index); 0 gives the invariant functions.
    Only(usize),
}

impl Irreps {
    fn raw(self) -> Result<c_int> {
        match self {
            Self::All => Ok(sys::PB_ALL_IRREPS),
            Self::Only(irrep) => ffi::int("irrep", irrep),
        }
    }
}

/// A kind of plain spherical harmonics.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Harmonics {
    /// S(l,m).
    Real,
    /// Y(l,m); each coefficient is two numbers, (re, im).
    Complex,
}

impl Harmonics {
    pub(crate) fn raw(self) -> sys::pb_harmonics {
        match self {
            Self::Real => sys::PB_HARMONICS_REAL,
            Self::Complex => sys::PB_HARMONICS_COMPLEX,
        }
    }
}

/// Names one function. Labels sort in the order of the basis.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label {
    /// The degree l.
    pub degree: usize,
    /// The irrep's index.
    pub irrep: usize,
    /// Which of the irrep's copies in this degree.
    pub copy: usize,
    /// The row of the irrep.
    pub row: usize,
}

/// The functions of a group over a range of degrees. Threads and clones share one.
///
/// ```
/// use polybasis::{Basis, Group, Irreps};
///
/// let basis = Basis::new(&Group::new("O")?, 4..=4, Irreps::Only(0))?;
/// let values = basis.eval(&[[2.0, 3.0, 6.0]])?;
/// assert!((values[0] + 0.032035353527).abs() < 1e-12);
/// # Ok::<(), polybasis::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Basis {
    group: Group,
    handle: Arc<Handle<sys::pb_basis>>,
    pub(crate) threads: Option<usize>,
}

impl Basis {
    /// Builds a basis with the default options. It may be empty.
    pub fn new(group: &Group, degrees: RangeInclusive<usize>, irreps: Irreps) -> Result<Self> {
        Self::with_options(group, degrees, irreps, Options::new())
    }

    /// Builds a basis, which keeps the threads of `options` for all later calls.
    pub fn with_options(
        group: &Group,
        degrees: RangeInclusive<usize>,
        irreps: Irreps,
        options: Options,
    ) -> Result<Self> {
        let min = ffi::int("degree", *degrees.start())?;
        let max = ffi::int("degree", *degrees.end())?;
        let (irrep, threads) = (irreps.raw()?, options.threads);
        // SAFETY: the group and the options are live.
        let handle = options.apply(|options| unsafe {
            Handle::new(sys::pb_basis_free, |out| {
                sys::pb_basis_new(group.as_ptr(), min, max, irrep, options, out)
            })
        })?;
        Ok(Self {
            group: group.clone(),
            handle: Arc::new(handle),
            threads,
        })
    }

    /// The handle, for calls through [`sys`]. Do not free it.
    pub fn as_ptr(&self) -> *const sys::pb_basis {
        self.handle.get()
    }

    /// The basis' group.
    pub fn group(&self) -> &Group {
        &self.group
    }

    /// The number of functions.
    pub fn size(&self) -> usize {
        // SAFETY: the basis is live.
        unsafe { sys::pb_basis_size(self.as_ptr()) }
    }

    /// The degrees that were asked for.
    pub fn degrees(&self) -> RangeInclusive<usize> {
        let basis = self.as_ptr();
        // SAFETY: the basis is live.
        unsafe {
            sys::pb_basis_min_degree(basis) as usize..=sys::pb_basis_max_degree(basis) as usize
        }
    }

    /// The position of a function.
    pub fn index(&self, label: Label) -> Result<usize> {
        let degree = ffi::int("degree", label.degree)?;
        let irrep = ffi::int("irrep", label.irrep)?;
        let copy = ffi::int("copy", label.copy)?;
        let row = ffi::int("row", label.row)?;
        let mut index = 0;
        // SAFETY: the basis is live.
        Error::check(unsafe {
            sys::pb_basis_index(self.as_ptr(), degree, irrep, copy, row, &mut index)
        })?;
        Ok(index)
    }

    /// The label of each function.
    pub fn labels(&self) -> Result<Vec<Label>> {
        // SAFETY: the length is that of the output.
        let labels: Vec<[c_int; 4]> = ffi::output(&[self.size()], |out, len| unsafe {
            sys::pb_basis_labels(self.as_ptr(), out, len)
        })?;
        let named = labels.into_iter().map(|label| {
            let [degree, irrep, copy, row] = label.map(|number| number as usize);
            Label {
                degree,
                irrep,
                copy,
                row,
            }
        });
        Ok(named.collect())
    }

    /// The functions of a degree on plain harmonics, `[function][2l+1]`, real or as pairs.
    pub fn coeffs(&self, degree: usize, irreps: Irreps, harmonics: Harmonics) -> Result<Vec<f64>> {
        let (l, irrep) = (ffi::int("degree", degree)?, irreps.raw()?);
        // SAFETY: the basis is live.
        let count = unsafe { sys::pb_basis_count(self.as_ptr(), l, irrep) };
        let parts = if harmonics == Harmonics::Real { 1 } else { 2 };
        // SAFETY: the length is that of the output.
        ffi::output(&[count, 2 * degree + 1, parts], |out, len| unsafe {
            sys::pb_basis_coeffs(self.as_ptr(), l, irrep, harmonics.raw(), out, len)
        })
    }

    /// Every function at every point, `[n_points][size]`.
    pub fn eval(&self, points: &[Point]) -> Result<Vec<f64>> {
        let mut values = ffi::zeros(&[points.len(), self.size()])?;
        self.eval_into(points, &mut values)?;
        Ok(values)
    }

    /// As [`eval`](Self::eval), into the start of a buffer that the caller reuses.
    pub fn eval_into(&self, points: &[Point], out: &mut [f64]) -> Result<()> {
        let xyz = points.as_ptr().cast();
        // SAFETY: both lengths are those of the slices.
        Error::check(unsafe {
            sys::pb_eval(
                self.as_ptr(),
                points.len(),
                xyz,
                out.as_mut_ptr(),
                out.len(),
            )
        })
    }

    /// As [`eval`](Self::eval), rounded to single precision.
    pub fn eval_f32(&self, points: &[Point]) -> Result<Vec<f32>> {
        // SAFETY: both lengths are those of the slices.
        ffi::output(&[points.len(), self.size()], |out, len| unsafe {
            sys::pb_eval_float(
                self.as_ptr(),
                points.len(),
                points.as_ptr().cast(),
                out,
                len,
            )
        })
    }

    /// The Cartesian gradients of F(x/|x|), `[n_points][3][size]`.
    pub fn eval_gradient(&self, points: &[Point]) -> Result<Vec<f64>> {
        let xyz = points.as_ptr().cast();
        // SAFETY: both lengths are those of the slices, and the values may be NULL.
        ffi::output(&[points.len(), 3, self.size()], |out, len| unsafe {
            sys::pb_eval_gradient(
                self.as_ptr(),
                points.len(),
                xyz,
                ptr::null_mut(),
                0,
                out,
                len,
            )
        })
    }
}
