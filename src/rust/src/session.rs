//! How the engine reaches R during one call.

use std::cell::Cell;

use variates_engine::function::Context;
use variates_engine::function::Host;
use variates_engine::function::Question;
use variates_engine::numeric::column::Column;
use variates_engine::numeric::simd::Path;
use variates_engine::Result;

use crate::generator::Generator;
use crate::r;
use variates_engine::function::restarting;

thread_local! {
    pub static PATH: Cell<Path> = Cell::new(Path::fastest());
/// The size of the tables that laws have worked out since the cache last took note.
pub static TABLE_BYTES: Cell<usize> = const { Cell::new(0) };
}

pub struct Session<'a> {
    pub generator: &'a Generator,
    /// The values that functions may return between two collections of R's young garbage. Left to
    /// itself, R lets their temporaries pile up to 64 MB and more.
    collect_every: usize,
    uncollected: usize,
}

impl<'a> Session<'a> {
    pub fn new(generator: &'a Generator, collect_every: usize) -> Self {
        Self { generator, collect_every, uncollected: 0 }
    }
}

impl Host for Session<'_> {
    fn note_evaluations(&mut self, count: usize) -> Result<()> {
        self.uncollected += count;
        if self.uncollected >= self.collect_every {
            self.uncollected = 0;
            r::call_helper(c"collect_young", &[])?;
        }
        Ok(())
    }

    fn note_table(&mut self, bytes: usize) {
        TABLE_BYTES.set(TABLE_BYTES.get() + bytes);
    }

    fn warn_of_accuracy(&mut self, message: &str, u_error: f64) -> Result<()> {
        self.generator.publish()?;
        let arguments = [r::string(message)?, r::doubles(&[u_error])?];
        r::call_helper(c"signal_accuracy", &arguments.each_ref()).map(drop)
    }

    fn poll(&mut self) -> Result<()> {
        self.generator.publish()?;
        r::poll()
    }

    fn reference(
        &mut self,
        name: &str,
        parameters: &[Column],
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        r::reference(name, parameters, question, x, out)
    }
}

/// Runs `work`, which takes no uniforms, with R as its host.
pub fn with_context<T>(work: impl FnOnce(&mut Context) -> Result<T>) -> Result<T> {
    work(&mut Context::new(PATH.get(), &mut Session::new(&Generator::default(), 1 << 20)))
}

/// As [`with_context`], for work that has no effects beyond its value and so can start again.
pub fn with_restarts<T>(mut work: impl FnMut(&mut Context) -> Result<T>) -> Result<T> {
    with_context(|context| restarting(|| work(context)))
}
