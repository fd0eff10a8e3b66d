//! Draws as a data frame, each column in its own type.
//!
//! The rows are drawn a run at a time as doubles and then stored, so that only the result is large.

use extendr_api::prelude::*;
use extendr_ffi::SEXPTYPE;
use variates_engine::core::uniform::{Seekable, Source};
use variates_engine::draw::{Cell, Job};
use variates_engine::error::ensure;
use variates_engine::function::Host;
use variates_engine::Result;

use crate::arguments::Uniforms;
use crate::r::{self, View};
use crate::session::{Session, PATH};

/// Values in a run on one thread, which stay in the cache, and on several, which need work enough.
const RUN: usize = 1 << 15;
const SHARED_RUN: usize = 1 << 21;

struct Column {
    values: Robj,
    /// The vector that the draws are positions in.
    labels: Option<Robj>,
    /// A value whose class the column takes.
    like: Option<Robj>,
}

impl Column {
    fn new(kind: View, n: usize) -> Result<Self> {
        let [labels, like] =
            ["labels", "like"].map(|name| kind.field(name).given().map(View::to_robj));
        let kind = match (&labels, kind.field("storage").text()) {
            (Some(labels), _) => r::kind(labels),
            (_, Some("double")) => SEXPTYPE::REALSXP,
            _ => SEXPTYPE::INTSXP,
        };
        Ok(Self { values: r::allocate(kind, n)?, labels, like })
    }

    fn store(&mut self, first: usize, values: &[f64]) -> Result<()> {
        let rows = first..first + values.len();
        if let Some(labels) = &self.labels {
            let mut codes = vec![0; values.len()];
            i32::store(PATH.get(), values, &mut codes);
            return r::take(&mut self.values, first, labels, &codes);
        }
        if let Some(integers) = self.values.as_integer_slice_mut() {
            if values.iter().fold(true, |fit, x| fit & (x.abs() <= f64::from(i32::MAX))) {
                i32::store(PATH.get(), values, &mut integers[rows]);
                return Ok(());
            }
            // Counts are integers only while all of them fit.
            let mut wider = r::allocate(SEXPTYPE::REALSXP, self.values.len())?;
            let so_far = &self.values.as_integer_slice().unwrap_or_default()[..first];
            let doubles = wider.as_real_slice_mut().unwrap_or_default();
            doubles.iter_mut().zip(so_far).for_each(|(to, &x)| *to = f64::from(x));
            self.values = wider;
        }
        self.values.as_real_slice_mut().unwrap_or_default()[rows].copy_from_slice(values);
        Ok(())
    }

    fn finish(mut self) -> Result<Robj> {
        if let Some(like) = &self.like {
            r::take(&mut self.values, 0, like, &[])?;
        }
        Ok(self.values)
    }
}

/// A named list with each column's `storage`, `labels` and `like`, if the law's draws are a frame.
pub fn columns_of(law: View) -> Result<Option<Robj>> {
    Ok(Some(r::call_helper(c"columns_of", &[&law.to_robj()])?).filter(|types| !types.is_null()))
}

/// The uniforms from a position on.
struct Later<'a>(&'a dyn Seekable, u64);

impl Seekable for Later<'_> {
    fn at(&self, position: u64) -> Box<dyn Source + '_> {
        self.0.at(self.1 + position)
    }
}

/// `types` is from [`columns_of`].
pub fn draw(
    types: &Robj,
    n: usize,
    job: Job,
    session: &mut Session,
    uniforms: &Uniforms,
) -> Result<Robj> {
    let each = View::from(types).elements().map(|kind| Column::new(kind, n));
    let mut columns = each.collect::<Result<Vec<_>>>()?;
    let width = job.sampler.width();
    ensure(columns.len() == width, "its columns do not match its draws")?;
    let (seekable, mut generator) = (uniforms.seekable()?, session.generator);
    let shared = seekable.is_some() && uniforms.threads > 1 && n * width >= SHARED_RUN / 2;
    // An even number, so that no run splits an antithetic pair.
    let run = (if shared { SHARED_RUN } else { RUN } / width).max(1).next_multiple_of(128);
    let mut values = vec![0.0; run.min(n) * width];
    for first in (0..n.max(1)).step_by(run) {
        let (job, rows) = (Job { first, ..job }, run.min(n - first));
        let values = &mut values[..rows * width];
        match &seekable {
            Some(all) => {
                let used = (first >> u32::from(job.antithetic)) * job.sampler.uniforms();
                job.in_parallel(&Later(&**all, used as u64), uniforms.threads, session, values)?;
            }
            None => job.in_order(&mut generator, session, values)?,
        }
        for (j, column) in columns.iter_mut().enumerate() {
            column.store(first, &values[j * rows..][..rows])?;
        }
        session.poll()?;
    }
    let columns = columns.into_iter().map(Column::finish).collect::<Result<Vec<_>>>()?;
    r::call_helper(c"as_frame", &[&r::list(&columns)?, types])
}
