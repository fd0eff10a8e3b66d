//! The arguments that the drawing functions share. What is plain is read in place. Anything else goes
//! to the R function that converts it or says what is wrong with it.

use std::ffi::CStr;

use extendr_api::Robj;
use extendr_ffi::SEXPTYPE;
use variates_engine::core::uniform::{Given, Seekable, Stream};
use variates_engine::numeric::column::{Numbers, Store, Values};
use variates_engine::{Error, Result};

use crate::r::{self, Held, View};
use crate::record::damaged;

/// From here on, the doubles skip whole numbers.
const TWO_53: f64 = 9_007_199_254_740_992.0;

/// Calls one of the package's R functions on `x`, which may be anything, and its name.
fn convert(helper: &CStr, x: View, name: &str) -> Result<Robj> {
    r::call_helper(helper, &[&x.to_robj(), &r::string(name)?])
}

/// As [`convert`], for a function that gives one number.
fn convert_number(helper: &CStr, x: View, name: &str) -> Result<f64> {
    View::from(&convert(helper, x, name)?).number().ok_or_else(|| damaged(name))
}

/// Whether it is a vector of numbers, or a matrix of them with one row or column.
fn is_column(x: View) -> bool {
    x.is_numbers() && x.dimensions().filter(|&extent| extent > 1).count() <= 1
}

/// Numbers that recycle over the draws.
pub fn values(x: View, name: &str) -> Result<Values> {
    let values = match is_column(x) {
        true => x.to_values()?,
        false => View::from(&convert(c"as_numbers", x, name)?).to_values()?,
    };
    values.ok_or_else(|| Error::Input(format!("`{name}` is empty. Give at least one value.")))
}

/// A copy of a vector of numbers.
pub fn numbers(x: View, name: &str) -> Result<Vec<f64>> {
    let numbers = match is_column(x) {
        true => x.to_vec()?,
        false => View::from(&convert(c"as_numbers", x, name)?).to_vec()?,
    };
    numbers.ok_or_else(|| damaged(name))
}

fn whole_within(x: View, least: f64, most: f64) -> Option<f64> {
    x.number().filter(|&x| x >= least && x <= most && x == x as i64 as f64)
}

fn count(n: View) -> Result<f64> {
    whole_within(n, 0.0, TWO_53 / 2.0).map_or_else(|| convert_number(c"as_count", n, "n"), Ok)
}

fn key(x: View, name: &str, least: f64) -> Result<f64> {
    whole_within(x, least, TWO_53).map_or_else(|| convert_number(c"as_key", x, name), Ok)
}

fn threads() -> Result<usize> {
    let plain = r::option(c"variates.threads", |x| {
        whole_within(x, 1.0, 1024.0).or(x.is_null().then_some(2.0))
    })?;
    plain.map_or_else(
        || r::call_helper(c"refuse_threads", &[]).and(Err(Error::Host)),
        |count| Ok(count as usize),
    )
}

enum Origin {
    Generator,
    /// The seed and the stream.
    Seed(i64, u64),
    /// The caller's uniforms and their number of columns.
    Given(Held, usize),
}

/// Where the uniforms of a call come from.
pub struct Uniforms {
    origin: Origin,
    pub antithetic: bool,
    pub threads: usize,
}

impl Uniforms {
    pub fn from_arguments([u, seed, stream, antithetic]: [View; 4]) -> Result<Self> {
        let antithetic = match antithetic.flag() {
            Some(flag) => flag,
            None => {
                View::from(&convert(c"as_flag", antithetic, "antithetic")?).flag() == Some(true)
            }
        };
        let stream = stream.given().map_or(Ok(0.0), |stream| key(stream, "stream", 0.0))?;
        let origin = match (u.given(), seed.given()) {
            (Some(_), Some(_)) => {
                return Err(Error::Input(
                    "`u` and `seed` are both given. Give one source of uniforms.".into(),
                ))
            }
            (_, Some(seed)) => Origin::Seed(key(seed, "seed", -TWO_53)? as i64, stream as u64),
            _ if stream != 0.0 => return Err(Error::Input(
                "`stream` picks one of the streams of a `seed`. Give `seed` too, or leave it out."
                    .into(),
            )),
            (Some(u), _) if u.kind() == SEXPTYPE::REALSXP && !u.has_class() => given(u)?,
            (Some(u), _) => given(View::from(&convert(c"as_uniforms", u, "u")?))?,
            (None, None) => Origin::Generator,
        };
        let threads = if let Origin::Generator = origin { 1 } else { threads()? };
        Ok(Self { origin, antithetic, threads })
    }

    /// From the list that `uniform_source()` makes in R.
    pub fn new(source: &Robj) -> Result<Self> {
        let source = View::from(source);
        Self::from_arguments(["u", "seed", "stream", "antithetic"].map(|name| source.field(name)))
    }

    pub fn is_generator(&self) -> bool {
        matches!(self.origin, Origin::Generator)
    }

    /// `None` for R's generator. Fails if the caller's own are out of range.
    pub fn seekable(&self) -> Result<Option<Box<dyn Seekable + '_>>> {
        Ok(match &self.origin {
            Origin::Generator => None,
            &Origin::Seed(seed, stream) => Some(Box::new(Stream::new(seed, stream))),
            Origin::Given(u, columns) => match u.numbers() {
                Numbers::Doubles(u) => Some(Box::new(Given::new(u, *columns)?)),
                _ => return Err(damaged("u")),
            },
        })
    }

    /// The number of draws, or with only `u` the most that it could be.
    pub fn rough_draws(&self, n: View) -> Result<f64> {
        match &self.origin {
            Origin::Given(u, columns) if n.is_null() => Ok((u.numbers().count() / columns.max(&1)
                * (1 + usize::from(self.antithetic)))
                as f64),
            _ => count(n),
        }
    }

    /// The number of draws, given [`Self::rough_draws`] and that each takes `k` uniforms.
    pub fn draws(&self, n: View, rough: f64, k: usize) -> Result<f64> {
        let Origin::Given(u, columns) = &self.origin else { return Ok(rough) };
        let (len, per_row) = (u.numbers().count(), 1 + usize::from(self.antithetic));
        let takes = format!("each draw takes {k} uniform{}", if k == 1 { "" } else { "s" });
        let refuse = |message| Err(Error::Input(message));
        if *columns != 1 && *columns != k {
            return refuse(format!(
                "`u` has {columns} columns, but {takes}. Give one column for each."
            ));
        }
        if k == 0 || !len.is_multiple_of(k) {
            return refuse(format!("`u` has {len} values, but {takes}. Give a multiple of {k}."));
        }
        let n = if n.is_null() { (len / k * per_row) as f64 } else { rough };
        let needed = (n / per_row as f64).ceil() * k as f64;
        if needed != len as f64 {
            let mirrors = if self.antithetic { " or mirrors the last" } else { "" };
            return refuse(format!(
                "`u` has {len} values, but `n` = {n} needs {needed}: {takes}{mirrors}. Give that \
                 many, or leave `n` out."
            ));
        }
        Ok(n)
    }
}

fn given(u: View) -> Result<Origin> {
    let columns = u.dimensions().nth(1).unwrap_or(1);
    Ok(Origin::Given(u.hold(true)?.ok_or_else(|| damaged("u"))?, columns))
}
