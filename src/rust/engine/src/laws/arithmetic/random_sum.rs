//! A random sum: a law of counts says how many independent terms are added.

use std::sync::Arc;

use super::by_parts::uniforms_of;
use super::closed::member;
use super::computation::{compute, with_work, Computation};
use super::derived::{if_tabulated, Derived, Operation};
use super::moments::product_or_zero;
use crate::core::sampler::refuse_nan;
use crate::core::uniform::{Source, Stream};
use crate::core::{no_cdf, widest, Law, Moments, Nature, Purpose, Sampler, Shape};
use crate::error::Short;
use crate::fit::measure::{Atoms, Work};
use crate::function::Context;
use crate::laws::family::Member;
use crate::numeric::column::Draws;
use crate::{Error, Result};

/// From here on the doubles skip whole numbers.
const MOST_TERMS: f64 = (1u64 << 53) as f64;
/// The uniforms that are mapped at a time: enough to hide the cost of a call to the host.
const BATCH: usize = 1 << 14;

/// With this many knots at uneven places, this many terms use up a table's whole budget. Finding that
/// out by trial takes half a minute, and a draw would have to wait for it.
const HOPELESS: (usize, f64) = (45, 4.0);

struct RandomSum {
    term: Arc<dyn Law>,
    count: Arc<dyn Law>,
}

impl Derived {
    pub fn random_sum(term: Arc<dyn Law>, count: Arc<dyn Law>) -> Result<Self> {
        let parts = [term.clone(), count.clone()];
        uniforms_of(parts.iter().map(|part| (part, 1)))?;
        let (own, counts) = (term.shape(), count.hull());
        let [lower, upper] = bounds(term.hull(), counts);
        let nature = match own.nature {
            _ if lower == upper => Nature::Discrete,
            Nature::Continuous if count.shape().nature == Nature::Unknown => Nature::Unknown,
            Nature::Continuous if counts[0] <= 0.0 => Nature::Mixed,
            nature => nature,
        };
        let shape = Shape { whole: own.whole, ..Shape::of(nature) };
        Ok(Self::new(RandomSum { term, count }, &parts, shape))
    }
}

fn bounds(term: [f64; 2], count: [f64; 2]) -> [f64; 2] {
    // No terms at all add up to 0, even if one term could be infinite.
    let corner = |n: f64, x: f64| if n <= 0.0 || x == 0.0 { [0.0; 2] } else { [n * x; 2] };
    widest(count.into_iter().flat_map(|n| term.map(|x| corner(n, x))))
}

/// Whether there are very many, and most pairs have a sum of their own, as they do not on a grid.
fn knots_multiply(knots: &[f64]) -> bool {
    let Some(knots) = knots.get(..HOPELESS.0) else { return false };
    let pairs = (0..knots.len()).flat_map(|i| (0..=i).map(move |j| (knots[i], knots[j])));
    let sums: Vec<[f64; 3]> = pairs.map(|(a, b)| [a + b, 1.0, a.abs() + b.abs()]).collect();
    10 * Atoms::gather(sums.clone(), 0.0).points.len() > 9 * sums.len()
}

fn check_count(x: f64) -> Result<()> {
    if x >= 0.0 && x.fract() == 0.0 {
        return Ok(());
    }
    Err(refuse_count(&format!("other values, such as {}", Short(x))))
}

fn refuse_count(values: &str) -> Error {
    Error::Input(format!(
        "`times` must be a law of counts (0, 1, 2, ...), but this one has {values}."
    ))
}

impl RandomSum {
    /// A Poisson count is the sum of many smaller ones, and doubling is cheaper than a long series.
    /// So are a binomial and a negative binomial. Gives the smaller count and the number of its copies.
    fn divided_count(&self, context: &Context) -> Option<(Arc<dyn Law>, u64)> {
        let count = Member::of(&*self.count)?;
        let (family, p) = (count.family(), count.point(context.draw(0)));
        let [mean, _] = family.moments(p)?;
        let copies_for = |size: f64| size.clamp(1.0, MOST_TERMS).log2().ceil().exp2();
        let (name, parameters, copies) = match family.facts().name {
            "pois" => ("pois", [Some(mean / copies_for(mean)), None, None], copies_for(mean)),
            "binom" if p[0] <= MOST_TERMS => ("bernoulli", [Some(p[1]), None, None], p[0]),
            "nbinom" => {
                let copies = copies_for(mean.min(p[0]));
                ("nbinom", [Some(p[0] / copies), None, Some(mean / copies)], copies)
            }
            _ => return None,
        };
        Some((Arc::new(member(context.path, name, parameters)?), copies as u64))
    }
}

impl Operation for RandomSum {
    fn parts(&self) -> Vec<&Arc<dyn Law>> {
        vec![&self.term, &self.count]
    }

    fn ends(&self, ends_of: &dyn Fn(&dyn Law) -> [f64; 2]) -> [f64; 2] {
        bounds(ends_of(&*self.term), ends_of(&*self.count))
    }

    fn compute(&self, context: &mut Context) -> Result<Computation> {
        let (count, copies) = self.divided_count(context).unwrap_or((self.count.clone(), 1));
        let count = compute(&count, context)?;
        let counts = &count.measure.atoms;
        if count.measure.continuous_ends().is_some() {
            return Err(refuse_count("other values"));
        }
        counts.points.iter().try_for_each(|&n| check_count(n))?;
        let term = compute(&self.term, context)?;
        let most_terms = counts.points.last().map_or(0.0, |most| most * copies as f64);
        if most_terms >= HOPELESS.1 && knots_multiply(term.measure.knots()) {
            return Err(no_cdf("it has too many jumps, peaks or values to tabulate"));
        }
        let add = |work: &mut Work| term.measure.compound(counts, work)?.times(copies, work);
        let mean_count = copies as f64 * counts.iter().map(|(n, mass)| n * mass).sum::<f64>();
        let reach = count.support.map(|n| if copies == 0 { 0.0 } else { n * copies as f64 });
        Ok(Computation::new(
            with_work(context, true, add)?,
            bounds(term.support, reach),
            true,
            mean_count * term.inherited_error + count.inherited_error,
        ))
    }

    fn moments(&self, whole: &Derived, context: &mut Context) -> Result<Moments> {
        let term = whole.moments_of(&*self.term, context)?;
        let count = whole.moments_of(&*self.count, context)?;
        let within = product_or_zero(count.mean, term.variance);
        let between = product_or_zero(count.variance, term.mean.map(|mean| mean * mean));
        Ok(Moments {
            mean: match count.mean {
                Some(0.0) => Some(0.0),
                _ => count.mean.zip(term.mean).map(|(n, mean)| n * mean),
            },
            variance: within.zip(between).map(|(within, between)| within + between),
        })
    }

    /// A draw takes one uniform, and inverts it if there is a table.
    fn sampler(
        &self,
        whole: &Derived,
        context: &mut Context,
        purpose: Purpose,
    ) -> Result<Box<dyn Sampler>> {
        let own = Purpose { steady: true, ..purpose };
        if let Some(law) = if_tabulated(whole.resolved(context))? {
            return law.sampler(context, Purpose { inverse: true, ..own });
        }
        let Shape { period, periodic, .. } = whole.shape();
        Ok(Box::new(TermByTerm {
            term: self.term.clone().sampler(context, own)?,
            count: self.count.clone().sampler(context, own)?,
            period: if periodic { period } else { usize::MAX },
        }))
    }
}

/// Draws a count and adds that many terms. Their uniforms come from streams that the draw's own
/// uniform seeds, so this too is a fixed map from one uniform to a value.
struct TermByTerm {
    term: Box<dyn Sampler>,
    count: Box<dyn Sampler>,
    period: usize,
}

impl TermByTerm {
    /// Adds `copies(row)` draws of `sampler` to each of `out`, in order and a batch at a time. Each
    /// `role` has a stream of its own.
    fn add_draws(
        &self,
        context: &mut Context,
        (sampler, role): (&dyn Sampler, u64),
        (u, copies): (&[f64], impl Fn(usize) -> u64),
        out: &mut [f64],
    ) -> Result<()> {
        let each = sampler.uniforms();
        let room = (BATCH / each).max(1);
        let (mut rows, mut uniforms) = (Vec::new(), Vec::new());
        let mut flush = |context: &mut Context, rows: &mut Vec<usize>, uniforms: &mut Vec<f64>| {
            let draws: Vec<usize> = rows.iter().map(|&row| context.draw(row)).collect();
            let mut values = vec![0.0; rows.len()];
            let own = &mut Context { interior: true, ..context.with(Draws::Listed(&draws)) };
            sampler.map(own, uniforms, &mut values)?;
            rows.drain(..).zip(values).for_each(|(row, x)| out[row] += x);
            uniforms.clear();
            Ok(())
        };
        for (row, u) in u.iter().enumerate() {
            let number = 2 * (context.draw(row) % self.period) as u64 + role;
            let (mut stream, mut left) = (Stream::new(u.to_bits() as i64, number), copies(row));
            while left > 0 {
                let (taken, start) = (left.min((room - rows.len()) as u64), uniforms.len());
                rows.resize(rows.len() + taken as usize, row);
                uniforms.resize(rows.len() * each, 0.0);
                stream.fill(context.path, &mut uniforms[start..])?;
                left -= taken;
                if rows.len() == room {
                    context.host.poll()?;
                    flush(context, &mut rows, &mut uniforms)?;
                }
            }
        }
        if rows.is_empty() {
            return Ok(());
        }
        flush(context, &mut rows, &mut uniforms)
    }
}

impl Sampler for TermByTerm {
    fn map(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        let mut counts = vec![0.0; u.len()];
        self.add_draws(context, (&*self.count, 0), (u, |_| 1), &mut counts)?;
        counts.iter().try_for_each(|&n| check_count(n))?;
        if let Some(&n) = counts.iter().find(|&&n| n > MOST_TERMS) {
            return Err(refuse_count(&format!(
                "values too large to count to, such as {}",
                Short(n)
            )));
        }
        out.fill(0.0);
        self.add_draws(context, (&*self.term, 1), (u, |row| counts[row] as u64), out)?;
        refuse_nan(out)
    }

    fn calls_back(&self) -> bool {
        self.term.calls_back() || self.count.calls_back()
    }
}
