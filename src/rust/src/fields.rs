//! Reads the named lists that R hands over, trusting nothing about them.

use extendr_api::prelude::*;
use variates_engine::error::ensure;
use variates_engine::fit::table::Row;
use variates_engine::fit::table::Table;
use variates_engine::Result;

use crate::r;
pub use crate::record::damaged;

pub struct Fields(Vec<(&'static str, Robj)>);

pub fn doubles<'a>(x: &'a Robj, name: &str) -> Result<&'a [f64]> {
    if !x.is_real() {
        return Err(damaged(name));
    }
    r::expand(x)?;
    x.as_real_slice().ok_or_else(|| damaged(name))
}

impl Fields {
    pub fn new(list: &Robj) -> Result<Self> {
        let list = list.as_list().ok_or_else(|| damaged("plan"))?;
        Ok(Self(list.iter().collect()))
    }

    /// `None` for a field that is absent or NULL.
    pub fn find(&self, name: &str) -> Option<&Robj> {
        self.0.iter().find(|(key, value)| *key == name && !value.is_null()).map(|(_, value)| value)
    }

    pub fn get(&self, name: &str) -> Result<&Robj> {
        self.find(name).ok_or_else(|| damaged(name))
    }

    pub fn doubles(&self, name: &str) -> Result<&[f64]> {
        doubles(self.get(name)?, name)
    }

    pub fn array<const N: usize>(&self, name: &str) -> Result<[f64; N]> {
        self.doubles(name)?.try_into().map_err(|_| damaged(name))
    }

    pub fn number(&self, name: &str) -> Result<f64> {
        Ok(self.array::<1>(name)?[0])
    }

    /// False if absent.
    pub fn flag(&self, name: &str) -> bool {
        self.find(name).and_then(Robj::as_bool).unwrap_or(false)
    }

    pub fn text(&self, name: &str) -> Result<&str> {
        self.get(name)?.as_str().ok_or_else(|| damaged(name))
    }

    pub fn list(&self, name: &str) -> Result<Vec<Robj>> {
        Ok(self.get(name)?.as_list().ok_or_else(|| damaged(name))?.values().collect())
    }

    /// Doubles kept as little-endian bytes, which even `saveRDS(ascii = TRUE)` leaves exact.
    pub fn packed(&self, name: &str) -> Result<Vec<f64>> {
        let bytes = self.get(name)?.as_raw_slice().ok_or_else(|| damaged(name))?;
        let (words, rest) = bytes.as_chunks();
        ensure(rest.is_empty(), "its table is cut short")?;
        Ok(words.iter().map(|&word| f64::from_le_bytes(word)).collect())
    }

    /// The fields of a table of polynomials.
    pub fn table(&self) -> Result<Table> {
        let rows = self.packed("rows")?.as_chunks().0.iter().map(|&row| Row(row)).collect();
        Ok(Table {
            edges: self.packed("edges")?,
            rows,
            u_error: self.number("u_error").unwrap_or(0.0),
        })
    }
}

/// The edges, the rows and the u-error.
pub fn pack_table(table: &Table) -> Result<Robj> {
    let rows: Vec<f64> = table.rows.iter().flat_map(|row| row.0).collect();
    r::list(&[pack(&table.edges)?, pack(&rows)?, r::doubles(&[table.u_error])?])
}

/// The inverse of [`Fields::packed`].
pub fn pack(values: &[f64]) -> Result<Robj> {
    let mut raw = r::allocate(extendr_ffi::SEXPTYPE::RAWSXP, 8 * values.len())?;
    let words = raw.as_raw_slice_mut().unwrap_or_default().as_chunks_mut().0;
    for (word, value) in words.iter_mut().zip(values) {
        *word = value.to_le_bytes();
    }
    Ok(raw)
}

/// The values of an R function that must return `count` doubles.
pub fn call_for_doubles(function: &Robj, arguments: &[&[f64]], out: &mut [f64]) -> Result<()> {
    let arguments: Vec<Robj> = arguments.iter().map(|x| r::doubles(x)).collect::<Result<_>>()?;
    let value = r::call(function, &arguments.iter().collect::<Vec<_>>())?;
    let values = doubles(&value, "function")?;
    if values.len() != out.len() {
        return Err(variates_engine::Error::Function(
            "must return one value for each point.".into(),
        ));
    }
    out.copy_from_slice(values);
    Ok(())
}
