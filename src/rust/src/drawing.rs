//! The entry points that draw from a law or a plan.

use extendr_api::prelude::*;
use extendr_ffi::SEXPTYPE;
use variates_engine::draw::{Cell, Job};
use variates_engine::simd::Path;
use variates_engine::uniform::Source;
use variates_engine::{Error, Result};

use crate::generator::Generator;
use crate::plan::{Compiled, Storage};
use crate::session::{Session, Uniforms, PATH};
use crate::{cache, r};

/// From this many draws on, set-up that speeds each draw pays.
pub const BULK: f64 = 20_000.0;
/// Labelled draws are made this many at a time, so that their codes take little memory.
const CODES: usize = 1 << 16;

/// A job that writes doubles or integers, whichever the result holds.
pub trait Writer {
    fn write<T: Cell>(&mut self, out: &mut [T]) -> Result<()>;
}

/// Allocates `count` numbers of the type that suits them, and has `writer` fill them in.
pub fn numbers(
    compiled: &Compiled,
    uniforms: &Uniforms,
    count: usize,
    writer: &mut impl Writer,
) -> Result<Robj> {
    let whole = !matches!(compiled.storage, Storage::Double);
    let fits =
        !matches!(compiled.storage, Storage::Count) && (compiled.ends_fit || !uniforms.is_given());
    if whole && fits {
        let mut result = r::allocate(SEXPTYPE::INTSXP, count)?;
        writer.write(result.as_integer_slice_mut().unwrap_or_default())?;
        return Ok(result);
    }
    let mut result = r::allocate(SEXPTYPE::REALSXP, count)?;
    let values = result.as_real_slice_mut().unwrap_or_default();
    writer.write(values)?;
    if whole && values.iter().all(|x| x.abs() <= f64::from(i32::MAX)) {
        let mut integers = r::allocate(SEXPTYPE::INTSXP, count)?;
        i32::store(PATH.get(), values, integers.as_integer_slice_mut().unwrap_or_default());
        return Ok(integers);
    }
    Ok(result)
}

struct Drawing<'a> {
    job: Job<'a>,
    session: Session<'a>,
    uniforms: &'a Uniforms,
}

impl Writer for Drawing<'_> {
    fn write<T: Cell>(&mut self, out: &mut [T]) -> Result<()> {
        let mut generator = self.session.generator;
        match self.uniforms.seekable()? {
            Some(source) => {
                self.job.in_parallel(&*source, self.uniforms.threads, &mut self.session, out)
            }
            None => self.job.in_order(&mut generator, &mut self.session, out),
        }
    }
}

impl Drawing<'_> {
    fn labels(&mut self, labels: &Robj, n: usize) -> Result<Robj> {
        let mut result = r::allocate(r::kind(labels), n)?;
        let seekable = self.uniforms.seekable()?;
        let mut source: Box<dyn Source> = match &seekable {
            Some(seekable) => seekable.at(0),
            None => Box::new(self.session.generator),
        };
        let mut codes = vec![0; n.min(CODES)];
        for start in (0..n.max(1)).step_by(CODES) {
            let codes = &mut codes[..CODES.min(n - start)];
            self.job.in_order(&mut *source, &mut self.session, codes)?;
            r::take(&mut result, start, labels, codes)?;
            variates_engine::host::Host::poll(&mut self.session)?;
        }
        Ok(result)
    }
}

fn draw(compiled: &Compiled, n: f64, uniforms: &Uniforms) -> Result<Robj> {
    let generator = &Generator::default();
    let width = compiled.sampler.width();
    if compiled.dimnames.is_some() && n > f64::from(i32::MAX) {
        return Err(Error::Input("`n` is too large: a matrix has at most 2147483647 rows.".into()));
    }
    let mut drawing = Drawing {
        job: Job { sampler: &*compiled.sampler, path: PATH.get(), antithetic: uniforms.antithetic },
        session: Session::new(&compiled.callbacks, generator, 1 << 18),
        uniforms,
    };
    let mut result = match &compiled.storage {
        Storage::Labels(labels) if width == 1 => drawing.labels(labels, n as usize)?,
        _ => numbers(compiled, uniforms, (n as usize).saturating_mul(width), &mut drawing)?,
    };
    generator.publish()?;
    if let Some(dimnames) = &compiled.dimnames {
        r::shape(&mut result, width, dimnames)?;
    }
    if let Some(like) = &compiled.like {
        r::take(&mut result, 0, like, &[])?;
    }
    Ok(result)
}

/// A plain whole number in `[least, 2^53]`.
fn plain_whole(x: &Robj, least: f64) -> Option<f64> {
    let value = x.as_real().or_else(|| x.as_integer().map(f64::from));
    value.filter(|&v| r::is_plain(x) && v >= least && v <= 2f64.powi(53) && v.fract() == 0.0)
}

/// A few draws from a law that is in the cache, with none of R's checks, which would take longer
/// than the draws. Anything out of the ordinary gives NULL, and R then takes the long way.
#[extendr]
fn draw_quickly(law: Robj, inverse: bool, n: Robj, seed: Robj, stream: Robj) -> Robj {
    let understood = || {
        let n = plain_whole(&n, 0.0).filter(|&n| n < BULK)?;
        let stream = plain_whole(&stream, 0.0)?;
        let seed = match seed.is_null() && stream == 0.0 {
            true => None,
            false => Some([plain_whole(&seed, -(2f64.powi(53)))?, stream]),
        };
        Some((cache::find(&law, inverse, false)?, n, Uniforms::seeded(seed)))
    };
    r::entry(|| {
        understood().map_or(Ok(Robj::default()), |(law, n, uniforms)| draw(&law, n, &uniforms))
    })
}

#[extendr]
fn draw_law(law: Robj, inverse: bool, n: f64, source: Robj) -> Robj {
    r::entry(|| {
        draw(&*cache::find_or_compile(&law, inverse, n >= BULK)?, n, &Uniforms::new(&source)?)
    })
}

#[extendr]
fn draw_plan(plan: Robj, n: f64, source: Robj) -> Robj {
    r::entry(|| draw(&Compiled::new(&plan, n >= BULK)?, n, &Uniforms::new(&source)?))
}

/// Switches to the named instruction set if this CPU has it, and returns the name of the one in use.
#[extendr]
fn simd_path(name: Robj) -> Robj {
    r::entry(|| {
        if let Some(path) = Path::available().find(|path| Some(path.name()) == name.as_str()) {
            PATH.set(path);
        }
        r::string(PATH.get().name())
    })
}

extendr_module! {
    mod drawing;
    fn draw_law;
    fn draw_plan;
    fn draw_quickly;
    fn simd_path;
}
