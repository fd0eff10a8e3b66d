//! Exact quantiles of the Poisson, binomial and negative binomial laws.
//!
//! A lane's value is the `x` with `F(x - 1) < u <= F(x)`. Each kernel bounds its own error and
//! leaves NaN where that could change `x`; those lanes are packed and go to the next kernel. Small
//! means are [summed](sum), large ones [expanded](expansion) about the normal law or, if
//! [skewed], the gamma law, and the few left are [searched](search). NaN remains for a `u` of 0 or
//! 1 or within about 1e-12 of an edge, and for bounds that keep next to no mass.

mod bounds;
mod cdf;
mod expansion;
mod family;
mod lanes;
mod search;
mod skewed;
mod sum;
#[cfg(test)]
mod tests;

use crate::numeric::column::Column;
use crate::numeric::simd::Path;
use family::{Binomial, Family, NegativeBinomial, Poisson};
use lanes::{room, rows, Lanes, PIECE};

/// Whole numbers or infinite, both included. The law is conditioned on them.
pub type Bounds<'a> = Option<[Column<'a>; 2]>;

/// About the mean at which adding up terms costs as much as the expansion.
const SMALL_MEAN: f64 = 20.0;

pub fn poisson(path: Path, u: &[f64], mean: Column, bounds: Bounds, out: &mut [f64]) {
    quantiles::<Poisson>(path, u, [mean; 3], bounds, out);
}

/// `q` is `1 - p`, which the caller may know more precisely.
pub fn binomial(
    path: Path,
    u: &[f64],
    size: Column,
    p: Column,
    q: Column,
    bounds: Bounds,
    out: &mut [f64],
) {
    quantiles::<Binomial>(path, u, [size, p, q], bounds, out);
}

/// The failures before the `size`-th success, each trial succeeding with probability `p`.
pub fn negative_binomial(
    path: Path,
    u: &[f64],
    size: Column,
    p: Column,
    q: Column,
    bounds: Bounds,
    out: &mut [f64],
) {
    quantiles::<NegativeBinomial>(path, u, [size, p, q], bounds, out);
}

/// The column's values from lane `start` on, as many as `row` has room for.
fn spread<'a>(column: Column<'a>, start: usize, row: &'a mut [f64]) -> &'a [f64] {
    match column {
        Column::Each(values) => &values[start..start + row.len()],
        Column::Fixed(value) => {
            row.fill(value);
            row
        }
    }
}

fn quantiles<L: Family>(
    path: Path,
    u: &[f64],
    [size, p, q]: [Column; 3],
    bounds: Bounds,
    out: &mut [f64],
) {
    let room = &mut *room::<7>(u.len().min(PIECE));
    for (piece, (u, out)) in u.chunks(PIECE).zip(out.chunks_mut(PIECE)).enumerate() {
        let start = piece * PIECE;
        let [tail, doubt, sizes, ps, qs, lowers, uppers] = rows(room, u.len());
        let mut parameters = [spread(size, start, sizes); 3];
        if L::PARAMETERS > 1 {
            (parameters[1], parameters[2]) = (spread(p, start, ps), spread(q, start, qs));
        }
        match bounds {
            None => bounds::whole(path, u, tail, doubt),
            Some([lower, upper]) => {
                let ends = [spread(lower, start, lowers), spread(upper, start, uppers)];
                bounds::within::<L>(path, u, parameters, ends, tail, doubt);
            }
        }
        solve::<L>(path, Lanes { tail, doubt, parameters }, out);
    }
}

fn any_open(path: Path, values: &[f64]) -> bool {
    vectorize!(path, values.iter().fold(false, |any, value| any | value.is_nan()))
}

fn solve<L: Family>(path: Path, lanes: Lanes, out: &mut [f64]) {
    let small = vectorize!(path, {
        let (lanes, mut small) = (lanes.first(out.len()), 0);
        for i in 0..out.len() {
            small += usize::from(lanes.at::<L>(i).law.mean() <= SMALL_MEAN);
        }
        small
    });
    if 2 * small <= out.len() {
        return solve_large::<L>(path, lanes, out);
    }
    // Somewhat larger means are taken along, to spare them a pass of their own.
    sum::quantiles::<L>(path, lanes, 3.0 * SMALL_MEAN, out);
    if any_open(path, out) {
        lanes.retry(out, |lanes, out| solve_large::<L>(path, lanes, out));
    }
}

fn solve_large<L: Family>(path: Path, lanes: Lanes, out: &mut [f64]) {
    expansion::quantiles::<L>(path, lanes, out);
    if L::SKEWED && any_open(path, out) {
        lanes.retry(out, |lanes, out| skewed::quantiles(path, lanes, out));
    }
    if any_open(path, out) {
        lanes.retry(out, |lanes, out| {
            sum::quantiles::<L>(path, lanes, sum::LARGEST_MEAN, out);
            if any_open(path, out) {
                lanes.retry(out, |lanes, out| search::quantiles::<L>(path, lanes, out));
            }
        });
    }
}
