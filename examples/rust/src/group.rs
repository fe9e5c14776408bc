use std::os::raw::c_int;
use std::sync::Arc;

use crate::ffi::{self, Handle};
use crate::{sys, Error, Result, Rotation};

/// A finite point group in a frame. Clones share it.
///
/// ```
/// let group = polybasis::Group::new("relion:I")?;
/// assert_eq!((group.name().as_str(), group.order()), ("I:222r", 60));
/// let dims: Vec<_> = group.irreps().map(|irrep| irrep.dim()).collect();
/// assert_eq!(dims, [1, 3, 3, 4, 5]);
/// # Ok::<(), polybasis::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Group(Arc<Handle<sys::pb_group>>);

impl Group {
    fn owning(handle: Handle<sys::pb_group>) -> Self {
        Self(Arc::new(handle))
    }

    /// Makes a group by name, such as "C5", "Oh" or "relion:I". A bare "I" or "T" is the paper's
    /// frame, **not** RELION's.
    pub fn new(name: &str) -> Result<Self> {
        let name = ffi::c_string(name)?;
        // SAFETY: the name ends in NUL.
        unsafe {
            Handle::new(sys::pb_group_free, |out| {
                sys::pb_group_new(name.as_ptr(), out)
            })
        }
        .map(Self::owning)
    }

    /// Makes the exact group that `matrices` generate. They may be rounded to four decimals.
    pub fn from_rotations(matrices: &[Rotation]) -> Result<Self> {
        // SAFETY: the count is that of the slice.
        unsafe {
            Handle::new(sys::pb_group_free, |out| {
                sys::pb_group_from_rotations(matrices.len(), matrices.as_ptr().cast(), out)
            })
        }
        .map(Self::owning)
    }

    /// As [`Group::from_rotations`], but the matrices may be improper too.
    pub fn from_matrices(matrices: &[Rotation]) -> Result<Self> {
        // SAFETY: the count is that of the slice.
        unsafe {
            Handle::new(sys::pb_group_free, |out| {
                sys::pb_group_from_matrices(matrices.len(), matrices.as_ptr().cast(), out)
            })
        }
        .map(Self::owning)
    }

    /// The group of an object turned by `rotation`.
    pub fn turned(&self, rotation: &Rotation) -> Result<Self> {
        // SAFETY: a rotation is nine doubles.
        unsafe {
            Handle::new(sys::pb_group_free, |out| {
                sys::pb_group_turn(self.as_ptr(), rotation.as_ptr().cast(), out)
            })
        }
        .map(Self::owning)
    }

    /// The handle, for calls through [`sys`]. Do not free it.
    pub fn as_ptr(&self) -> *const sys::pb_group {
        self.0.get()
    }

    /// The group's own name, with its frame.
    pub fn name(&self) -> String {
        // SAFETY: a live group has a name.
        unsafe { ffi::string(sys::pb_group_name(self.as_ptr())) }
    }

    /// The number of elements.
    pub fn order(&self) -> usize {
        // SAFETY: the group is live.
        unsafe { sys::pb_group_order(self.as_ptr()) as usize }
    }

    /// The elements' matrices, identity first.
    pub fn rotations(&self) -> Result<Vec<Rotation>> {
        // SAFETY: the length is that of the output.
        ffi::output(&[self.order()], |out, len| unsafe {
            sys::pb_group_rotations(self.as_ptr(), out, len)
        })
    }

    /// The rotation that takes the standard frame to this one.
    pub fn frame(&self) -> Result<Rotation> {
        let mut frame = Rotation::default();
        // SAFETY: a rotation is nine doubles.
        Error::check(unsafe { sys::pb_group_frame(self.as_ptr(), frame.as_mut_ptr().cast(), 9) })?;
        Ok(frame)
    }

    /// The irreps over the reals, the trivial one first.
    pub fn irreps(&self) -> impl ExactSizeIterator<Item = Irrep<'_>> {
        // SAFETY: the group is live.
        let count = unsafe { sys::pb_irrep_count(self.as_ptr()) };
        (0..count).map(|index| Irrep { group: self, index })
    }

    /// Finds an irrep by its Mulliken symbol, in any letter case.
    pub fn irrep(&self, name: &str) -> Result<Irrep<'_>> {
        let name = ffi::c_string(name)?;
        let mut index = 0;
        // SAFETY: the name ends in NUL.
        Error::check(unsafe { sys::pb_irrep_find(self.as_ptr(), name.as_ptr(), &mut index) })?;
        Ok(Irrep { group: self, index })
    }
}

/// One of a group's irreps over the reals.
#[derive(Clone, Copy, Debug)]
pub struct Irrep<'a> {
    group: &'a Group,
    index: c_int,
}

impl Irrep<'_> {
    /// The number by which other calls know this irrep.
    pub fn index(&self) -> usize {
        self.index as usize
    }

    /// The Mulliken symbol, such as "T1".
    pub fn name(&self) -> String {
        // SAFETY: the index is one of the group's, so it has a name.
        unsafe { ffi::string(sys::pb_irrep_name(self.group.as_ptr(), self.index)) }
    }

    /// The dimension d.
    pub fn dim(&self) -> usize {
        // SAFETY: the group is live.
        unsafe { sys::pb_irrep_dim(self.group.as_ptr(), self.index) as usize }
    }

    /// The number of copies among the harmonics of a degree; None above the highest degree.
    pub fn multiplicity(&self, degree: usize) -> Option<usize> {
        let degree = degree.try_into().ok()?;
        // SAFETY: the group is live.
        let copies = unsafe { sys::pb_irrep_multiplicity(self.group.as_ptr(), self.index, degree) };
        copies.try_into().ok()
    }

    /// The orthogonal matrices Γ(g), `[order][d][d]`.
    pub fn matrices(&self) -> Result<Vec<f64>> {
        let shape = [self.group.order(), self.dim(), self.dim()];
        // SAFETY: the length is that of the output.
        ffi::output(&shape, |out, len| unsafe {
            sys::pb_real_irreps(self.group.as_ptr(), self.index, out, len)
        })
    }
}
