#![doc = include_str!("../README.md")]
#![warn(missing_docs, missing_debug_implementations)]
#![deny(unsafe_op_in_unsafe_fn)]

mod basis;
mod error;
mod expansion;
mod ffi;
mod grid;
mod group;
mod options;
mod stats;
pub mod sys;

pub use basis::{Basis, Harmonics, Irreps, Label};
pub use error::{Error, ErrorKind, Result};
pub use grid::Grid;
pub use group::{Group, Irrep};
pub use options::Options;
pub use stats::{Covariance, Stats};

/// A direction (x, y, z), of any finite length.
pub type Point = [f64; 3];

/// An active rotation matrix, row by row.
pub type Rotation = [[f64; 3]; 3];

/// The version of the library that is loaded.
///
/// ```
/// assert!(polybasis::version().starts_with("1."));
/// ```
pub fn version() -> String {
    // SAFETY: the library returns a static string.
    unsafe { ffi::string(sys::pb_version()) }
}
