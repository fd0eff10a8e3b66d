//! Named lists, which are all that crosses the boundary: a law, a request and an answer are each one.

use extendr_api::Robj;
use extendr_ffi::SEXPTYPE;
use variates_engine::error::ensure;
use variates_engine::fit::table::{Row, Table};
use variates_engine::numeric::column::Values;
use variates_engine::{Error, Result};

use crate::r::{self, View};

pub fn damaged(name: &str) -> Error {
    Error::Input(format!("The law is damaged: its `{name}` is missing or of the wrong type."))
}

/// Reads a named list, trusting nothing about it. A field that is NULL counts as absent.
#[derive(Clone, Copy)]
pub struct Record<'a>(pub View<'a>);

impl<'a> From<&'a Robj> for Record<'a> {
    fn from(list: &'a Robj) -> Self {
        Self(list.into())
    }
}

impl<'a> Record<'a> {
    pub fn find(self, name: &str) -> Option<View<'a>> {
        self.0.field(name).given()
    }

    pub fn has(self, name: &str) -> bool {
        self.find(name).is_some()
    }

    pub fn get(self, name: &str) -> Result<View<'a>> {
        self.find(name).ok_or_else(|| damaged(name))
    }

    /// A list inside it. If there is none, that has no fields.
    pub fn inner(self, name: &str) -> Self {
        Self(self.0.field(name))
    }

    /// False if absent.
    pub fn flag(self, name: &str) -> bool {
        self.0.field(name).flag() == Some(true)
    }

    pub fn text(self, name: &str) -> Result<&'a str> {
        self.0.field(name).text().ok_or_else(|| damaged(name))
    }

    pub fn number(self, name: &str) -> Result<f64> {
        self.0.field(name).number().ok_or_else(|| damaged(name))
    }

    /// None at all if absent.
    pub fn doubles(self, name: &str) -> Result<Vec<f64>> {
        self.find(name).map_or(Ok(Vec::new()), |x| x.to_vec()?.ok_or_else(|| damaged(name)))
    }

    pub fn array<const N: usize>(self, name: &str) -> Result<[f64; N]> {
        self.doubles(name)?.try_into().map_err(|_| damaged(name))
    }

    /// One or more numbers, which are not copied if they are many.
    pub fn values(self, name: &str) -> Result<Values> {
        self.0.field(name).to_values()?.ok_or_else(|| damaged(name))
    }

    /// See [`Packed`].
    pub fn packed(self, name: &str) -> Result<Vec<f64>> {
        let raw = self.get(name)?.to_robj();
        let (words, rest) = raw.as_raw_slice().ok_or_else(|| damaged(name))?.as_chunks();
        ensure(rest.is_empty(), "its table is cut short")?;
        Ok(words.iter().map(|&word| f64::from_le_bytes(word)).collect())
    }

    /// A table of polynomials, if it has one of this name.
    pub fn table(self, name: &str) -> Result<Option<Table>> {
        let Some(table) = self.find(name).map(Self) else { return Ok(None) };
        let rows = table.packed("rows")?.as_chunks().0.iter().map(|&row| Row(row)).collect();
        let u_error = table.number("u_error").unwrap_or(0.0);
        Ok(Some(Table { edges: table.packed("edges")?, rows, u_error }))
    }
}

/// What can be the value of a field.
pub trait ToR {
    fn to_r(&self) -> Result<Robj>;
}

/// The named list of `name: value` pairs, as a `Result<Robj>`. `None` gives NULL.
macro_rules! record {
    ($($name:ident: $value:expr),* $(,)?) => {
        (|| {
            #[allow(unused_imports)] // The caller may have it already.
            use $crate::record::ToR as _;
            let values = [$(($value).to_r()?),*];
            $crate::r::named_list(concat!($(stringify!($name), "\0"),*), &values)
        })()
    };
}

/// Doubles kept as little-endian bytes, which even `saveRDS(ascii = TRUE)` leaves exact.
pub struct Packed<'a>(pub &'a [f64]);

impl ToR for Packed<'_> {
    fn to_r(&self) -> Result<Robj> {
        let mut raw = r::allocate(SEXPTYPE::RAWSXP, 8 * self.0.len())?;
        let words = raw.as_raw_slice_mut().unwrap_or_default().as_chunks_mut().0;
        words.iter_mut().zip(self.0).for_each(|(word, value)| *word = value.to_le_bytes());
        Ok(raw)
    }
}

impl ToR for Table {
    fn to_r(&self) -> Result<Robj> {
        let rows: Vec<f64> = self.rows.iter().flat_map(|row| row.0).collect();
        record!(edges: Packed(&self.edges), rows: Packed(&rows), u_error: self.u_error)
    }
}

impl ToR for Robj {
    fn to_r(&self) -> Result<Robj> {
        Ok(self.clone())
    }
}

impl ToR for View<'_> {
    fn to_r(&self) -> Result<Robj> {
        Ok(self.to_robj())
    }
}

impl ToR for bool {
    fn to_r(&self) -> Result<Robj> {
        r::flag(*self)
    }
}

impl ToR for f64 {
    fn to_r(&self) -> Result<Robj> {
        r::doubles(&[*self])
    }
}

impl ToR for usize {
    fn to_r(&self) -> Result<Robj> {
        (*self as f64).to_r()
    }
}

impl ToR for str {
    fn to_r(&self) -> Result<Robj> {
        r::string(self)
    }
}

impl ToR for [f64] {
    fn to_r(&self) -> Result<Robj> {
        r::doubles(self)
    }
}

/// `None` is NA.
impl ToR for [Option<f64>] {
    fn to_r(&self) -> Result<Robj> {
        r::doubles(&self.iter().map(|x| x.unwrap_or_else(r::missing)).collect::<Vec<_>>())
    }
}

/// A list without names, for things of one kind.
impl ToR for [Robj] {
    fn to_r(&self) -> Result<Robj> {
        r::list(self)
    }
}

impl<T: ToR + ?Sized> ToR for &T {
    fn to_r(&self) -> Result<Robj> {
        T::to_r(self)
    }
}

impl<T: ToR> ToR for Option<T> {
    fn to_r(&self) -> Result<Robj> {
        self.as_ref().map_or(Ok(Robj::default()), T::to_r)
    }
}
