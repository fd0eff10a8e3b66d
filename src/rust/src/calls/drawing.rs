//! The one route from a call to its draws: what it names becomes a law, the law a sampler, and that
//! fills the result.

use std::rc::Rc;

use extendr_api::prelude::*;
use extendr_ffi::SEXPTYPE;
use variates_engine::core::uniform::Source;
use variates_engine::core::Purpose;
use variates_engine::draw::{Cell, Job};
use variates_engine::function::Host;
use variates_engine::laws::family;
use variates_engine::numeric::scratch::Scratch;
use variates_engine::numeric::simd::Path;
use variates_engine::{Error, Result};

use crate::arguments::Uniforms;
use crate::cache;
use crate::calls::frame;
use crate::generator::Generator;
use crate::r::{self, View};
use crate::read;
use crate::read::named;
use crate::ready::{Ready, Storage};
use crate::record::damaged;
use crate::session::{with_context, with_restarts, Session, PATH};

/// Labelled draws are made this many at a time, so that their codes take little memory.
const CODES: usize = 1 << 16;
/// Up to this many plain numbers, copying them is quicker than protecting a vector to write them in.
pub const FEW: usize = 256;

/// For a law or a draft.
fn make_ready(law: View, purpose: Purpose) -> Result<Ready> {
    if law.field("numbered").flag() == Some(true) {
        let sampler = with_restarts(|c| {
            read::mixture(law.field("mixture"), 0)?.composition(c, purpose, true)
        })?;
        return Ok(Ready {
            dimnames: Some(Robj::default()),
            ..Ready::plain(Box::new(sampler), Storage::of(law))
        });
    }
    let is_matrix = law.field("type").text() == Some("multivariate");
    let read = read::part(law, 0)?;
    Ok(Ready {
        sampler: with_restarts(|context| read.clone().sampler(context, purpose))?,
        storage: Storage::of(law),
        dimnames: is_matrix.then(|| law.field("dimnames").to_robj()),
        columns: if is_matrix { frame::columns_of(law)? } else { None },
        like: read::like(law)?,
    })
}

/// The sampler of a law object for about so many draws, which is kept from call to call.
pub fn ready(law: View, inverse: bool, draws: f64) -> Result<Rc<Ready>> {
    cache::check(law, || "dist".into())?;
    cache::ready(law, inverse, draws, |purpose| make_ready(law, purpose))
}

/// A job that writes doubles or integers, whichever the result holds. It may be run again.
pub trait Writer {
    fn write<T: Cell>(&mut self, out: &mut [T]) -> Result<()>;
}

/// What a call that draws returns.
pub enum Drawn {
    Vector(Robj),
    /// Plain numbers, and whether to return them as integers.
    Few(Scratch, bool),
}

fn fit_integers(values: &[f64]) -> bool {
    values.iter().fold(true, |all, x| all & (x.abs() <= f64::from(i32::MAX)))
}

/// Allocates `count` numbers of the type that suits them, and has `writer` fill them in. `generator`
/// is R's, if the uniforms come from there.
pub fn numbers(
    storage: &Storage,
    generator: Option<&Generator>,
    count: usize,
    writer: &mut impl Writer,
) -> Result<Robj> {
    let whole = !matches!(storage, Storage::Double);
    // Whole numbers nearly always fit. If one does not, the call starts again with doubles.
    let start = generator.filter(|_| whole).map(Generator::rewindable).transpose()?;
    if whole && start.as_ref().is_none_or(Option::is_some) {
        let mut result = r::allocate(SEXPTYPE::INTSXP, count)?;
        match (
            writer.write(result.as_integer_slice_mut().unwrap_or_default()),
            generator.zip(start.flatten()),
        ) {
            (Err(Error::Overflow), Some((generator, start))) => generator.restore(&start)?,
            (Err(Error::Overflow), None) => {}
            (outcome, _) => return outcome.map(|()| result),
        }
    }
    let mut result = r::allocate(SEXPTYPE::REALSXP, count)?;
    let values = result.as_real_slice_mut().unwrap_or_default();
    writer.write(values)?;
    if !whole || !fit_integers(values) {
        return Ok(result);
    }
    let mut integers = r::allocate(SEXPTYPE::INTSXP, count)?;
    i32::store(PATH.get(), values, integers.as_integer_slice_mut().unwrap_or_default());
    Ok(integers)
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
        for first in (0..n.max(1)).step_by(CODES) {
            let codes = &mut codes[..CODES.min(n - first)];
            Job { first, ..self.job }.in_order(&mut *source, &mut self.session, codes)?;
            r::take(&mut result, first, labels, codes)?;
            self.session.poll()?;
        }
        Ok(result)
    }
}

fn fill(ready: &Ready, n: f64, uniforms: &Uniforms) -> Result<Drawn> {
    let generator = &Generator::default();
    let width = ready.sampler.width();
    if ready.dimnames.is_some() && n > f64::from(i32::MAX) {
        return Err(Error::Input("`n` is too large: a matrix has at most 2147483647 rows.".into()));
    }
    let mut drawing = Drawing {
        job: Job { antithetic: uniforms.antithetic, ..Job::new(&*ready.sampler, PATH.get()) },
        session: Session::new(generator, 1 << 18),
        uniforms,
    };
    if let Some(columns) = &ready.columns {
        let frame = frame::draw(columns, n as usize, drawing.job, &mut drawing.session, uniforms)?;
        return generator.publish().map(|()| Drawn::Vector(frame));
    }
    let mut result = match &ready.storage {
        Storage::Labels(labels) if width == 1 => drawing.labels(labels, n as usize)?,
        storage if n <= FEW as f64 && ready.dimnames.is_none() && ready.like.is_none() => {
            let mut values = Scratch::new(n as usize * width);
            drawing.write(&mut values)?;
            generator.publish()?;
            let as_integers = matches!(storage, Storage::Whole) && fit_integers(&values);
            return Ok(Drawn::Few(values, as_integers));
        }
        storage => {
            let count = (n as usize).saturating_mul(width);
            numbers(storage, uniforms.is_generator().then_some(generator), count, &mut drawing)?
        }
    };
    generator.publish()?;
    if let Some(dimnames) = &ready.dimnames {
        r::shape(&mut result, width, dimnames)?;
    }
    if let Some(like) = &ready.like {
        r::take(&mut result, 0, like, &[])?;
    }
    Ok(Drawn::Vector(result))
}

/// `dist` is a law, a draft, or the name of a built-in family whose `arguments` come with it.
pub fn draw(
    n: View,
    dist: View,
    arguments: View,
    inverse: bool,
    source: [View; 4],
) -> Result<Drawn> {
    let uniforms = &Uniforms::from_arguments(source)?;
    // How many uniforms a draw takes is known only once there is a sampler.
    let rough = uniforms.rough_draws(n)?;
    let purpose = Purpose { inverse, draws: rough, steady: false };
    let (kept, made);
    let chosen = if let Some(name) = dist.text() {
        let family = family::named(name).ok_or_else(|| damaged("family"))?;
        let law = named::Arguments::new(family, arguments)?.bounded_law()?;
        let storage = if law.shape().whole { Storage::Whole } else { Storage::Double };
        made = Ready::plain(with_context(|context| law.sampler(context, purpose))?, storage);
        &made
    } else if dist.is_law() {
        if arguments.count() > 0 {
            r::call_helper(
                c"refuse_extra",
                &[&arguments.to_robj(), &r::string("a law already has its parameters")?],
            )?;
        }
        kept = ready(dist, inverse, rough)?;
        &*kept
    } else {
        made = make_ready(dist, purpose)?;
        &made
    };
    fill(chosen, uniforms.draws(n, rough, chosen.sampler.uniforms())?, uniforms)
}

/// Fails unless the list that `uniform_source()` makes in R is a source.
#[extendr]
fn check_source(source: Robj) -> Robj {
    r::entry(|| Uniforms::new(&source).map(|_| source.clone()))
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
    fn check_source;
    fn simd_path;
}
