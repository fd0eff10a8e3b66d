//! Adds up the pmf from zero, in all lanes of a vector at once, until each has passed its `u`.

use fearless_simd::prelude::*;

use super::family::Family;
use super::lanes::{room, rows, Lanes, DOUBT};
use crate::numeric::math::{exp, select};
use crate::numeric::simd::Path;

/// The most terms that are added. Their rounding errors together stay under [`DOUBT`].
const LONGEST: usize = 1024;
/// Terms added between two looks at whether every lane is done.
const STRIDE: usize = 4;
/// The lanes in two of the widest vectors.
const GROUP: usize = 16;
/// The largest mean for which the first term is sure to be a normal number, and has digits enough.
pub const LARGEST_MEAN: f64 = 400.0;

static RECIPROCALS: [f64; LONGEST] = {
    let (mut out, mut k) = ([0.0; LONGEST], 0);
    while k < LONGEST {
        out[k] = 1.0 / (k + 1) as f64;
        k += 1;
    }
    out
};

/// The sums of one vector. Term `k` is the one before it times `growth + excess / k`.
#[derive(Clone, Copy)]
struct Sums<S: Simd> {
    term: S::f64s,
    growth: S::f64s,
    excess: S::f64s,
    /// What the terms so far leave of `u` plus its doubt.
    rest: S::f64s,
    /// The last value of `rest` that was positive, and how many were.
    last: S::f64s,
    count: S::f64s,
}

impl<S: Simd> Sums<S> {
    #[inline(always)]
    fn load(simd: S, [term, growth, excess, rest]: &[&mut [f64]; 4], start: usize) -> Self {
        let lanes = start..start + S::f64s::LEN;
        Self {
            term: S::f64s::from_slice(simd, &term[lanes.clone()]),
            growth: S::f64s::from_slice(simd, &growth[lanes.clone()]),
            excess: S::f64s::from_slice(simd, &excess[lanes.clone()]),
            rest: S::f64s::from_slice(simd, &rest[lanes]),
            last: S::f64s::splat(simd, f64::INFINITY),
            count: S::f64s::splat(simd, 0.0),
        }
    }

    /// Adds a term for each reciprocal, and says which lanes have still not passed their `u`.
    #[inline(always)]
    fn advance(&mut self, simd: S, reciprocals: &[f64; STRIDE]) -> S::mask64s {
        for &reciprocal in reciprocals {
            let open = self.rest.simd_gt(0.0);
            self.last = open.select(self.rest, self.last);
            self.count = open.select(self.count + 1.0, self.count);
            self.term *= self.excess.mul_add(reciprocal, self.growth);
            self.rest -= self.term;
        }
        // Left to dwindle, the terms of finished lanes would become slow subnormal numbers.
        let open = self.rest.simd_gt(0.0);
        self.term = open.select(self.term, S::f64s::splat(simd, 0.0));
        open
    }

    /// Overwrites the first two rows with `count` and `last`.
    #[inline(always)]
    fn store(self, [count, last, _, rest]: &mut [&mut [f64]; 4], start: usize) {
        let lanes = start..start + S::f64s::LEN;
        self.count.store_slice(&mut count[lanes.clone()]);
        self.last.store_slice(&mut last[lanes.clone()]);
        self.rest.store_slice(&mut rest[lanes]);
    }
}

/// Two vectors go together, as each step must wait for the one before it.
#[inline(always)]
fn add_up<S: Simd>(simd: S, mut rows: [&mut [f64]; 4], len: usize) {
    let width = S::f64s::LEN;
    for start in (0..len).step_by(2 * width) {
        let mut left = Sums::load(simd, &rows, start);
        let mut right = Sums::load(simd, &rows, start + width);
        for reciprocals in RECIPROCALS.as_chunks().0 {
            if !(left.advance(simd, reciprocals) | right.advance(simd, reciprocals)).any_true() {
                break;
            }
        }
        left.store(&mut rows, start);
        right.store(&mut rows, start + width);
    }
}

fn add_up_on(path: Path, rows: [&mut [f64]; 4], len: usize) {
    with_vectors!(path, simd => add_up(simd, rows, len));
}

#[inline(always)]
fn begin<L: Family, const F: bool>(
    lanes: Lanes,
    limit: f64,
    term: &mut [f64],
    growth: &mut [f64],
    excess: &mut [f64],
    rest: &mut [f64],
    doubt: &mut [f64],
) {
    let len = term.len();
    let (lanes, growth, excess) = (lanes.first(len), &mut growth[..len], &mut excess[..len]);
    let (rest, doubt) = (&mut rest[..len], &mut doubt[..len]);
    for i in 0..len {
        let lane = lanes.at::<L>(i);
        let u = select(lane.tail > 0.0, lane.tail, 1.0 + lane.tail);
        doubt[i] = DOUBT * u + lane.doubt * lane.tail.abs();
        // The sum might never pass a `u` too near 1.
        let taken = (lane.law.mean() <= limit) & (u + 2.0 * doubt[i] < 1.0);
        let [first, ratio] = lane.law.recurrence();
        (growth[i], excess[i]) = (ratio, first - ratio);
        term[i] = exp::<F>(select(taken, lane.law.ln_zero::<F>(), 0.0));
        rest[i] = select(taken, u + doubt[i] - term[i], f64::NAN);
    }
}

/// Tries the lanes whose mean is at most `limit`.
pub fn quantiles<L: Family>(path: Path, lanes: Lanes, limit: f64, out: &mut [f64]) {
    let (len, padded) = (out.len(), out.len().next_multiple_of(GROUP));
    let room = &mut *room::<5>(padded);
    if len < padded {
        for row in rows::<5>(room, padded) {
            row[padded - GROUP..].fill(0.0);
        }
    }
    let [term, growth, excess, rest, doubt] = rows(room, len);
    vectorize!(path, F => begin::<L, F>(lanes, limit, term, growth, excess, rest, doubt));
    add_up_on(path, rows(&mut room[..4 * padded], padded), len);
    vectorize!(path, {
        let [count, last, _, rest, doubt] = rows(room, out.len());
        let lanes = lanes.first(out.len());
        for i in 0..out.len() {
            let sure = (rest[i] <= 0.0) & (last[i] > 2.0 * doubt[i]);
            out[i] = lanes.at::<L>(i).value(select(sure, count[i], f64::NAN));
        }
    });
}
