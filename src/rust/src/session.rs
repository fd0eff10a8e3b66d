//! One call that draws: where its uniforms come from, and how the engine reaches R meanwhile.

use std::cell::Cell;

use extendr_api::prelude::*;
use variates_engine::host::{Callback, Host};
use variates_engine::simd::Path;
use variates_engine::uniform::{Given, Seekable, Stream};
use variates_engine::{Error, Result};

use crate::fields::{self, Fields};
use crate::generator::Generator;
use crate::r;

thread_local! {
    pub static PATH: Cell<Path> = Cell::new(Path::fastest());
}

/// The values of an R function that must return `count` doubles.
pub fn call_for_doubles(function: &Robj, arguments: &[&[f64]], out: &mut [f64]) -> Result<()> {
    let arguments: Vec<Robj> = arguments.iter().map(|x| r::doubles(x)).collect::<Result<_>>()?;
    let value = r::call(function, &arguments.iter().collect::<Vec<_>>())?;
    let values = fields::doubles(&value, "function")?;
    if values.len() != out.len() {
        return Err(Error::Function("must return one value for each point.".into()));
    }
    out.copy_from_slice(values);
    Ok(())
}

pub struct Session<'a> {
    pub callbacks: &'a [Robj],
    pub generator: &'a Generator,
    /// The values that functions may return between two collections of R's young garbage. Left to
    /// itself, R lets their temporaries pile up to 64 MB and more.
    collect_every: usize,
    uncollected: usize,
}

impl<'a> Session<'a> {
    pub fn new(callbacks: &'a [Robj], generator: &'a Generator, collect_every: usize) -> Self {
        Self { callbacks, generator, collect_every, uncollected: 0 }
    }
}

impl Host for Session<'_> {
    fn call(&mut self, callback: Callback, arguments: &[&[f64]], out: &mut [f64]) -> Result<()> {
        self.generator.publish()?;
        call_for_doubles(&self.callbacks[callback.0], arguments, out)?;
        self.uncollected += out.len();
        if self.uncollected >= self.collect_every {
            self.uncollected = 0;
            r::call_helper(c"collect_young", &[])?;
        }
        r::poll()
    }

    fn poll(&mut self) -> Result<()> {
        self.generator.publish()?;
        r::poll()
    }
}

/// The choice that `uniform_source()` describes in R. NULL is R's generator with no options.
pub struct Uniforms {
    /// The caller's uniforms and their number of columns.
    given: Option<(Robj, usize)>,
    /// The seed and the stream.
    seed: Option<[f64; 2]>,
    pub antithetic: bool,
    pub threads: usize,
}

impl Uniforms {
    /// R's generator if there is no seed.
    pub fn seeded(seed: Option<[f64; 2]>) -> Self {
        Self { given: None, seed, antithetic: false, threads: 1 }
    }

    pub fn new(source: &Robj) -> Result<Self> {
        if source.is_null() {
            return Ok(Self::seeded(None));
        }
        let fields = Fields::new(source)?;
        let count = |name| fields.number(name).map_or(1, |count| count as usize);
        Ok(Self {
            given: fields.find("u").map(|u| (u.clone(), count("columns"))),
            seed: fields.find("seed").map(|_| fields.array("seed")).transpose()?,
            antithetic: fields.flag("antithetic"),
            threads: count("threads"),
        })
    }

    pub fn is_given(&self) -> bool {
        self.given.is_some()
    }

    /// `None` for R's generator.
    pub fn seekable(&self) -> Result<Option<Box<dyn Seekable + '_>>> {
        Ok(match (&self.given, self.seed) {
            (Some((u, columns)), _) => {
                Some(Box::new(Given::new(fields::doubles(u, "u")?, *columns)?))
            }
            (_, Some([seed, stream])) => Some(Box::new(Stream::new(seed as i64, stream as u64))),
            _ => None,
        })
    }
}
