//! The textbook loop, run in batches: trial `t` takes uniform `2t - 1` for its proposal and uniform
//! `2t` for its verdict.

use fearless_simd::prelude::*;

use super::ratio::{is_sound, Ratio};
use crate::core::uniform::Source;
use crate::core::Sampler;
use crate::draw::{Cell, CALLBACK_BLOCK};
use crate::function::{Asking, Context};
use crate::numeric::scratch::Scratch;
use crate::{Error, Result};

/// The trials that a record keeps.
pub const TRACED: usize = 10_000;
/// The target is called on a whole batch. All else goes by pieces that stay in the first cache.
const PIECE: usize = 1024;

pub struct Trials<'a> {
    pub proposal: &'a dyn Sampler,
    /// `None` if the proposal is the target, so that every trial is accepted.
    pub ratio: Option<Ratio<'a>>,
    /// Is told before each batch how many have been accepted.
    pub progress: Option<&'a dyn Fn(f64) -> Result<()>>,
    pub most_trials: f64,
    /// Whether a batch may take uniforms that it ends up not needing.
    pub may_overdraw: bool,
}

#[derive(Debug, PartialEq)]
pub enum Ending {
    Complete,
    /// The ratio at `y` is negative, NaN or above 1.
    BadRatio {
        y: f64,
        ratio: f64,
    },
    /// The trials have run out, or surely would.
    Hopeless,
}

#[derive(Default)]
pub struct Record {
    pub trials: u64,
    pub accepted: usize,
    /// The sum of the ratios, which estimates the acceptance rate even when nothing was accepted.
    pub ratio_sum: f64,
    /// The trials used of the last batch, if it was not used up.
    pub used_of_last: Option<usize>,
    /// With details: the trials that each draw took, and `[y, u, accepted]` for the first trials.
    pub trials_per_draw: Vec<f64>,
    pub trace: Vec<[f64; 3]>,
    since_last: f64,
}

impl Record {
    fn note(&mut self, y: &[f64], u: &[f64], ratios: &[f64]) {
        for ((&y, &u), &ratio) in y.iter().zip(u).zip(ratios) {
            self.since_last += 1.0;
            if u < ratio {
                self.trials_per_draw.push(std::mem::take(&mut self.since_last));
            }
            if self.trace.len() < TRACED {
                self.trace.push([y, u, f64::from(u < ratio)]);
            }
        }
    }
}

/// Copies uniform `SIDE` of each pair.
#[inline(always)]
fn split<const SIDE: usize>(pairs: &[[f64; 2]], out: &mut [f64]) {
    out.iter_mut().zip(pairs).for_each(|(u, pair)| *u = pair[SIDE]);
}

#[inline(always)]
fn total(values: &[f64]) -> f64 {
    let (groups, rest) = values.as_chunks::<8>();
    let mut sums = [0.0; 8];
    for group in groups {
        sums.iter_mut().zip(group).for_each(|(sum, value)| *sum += value);
    }
    sums.iter().chain(rest).sum()
}

/// Packs the accepted `y` into `kept`, and counts them.
#[inline(always)]
fn pack<S: Simd>(simd: S, [y, u, ratios]: [&[f64]; 3], kept: &mut [f64]) -> usize {
    let (mut count, mut done) = (0, 0);
    // Only the widest vectors have an instruction for it.
    if S::f64s::LEN == 8 {
        let groups = y.chunks_exact(8).zip(u.chunks_exact(8)).zip(ratios.chunks_exact(8));
        for ((y, u), ratios) in groups {
            let accepted = S::f64s::from_slice(simd, u).simd_lt(S::f64s::from_slice(simd, ratios));
            S::f64s::from_slice(simd, y).compress(accepted).store_slice(&mut kept[count..][..8]);
            count += accepted.to_bitmask().count_ones() as usize;
            done += 8;
        }
    }
    for ((&y, u), ratio) in y[done..].iter().zip(&u[done..]).zip(&ratios[done..]) {
        kept[count] = y;
        count += usize::from(u < ratio);
    }
    count
}

impl Trials<'_> {
    fn batch_size(&self, record: &Record, wanted: usize) -> usize {
        let rate = (record.ratio_sum + 1.0) / (record.trials as f64 + 1.0);
        let likely =
            if self.may_overdraw { 1.05 * wanted as f64 / rate + 16.0 } else { wanted as f64 };
        let allowed = self.most_trials - record.trials as f64;
        (likely.min(allowed) as usize).min(CALLBACK_BLOCK)
    }

    /// Whether the trials left are too few even at a rate that the record all but rules out.
    fn is_hopeless(&self, record: &Record, wanted: usize) -> bool {
        let generous = |count: f64| count + 8.0 * count.sqrt() + 30.0;
        let rate = generous(record.accepted as f64) / record.trials as f64;
        record.trials >= 100_000
            && generous(rate * (self.most_trials - record.trials as f64)) < wanted as f64
    }

    pub fn run<T: Cell>(
        &self,
        context: &mut Context,
        source: &mut dyn Source,
        details: bool,
        out: &mut [T],
    ) -> Result<(Ending, Record)> {
        let mut record = Record::default();
        let calls_back = self.proposal.calls_back()
            || self.ratio.as_ref().is_some_and(|ratio| ratio.proposal.shape().by_function);
        let piece = if calls_back { CALLBACK_BLOCK } else { PIECE };
        let [mut uniforms, mut y, mut values] = [const { Vec::new() }; 3];
        let [mut u, mut ratios, mut kept] = [piece; 3].map(Scratch::new);
        while record.accepted < out.len() {
            let size = self.batch_size(&record, out.len() - record.accepted);
            if size == 0 || self.is_hopeless(&record, out.len() - record.accepted) {
                return Ok((Ending::Hopeless, record));
            }
            context.host.poll()?;
            self.progress.map_or(Ok(()), |show| show(record.accepted as f64))?;
            uniforms.resize(2 * size, 0.0);
            y.resize(size, 0.0);
            values.resize(size, 0.0);
            source.fill(context.path, &mut uniforms)?;
            let pairs = uniforms.as_chunks::<2>().0.chunks(piece);
            for (pairs, y) in pairs.clone().zip(y.chunks_mut(piece)) {
                vectorize!(context.path, split::<0>(pairs, &mut u));
                self.proposal.map(context, &u[..y.len()], y)?;
            }
            if let Some(ratio) = &self.ratio {
                ratio.target.values(context, Asking::ForDraws, &y, &mut values)?;
            }

            let mut used_of_batch = 0;
            for ((pairs, y), values) in pairs.zip(y.chunks(piece)).zip(values.chunks(piece)) {
                let (u, ratios) = (&mut u[..y.len()], &mut ratios[..y.len()]);
                vectorize!(context.path, split::<1>(pairs, u));
                let sound = match &self.ratio {
                    Some(ratio) => ratio.fill(context, [y, values, u], ratios)?,
                    None => {
                        ratios.fill(1.0);
                        true
                    }
                };
                let wanted = out.len() - record.accepted;
                let count =
                    with_vectors!(context.path, simd => pack(simd, [y, u, ratios], &mut kept));
                let used = if count < wanted {
                    y.len()
                } else {
                    (0..y.len()).filter(|&i| u[i] < ratios[i]).nth(wanted - 1).map_or(0, |i| i + 1)
                };
                let ratios = &ratios[..used];
                if let Some(worst) = (!sound).then(|| worst(ratios)).flatten() {
                    return Ok((Ending::BadRatio { y: y[worst], ratio: ratios[worst] }, record));
                }
                let count = count.min(wanted);
                if !T::store(context.path, &kept[..count], &mut out[record.accepted..][..count]) {
                    return Err(Error::Overflow);
                }
                if details {
                    record.note(y, u, ratios);
                }
                record.accepted += count;
                record.ratio_sum += vectorize!(context.path, total(ratios));
                used_of_batch += used;
                if count == wanted {
                    break;
                }
            }
            record.trials += used_of_batch as u64;
            record.used_of_last = (used_of_batch < size).then_some(used_of_batch);
        }
        Ok((Ending::Complete, record))
    }
}

/// The place of the ratio that is least sound, if any is not.
fn worst(ratios: &[f64]) -> Option<usize> {
    let distance = |i: usize| (ratios[i] - 0.5).abs();
    let unsound = (0..ratios.len()).filter(|&i| !is_sound(ratios[i]));
    unsound.max_by(|&i, &j| distance(i).total_cmp(&distance(j)))
}
