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
}

impl Host for Session<'_> {
    fn call(&mut self, callback: Callback, arguments: &[&[f64]], out: &mut [f64]) -> Result<()> {
        self.generator.publish()?;
        call_for_doubles(&self.callbacks[callback.0], arguments, out)?;
        r::poll()
    }

    fn poll(&mut self) -> Result<()> {
        self.generator.publish()?;
        r::poll()
    }
}

/// The choice that `uniform_source()` describes in R. NULL is R's generator with no options.
pub struct Uniforms(Option<Fields>);

impl Uniforms {
    pub fn new(source: &Robj) -> Result<Self> {
        Ok(Self(if source.is_null() { None } else { Some(Fields::new(source)?) }))
    }

    pub fn antithetic(&self) -> bool {
        self.0.as_ref().is_some_and(|fields| fields.flag("antithetic"))
    }

    pub fn is_given(&self) -> bool {
        self.0.as_ref().is_some_and(|fields| fields.find("u").is_some())
    }

    pub fn threads(&self) -> usize {
        self.0.as_ref().and_then(|fields| fields.number("threads").ok()).map_or(1, |n| n as usize)
    }

    /// `None` for R's generator.
    pub fn seekable(&self) -> Result<Option<Box<dyn Seekable + '_>>> {
        Ok(match &self.0 {
            Some(fields) if self.is_given() => Some(Box::new(Given::new(
                fields.doubles("u")?,
                fields.number("columns")? as usize,
            )?)),
            Some(fields) if fields.find("seed").is_some() => {
                let [seed, stream] = fields.array("seed")?;
                Some(Box::new(Stream::new(seed as i64, stream as u64)))
            }
            _ => None,
        })
    }
}
