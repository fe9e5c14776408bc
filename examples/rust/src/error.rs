use std::fmt;

use crate::{ffi, sys};

/// The result of a call that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// The cause of a failure: a `pb_status`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A number is out of range, or an input has the wrong length.
    Argument,
    /// An output is too small.
    ShortBuffer,
    /// An input holds NaN or infinity.
    NotFinite,
    /// An allocation failed.
    NoMemory,
    /// The work needs more memory than the options allow.
    MemoryCap,
    /// The progress callback asked to stop.
    Cancelled,
    /// A thread could not be started.
    Thread,
    /// No group has this name.
    GroupName,
    /// A matrix is a mirror, or is not orthogonal.
    NotRotation,
    /// The matrices do not determine a finite group.
    NotGroup,
    /// A representation is not unitary.
    NotUnitary,
    /// A representation is reducible.
    Reducible,
    /// An irrep is essentially complex, and has no real form.
    ComplexIrrep,
    /// An irrep is pseudo-real, and has no real form.
    PseudoReal,
    /// The result would lie outside the span of the basis.
    NotClosed,
    /// LAPACK did not converge.
    Lapack,
    /// A file could not be read or written.
    Io,
    /// Stored data is malformed.
    Format,
    /// Data belongs to another group, frame or basis.
    Mismatch,
    /// A status of a later library; [`Error::status`] has its number.
    Other,
}

/// A failed call, with the library's sentence about its cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    status: sys::pb_status,
    message: String,
}

impl Error {
    pub(crate) fn new(status: sys::pb_status, message: String) -> Self {
        Self { status, message }
    }

    pub(crate) fn argument(message: String) -> Self {
        Self::new(sys::PB_ERROR_ARGUMENT, message)
    }

    /// Turns a status from [`sys`] into a `Result`. Call it at once, on the thread that got it.
    pub fn check(status: sys::pb_status) -> Result<()> {
        if status == sys::PB_OK {
            return Ok(());
        }
        // SAFETY: the text is valid until this thread's next failure, and is copied now.
        let message = unsafe { ffi::string(sys::pb_last_error()) };
        Err(Self::new(status, message))
    }

    /// The number that the C API gives this failure.
    pub fn status(&self) -> sys::pb_status {
        self.status
    }

    /// The cause, to match on.
    pub fn kind(&self) -> ErrorKind {
        match self.status {
            sys::PB_ERROR_ARGUMENT => ErrorKind::Argument,
            sys::PB_ERROR_SHORT_BUFFER => ErrorKind::ShortBuffer,
            sys::PB_ERROR_NOT_FINITE => ErrorKind::NotFinite,
            sys::PB_ERROR_NO_MEMORY => ErrorKind::NoMemory,
            sys::PB_ERROR_MEMORY_CAP => ErrorKind::MemoryCap,
            sys::PB_ERROR_CANCELLED => ErrorKind::Cancelled,
            sys::PB_ERROR_THREAD => ErrorKind::Thread,
            sys::PB_ERROR_GROUP_NAME => ErrorKind::GroupName,
            sys::PB_ERROR_NOT_ROTATION => ErrorKind::NotRotation,
            sys::PB_ERROR_NOT_GROUP => ErrorKind::NotGroup,
            sys::PB_ERROR_NOT_UNITARY => ErrorKind::NotUnitary,
            sys::PB_ERROR_REDUCIBLE => ErrorKind::Reducible,
            sys::PB_ERROR_COMPLEX_IRREP => ErrorKind::ComplexIrrep,
            sys::PB_ERROR_PSEUDO_REAL => ErrorKind::PseudoReal,
            sys::PB_ERROR_NOT_CLOSED => ErrorKind::NotClosed,
            sys::PB_ERROR_LAPACK => ErrorKind::Lapack,
            sys::PB_ERROR_IO => ErrorKind::Io,
            sys::PB_ERROR_FORMAT => ErrorKind::Format,
            sys::PB_ERROR_MISMATCH => ErrorKind::Mismatch,
            _ => ErrorKind::Other,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
