//! Reads R's objects in place. A call for one draw takes about as long as protecting a handful of
//! objects would, and the arguments of a call, with all that they hold, are protected already.
//!
//! Each `unsafe` block reads an object that the lifetime keeps alive, after checking its type.

use std::ffi::{c_char, c_int, CStr};
use std::marker::PhantomData;
use std::sync::Arc;

use extendr_api::prelude::{GetSexp, Robj};
use extendr_ffi::{self as ffi, Rboolean, SEXP, SEXPTYPE};
use variates_engine::numeric::column::{Numbers, Store, Values};
use variates_engine::Result;

use super::{done, object, Registered};

/// Up to this many numbers, copying them is quicker than holding on to their vector.
const FEW: usize = 256;

/// Laid out as `numbers` in `guard.c`. With no data, they count from `first` by `step`.
#[repr(C)]
struct Found {
    data: *const u8,
    first: f64,
    step: f64,
}

#[allow(improper_ctypes)]
extern "C" {
    fn variates_numbers(vector: SEXP, found: *mut Found, expand: c_int) -> SEXP;
    fn variates_few(values: *const f64, count: usize, as_integers: c_int) -> SEXP;
    fn variates_option(name: *const c_char) -> SEXP;
    fn Rf_inherits(x: SEXP, class: *const c_char) -> Rboolean;
    static R_NamesSymbol: SEXP;
    static R_DimSymbol: SEXP;
}

#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct View<'a>(SEXP, PhantomData<&'a Robj>);

impl<'a> From<&'a Robj> for View<'a> {
    fn from(x: &'a Robj) -> Self {
        Self(unsafe { x.get() }, PhantomData)
    }
}

/// Reads an option, which lasts only until R next runs.
pub fn option<T>(name: &CStr, read: impl FnOnce(View) -> T) -> Result<T> {
    let value = unsafe { variates_option(name.as_ptr()) };
    done(value).map(|()| read(View(value, PhantomData)))
}

impl<'a> View<'a> {
    pub fn null() -> Self {
        Self(unsafe { ffi::R_NilValue }, PhantomData)
    }

    pub fn to_robj(self) -> Robj {
        unsafe { Robj::from_sexp(self.0) }
    }

    /// Tells objects apart without looking inside them.
    pub fn address(self) -> usize {
        self.0 as usize
    }

    pub fn kind(self) -> SEXPTYPE {
        unsafe { ffi::TYPEOF(self.0) }
    }

    pub fn is_null(self) -> bool {
        self.kind() == SEXPTYPE::NILSXP
    }

    /// `None` for NULL.
    pub fn given(self) -> Option<Self> {
        (!self.is_null()).then_some(self)
    }

    pub fn count(self) -> usize {
        unsafe { ffi::Rf_xlength(self.0) as usize }
    }

    pub fn has_class(self) -> bool {
        unsafe { ffi::Rf_isObject(self.0) != Rboolean::FALSE }
    }

    pub fn inherits(self, class: &CStr) -> bool {
        self.has_class() && unsafe { Rf_inherits(self.0, class.as_ptr()) != Rboolean::FALSE }
    }

    pub fn is_law(self) -> bool {
        self.inherits(c"variates_law")
    }

    /// Of a vector, since R would have to allocate the names of anything else.
    fn attribute(self, symbol: SEXP) -> Self {
        use SEXPTYPE::{INTSXP, LGLSXP, REALSXP, STRSXP, VECSXP};
        match self.kind() {
            LGLSXP | INTSXP | REALSXP | STRSXP | VECSXP => {
                Self(unsafe { ffi::Rf_getAttrib(self.0, symbol) }, PhantomData)
            }
            _ => Self::null(),
        }
    }

    pub fn names(self) -> Self {
        self.attribute(unsafe { R_NamesSymbol })
    }

    pub fn dimensions(self) -> impl Iterator<Item = usize> + 'a {
        let dim = self.attribute(unsafe { R_DimSymbol });
        (0..dim.count()).map(move |i| dim.number_at(i).unwrap_or(0.0) as usize)
    }

    /// Whether it has no class, names or dimensions.
    pub fn is_bare(self) -> bool {
        !self.has_class() && self.names().is_null() && self.dimensions().next().is_none()
    }

    /// Whether it is numeric or logical, with no class.
    pub fn is_numbers(self) -> bool {
        matches!(self.kind(), SEXPTYPE::REALSXP | SEXPTYPE::INTSXP | SEXPTYPE::LGLSXP)
            && !self.has_class()
    }

    pub fn number_at(self, i: usize) -> Option<f64> {
        let whole = |x: i32| Numbers::Integers(&[x]).get(0);
        match self.kind() {
            _ if i >= self.count() => None,
            SEXPTYPE::REALSXP => Some(unsafe { ffi::REAL_ELT(self.0, i as isize) }),
            SEXPTYPE::INTSXP => Some(whole(unsafe { ffi::INTEGER_ELT(self.0, i as isize) })),
            SEXPTYPE::LGLSXP => Some(whole(unsafe { ffi::LOGICAL_ELT(self.0, i as isize) })),
            _ => None,
        }
    }

    /// A lone double or integer with no class.
    pub fn number(self) -> Option<f64> {
        self.number_at(0)
            .filter(|_| self.count() == 1 && self.kind() != SEXPTYPE::LGLSXP && !self.has_class())
    }

    /// A lone TRUE or FALSE.
    pub fn flag(self) -> Option<bool> {
        let is_flag = |x: &f64| self.count() == 1 && self.kind() == SEXPTYPE::LGLSXP && !x.is_nan();
        self.number_at(0).filter(is_flag).map(|x| x != 0.0)
    }

    fn bytes_at(self, i: usize) -> Option<&'a [u8]> {
        (self.kind() == SEXPTYPE::STRSXP && i < self.count()).then(|| unsafe {
            let text = ffi::STRING_ELT(self.0, i as isize);
            std::slice::from_raw_parts(ffi::R_CHAR(text).cast(), ffi::Rf_xlength(text) as usize)
        })
    }

    /// Text that is not UTF-8 reads as a question mark.
    pub fn text_at(self, i: usize) -> Option<&'a str> {
        self.bytes_at(i).map(|bytes| std::str::from_utf8(bytes).unwrap_or("?"))
    }

    pub fn text(self) -> Option<&'a str> {
        self.text_at(0).filter(|_| self.count() == 1)
    }

    /// Those of a list, and none of anything else.
    pub fn elements(self) -> impl ExactSizeIterator<Item = Self> + Clone + 'a {
        let count = if self.kind() == SEXPTYPE::VECSXP { self.count() } else { 0 };
        (0..count).map(move |i| Self(unsafe { ffi::VECTOR_ELT(self.0, i as isize) }, PhantomData))
    }

    pub fn named_elements(self) -> impl Iterator<Item = (&'a str, Robj)> {
        let names = self.names();
        self.elements().enumerate().map(move |(i, x)| (names.text_at(i).unwrap_or(""), x.to_robj()))
    }

    /// NULL if the list has no such element.
    pub fn field(self, name: &str) -> Self {
        let names = self.names();
        let place = (0..names.count()).find(|&i| names.bytes_at(i) == Some(name.as_bytes()));
        place.and_then(|i| self.elements().nth(i)).unwrap_or(Self::null())
    }

    /// A copy of the numbers, or `None` if it holds none.
    pub fn to_vec(self) -> Result<Option<Vec<f64>>> {
        if self.count() <= FEW {
            return Ok((0..self.count())
                .map(|i| self.number_at(i))
                .collect::<Option<_>>()
                .filter(|_| self.is_numbers()));
        }
        let copy = |held: Held| (0..self.count()).map(|i| held.numbers.get(i)).collect();
        Ok(self.hold(false)?.map(copy))
    }

    /// The numbers, which are not copied if they are many. `None` if it holds none.
    pub fn to_values(self) -> Result<Option<Values>> {
        Ok(match self.count() {
            0 => None,
            1 => self.number_at(0).map(Values::Fixed),
            2..=FEW => self.to_vec()?.map(Values::from),
            _ => self.hold(false)?.map(|held| Values::Stored(Arc::new(held))),
        })
    }

    /// With `expand`, a compact sequence is written out.
    pub fn hold(self, expand: bool) -> Result<Option<Held>> {
        if !self.is_numbers() {
            return Ok(None);
        }
        let (mut found, len) =
            (Found { data: std::ptr::null(), first: 0.0, step: 0.0 }, self.count());
        let owners = object(unsafe { variates_numbers(self.0, &mut found, expand.into()) })?;
        let Found { data, first, step } = found;
        // The data stay where they are for as long as their owners are held, and R copies a vector
        // that is held before it changes it.
        let numbers = match self.kind() {
            _ if len == 0 => Numbers::Doubles(&[]),
            _ if data.is_null() => Numbers::Sequence { first, step, len },
            SEXPTYPE::REALSXP => {
                Numbers::Doubles(unsafe { std::slice::from_raw_parts(data.cast(), len) })
            }
            _ => Numbers::Integers(unsafe { std::slice::from_raw_parts(data.cast(), len) }),
        };
        Ok(Some(Held { numbers, _owners: Registered::new(owners) }))
    }
}

/// The numbers of one of R's vectors, safe to read on any thread and across calls of R.
pub struct Held {
    /// Lent out only for as long as `self` lives.
    numbers: Numbers<'static>,
    _owners: Registered,
}

impl Store for Held {
    fn numbers(&self) -> Numbers<'_> {
        self.numbers
    }
}

/// A copy of a few numbers, which nothing protects. It is null if R is jumping.
pub fn few(values: &[f64], as_integers: bool) -> SEXP {
    unsafe { variates_few(values.as_ptr(), values.len(), as_integers.into()) }
}
