//! Chooses how to draw from a law by inversion: directly, or from a table if the draws pay for one.

use std::sync::Arc;

use super::quantile::{typed_edge, whole_numbers};
use super::{complete, Law, Nature, Purpose, Tabulated, SEARCH_COST};
use crate::core::sampler::{Discrete, Grouped};
use crate::core::Sampler;
use crate::function::Context;
use crate::numeric::column::{Draws, Values};
use crate::numeric::probability::Scale;
use crate::Result;

// Rough times in nanoseconds, which with [`super::Shape::cost`] decide whether a table pays.
/// A draw from a table.
const LOOK_UP: f64 = 2.0;
/// Making a table of polynomials.
const POLYNOMIALS: f64 = 1000.0 * (SEARCH_COST - LOOK_UP);
/// Making a table of steps, and each value in it.
const STEPS: [f64; 2] = [3000.0, 250.0];
/// The most values in a table of steps, which then takes about 6 MB.
const MOST_STEPS: f64 = (1 << 17) as f64;
/// Past so many sets of parameters, their tables would take too much memory.
const MOST_TABLES: usize = 64;
/// A law object with no kernel has a table for each set of parameters, if there are only so many.
const MOST_STEADY_TABLES: usize = 16;

struct Direct(Arc<dyn Law>);

pub(crate) fn direct(law: Arc<dyn Law>) -> Box<dyn Sampler> {
    Box::new(Direct(law))
}

impl Sampler for Direct {
    fn map(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        self.0.invert(context, u, out)
    }

    fn calls_back(&self) -> bool {
        self.0.shape().cost >= SEARCH_COST
    }

    fn direct_law(&self) -> Option<&dyn Law> {
        Some(&*self.0)
    }
}

/// A table, with its law for the uniforms outside `covered` and for any that it maps to NaN.
pub(crate) struct Completed<T> {
    pub table: T,
    /// Neither end is included.
    pub covered: [f64; 2],
    /// Whether the table has a value for every uniform that a generator can give.
    pub is_whole: bool,
    pub law: Arc<dyn Law>,
}

impl<T: Sampler> Sampler for Completed<T> {
    fn map(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        self.table.map(context, u, out)?;
        if context.interior && self.is_whole {
            return Ok(());
        }
        let [from, to] = self.covered;
        let missed = move |u: f64, x: f64| (u <= from) | (u >= to) | x.is_nan();
        let count = vectorize!(context.path, {
            u.iter().zip(&*out).map(|(&u, &x)| u64::from(missed(u, x))).sum::<u64>()
        });
        if count == 0 {
            return Ok(());
        }
        out.iter_mut().zip(u).filter(|(x, &u)| missed(u, **x)).for_each(|(x, _)| *x = f64::NAN);
        // A continuous kernel rounds in its own way, and might step back from the table's last value.
        complete(context, u, out, |context, u, out| match self.law.shape().nature {
            Nature::Discrete => self.law.invert(context, u, out),
            _ => self.law.quantile(context, u, Scale::LOWER, out),
        })
    }

    fn calls_back(&self) -> bool {
        self.table.calls_back()
    }
}

pub fn inverse_sampler(
    law: Arc<dyn Law>,
    context: &mut Context,
    purpose: Purpose,
) -> Result<Box<dyn Sampler>> {
    let shape = law.shape();
    let draws = purpose.draws / shape.period as f64;
    let saving = draws * (shape.cost - LOOK_UP);
    let stepped = shape.nature == Nature::Discrete;
    // A table of steps is exact, so only polynomials could make the values depend on their number.
    let pays = match (stepped, purpose.steady) {
        (true, _) => saving > 2.0 * STEPS[0] && (shape.period == 1 || draws >= Purpose::BULK),
        (false, true) => shape.cost >= SEARCH_COST && shape.period <= MOST_STEADY_TABLES,
        (false, false) => saving >= POLYNOMIALS && (shape.period == 1 || draws >= Purpose::BULK),
    };
    if !pays || !shape.periodic || shape.period > MOST_TABLES {
        return Ok(direct(law));
    }
    let purpose = Purpose { draws, ..purpose };
    let mut table = |draw: usize| {
        let context = &mut context.with(Draws::Same(draw));
        if !stepped {
            let Some(table) = law.inverse_table(context)? else { return Ok(direct(law.clone())) };
            return Tabulated::new(law.clone(), table, law.ends(draw)).by_table(context, purpose);
        }
        let most = ((saving - STEPS[0]) / STEPS[1]).min(MOST_STEPS / shape.period as f64);
        match likely_values(&*law, context, draws, most)? {
            Some(values) => steps(law.clone(), context, &values, purpose),
            None => Ok(direct(law.clone())),
        }
    };
    if shape.period == 1 {
        return table(0);
    }
    let tables = (0..shape.period).map(table).collect::<Result<_>>()?;
    Ok(Box::new(Grouped::new(tables, Values::places(shape.period))?))
}

/// The values that so many draws are likely to take, or failing that most of them.
fn likely_values(
    law: &dyn Law,
    context: &mut Context,
    draws: f64,
    most: f64,
) -> Result<Option<Vec<f64>>> {
    if !law.shape().whole || law.shape().gaps {
        return law.atoms(context, most);
    }
    for tail in [0.1 / draws, 0.01] {
        let mut ends = [0.0; 2];
        law.invert(context, &[tail, 1.0 - tail], &mut ends)?;
        if let Some(values) = whole_numbers(ends, most) {
            return Ok(Some(values));
        }
    }
    Ok(None)
}

/// A guide table of `values`, which are neighbours among the law's own.
fn steps(
    law: Arc<dyn Law>,
    context: &mut Context,
    values: &[f64],
    purpose: Purpose,
) -> Result<Box<dyn Sampler>> {
    let Some(first) = values.first() else { return Ok(direct(law)) };
    let x = [&[first.next_down()], values].concat();
    let mut edges = vec![0.0; x.len()];
    law.cdf(context, &x, Scale::LOWER, &mut edges)?;
    if edges.iter().any(|edge| edge.is_nan()) {
        return Ok(direct(law));
    }
    let (slack, mut highest) = (law.shape().slack, 0.0);
    for edge in &mut edges {
        highest = typed_edge(*edge, slack).clamp(highest, 1.0);
        *edge = highest;
    }
    let covered = [edges.remove(0), highest];
    edges[values.len() - 1] = 1.0;
    let table = Discrete::new(edges, values, purpose.is_bulk())?;
    Ok(Box::new(Completed { table, covered, is_whole: false, law }))
}
