//! Ownership, lengths and conversions at the border with C.

use std::ffi::{CStr, CString};
use std::os::raw::{c_char, c_int};
use std::ptr;

use crate::{sys, Error, Result};

/// A handle of the library, freed on drop.
#[derive(Debug)]
pub(crate) struct Handle<T> {
    raw: *mut T,
    free: unsafe extern "C" fn(*mut T),
}

// SAFETY: no handle is tied to a thread, and the library counts references atomically.
unsafe impl<T> Send for Handle<T> {}
// SAFETY: a shared `Handle` gives only a const pointer, through which the library changes nothing.
unsafe impl<T> Sync for Handle<T> {}

impl<T> Handle<T> {
    /// # Safety
    /// On success, `make` must store a live handle on which `free` may be called once.
    pub unsafe fn new(
        free: unsafe extern "C" fn(*mut T),
        make: impl FnOnce(*mut *mut T) -> sys::pb_status,
    ) -> Result<Self> {
        let mut raw = ptr::null_mut();
        Error::check(make(&mut raw))?;
        Ok(Self { raw, free })
    }

    pub fn get(&self) -> *const T {
        self.raw
    }

    pub fn get_mut(&mut self) -> *mut T {
        self.raw
    }
}

impl<T> Drop for Handle<T> {
    fn drop(&mut self) {
        // SAFETY: the constructors' callers promised it.
        unsafe { (self.free)(self.raw) }
    }
}

/// The number of elements in an array of this shape; None if it overflows.
fn element_count(shape: &[usize]) -> Option<usize> {
    if shape.contains(&0) {
        return Some(0);
    }
    shape
        .iter()
        .try_fold(1, |count, side| side.checked_mul(count))
}

/// The start of an input that has exactly this shape. The C API takes no lengths for inputs, so
/// every input but a list of points or matrices must pass through here.
pub(crate) fn input(name: &str, values: &[f64], shape: &[usize]) -> Result<*const f64> {
    if element_count(shape) == Some(values.len()) {
        return Ok(values.as_ptr());
    }
    let len = values.len();
    Err(Error::argument(format!(
        "The slice {name} has {len} numbers, but must have the shape {shape:?}."
    )))
}

/// An array of this shape, or an error where `vec!` would abort.
pub(crate) fn zeros<T: Clone + Default>(shape: &[usize]) -> Result<Vec<T>> {
    let mut values = Vec::new();
    match element_count(shape) {
        Some(len) if values.try_reserve_exact(len).is_ok() => {
            values.resize(len, T::default());
            Ok(values)
        }
        _ => Err(Error::new(
            sys::PB_ERROR_NO_MEMORY,
            format!("There is no memory for a result of the shape {shape:?}."),
        )),
    }
}

/// A number, or nested arrays of numbers, which C sees as `COUNT` scalars in a row.
pub(crate) trait Flat: Clone + Default {
    type Scalar;
    const COUNT: usize;
}

macro_rules! flat_scalars {
    ($($scalar:ty),*) => {$(
        impl Flat for $scalar {
            type Scalar = Self;
            const COUNT: usize = 1;
        }
    )*};
}
flat_scalars!(f32, f64, c_int);

impl<T: Flat, const N: usize> Flat for [T; N]
where
    Self: Default,
{
    type Scalar = T::Scalar;
    const COUNT: usize = N * T::COUNT;
}

/// A new array of this shape, which `fill` writes given its start and its length in scalars.
pub(crate) fn output<T: Flat>(
    shape: &[usize],
    fill: impl FnOnce(*mut T::Scalar, usize) -> sys::pb_status,
) -> Result<Vec<T>> {
    let mut values = zeros::<T>(shape)?;
    Error::check(fill(values.as_mut_ptr().cast(), values.len() * T::COUNT))?;
    Ok(values)
}

/// A degree, index or count as a C int. A cast would wrap a huge one into the valid range.
pub(crate) fn int(name: &str, value: usize) -> Result<c_int> {
    c_int::try_from(value).map_err(|_| Error::argument(format!("The {name} {value} is too large.")))
}

pub(crate) fn c_string(name: &str) -> Result<CString> {
    CString::new(name).map_err(|_| Error::argument(format!("The name {name:?} holds a NUL.")))
}

/// # Safety
/// `text` must point to a NUL-terminated string.
pub(crate) unsafe fn string(text: *const c_char) -> String {
    // SAFETY: the caller promised it.
    let text = unsafe { CStr::from_ptr(text) };
    text.to_string_lossy().into_owned()
}
