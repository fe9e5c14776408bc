use std::any::Any;
use std::fmt;
use std::ops::ControlFlow;
use std::os::raw::{c_int, c_void};
use std::panic::{self, AssertUnwindSafe};
use std::ptr;

use crate::ffi::{self, Handle};
use crate::{sys, Basis, Error, Result};

type Callback<'a> = Box<dyn FnMut(f64) -> ControlFlow<()> + 'a>;

/// Threads, a memory cap and progress, for one call.
///
/// ```
/// use polybasis::{Basis, ErrorKind, Group, Irreps, Options};
/// use std::ops::ControlFlow;
///
/// let options = Options::new().threads(2).progress(|_| ControlFlow::Break(()));
/// let result = Basis::with_options(&Group::new("I")?, 0..=200, Irreps::All, options);
/// assert_eq!(result.unwrap_err().kind(), ErrorKind::Cancelled);
/// # Ok::<(), polybasis::Error>(())
/// ```
#[derive(Default)]
#[must_use]
pub struct Options<'a> {
    pub(crate) threads: Option<usize>,
    memory_cap: Option<usize>,
    progress: Option<Callback<'a>>,
}

impl<'a> Options<'a> {
    /// A cap of 8 GiB and no progress callback. A basis then has one thread, and a grid or an
    /// accumulator has the threads of its basis.
    pub fn new() -> Self {
        Self::default()
    }

    /// The most threads to use; 0 means one for each processor. A basis keeps this number.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = Some(threads);
        self
    }

    /// The most bytes that the new handle may take.
    pub fn memory_cap(mut self, bytes: usize) -> Self {
        self.memory_cap = Some(bytes);
        self
    }

    /// Tells `callback` the share of the work that is done, on the caller's thread. `Break` cancels
    /// the call. So does a panic, which goes on once the library has cleaned up.
    pub fn progress(mut self, callback: impl FnMut(f64) -> ControlFlow<()> + 'a) -> Self {
        self.progress = Some(Box::new(callback));
        self
    }

    /// These options, with the threads of `basis` unless they set their own.
    pub(crate) fn for_basis(mut self, basis: &Basis) -> Self {
        self.threads = self.threads.or(basis.threads);
        self
    }

    /// Runs `call` with C options that live until it returns.
    pub(crate) fn apply<T>(
        self,
        call: impl FnOnce(*const sys::pb_options) -> Result<T>,
    ) -> Result<T> {
        let mut options = self.limits()?;
        let mut progress = match self.progress {
            Some(callback) => Progress {
                callback,
                panic: None,
            },
            None => return call(options.get()),
        };
        let user_data = ptr::addr_of_mut!(progress).cast();
        // SAFETY: the library uses `user_data` only during `call`, and only on this thread.
        let status =
            unsafe { sys::pb_options_set_progress(options.get_mut(), Some(report), user_data) };
        Error::check(status)?;
        let result = call(options.get());
        progress
            .panic
            .map_or(result, |panic| panic::resume_unwind(panic))
    }

    fn limits(&self) -> Result<Handle<sys::pb_options>> {
        // SAFETY: the options are new, and no one else has them.
        unsafe {
            let mut options = Handle::new(sys::pb_options_free, |out| sys::pb_options_new(out))?;
            if let Some(threads) = self.threads {
                let threads = ffi::int("number of threads", threads)?;
                Error::check(sys::pb_options_set_threads(options.get_mut(), threads))?;
            }
            if let Some(bytes) = self.memory_cap {
                Error::check(sys::pb_options_set_memory_cap(options.get_mut(), bytes))?;
            }
            Ok(options)
        }
    }
}

impl fmt::Debug for Options<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Options")
            .field("threads", &self.threads)
            .field("memory_cap", &self.memory_cap)
            .finish_non_exhaustive()
    }
}

/// A panic must not unwind through C, so it waits here.
struct Progress<'a> {
    callback: Callback<'a>,
    panic: Option<Box<dyn Any + Send>>,
}

unsafe extern "C" fn report(fraction: f64, user_data: *mut c_void) -> c_int {
    // SAFETY: `apply` passed a `Progress`, and leaves it alone while the library runs.
    let progress = unsafe { &mut *user_data.cast::<Progress>() };
    match panic::catch_unwind(AssertUnwindSafe(|| (progress.callback)(fraction))) {
        Ok(flow) => flow.is_break().into(),
        Err(panic) => {
            progress.panic = Some(panic);
            1
        }
    }
}
