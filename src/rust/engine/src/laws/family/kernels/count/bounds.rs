//! Turns uniforms into the tails that the kernels invert. Under bounds, `u` is mapped into the kept
//! part of whichever tail of the whole law is nearer, so that nothing is taken from a cdf near 1.

use super::cdf::{cut, BothTails};
use super::family::Family;
use super::lanes::{room, rows, DOUBT, LEAST_TAIL};
use super::sum::LARGEST_MEAN;
use crate::numeric::math::{exp, lesser, select};
use crate::numeric::simd::Path;

/// The cdf is added up from zero for cuts before this count.
const LONGEST: f64 = 128.0;
/// The relative error of such a sum, for each term and each unit of `-ln(pmf(0))`.
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// Sums are not good enough if their error is more than this share of the mass that is kept.
const COARSE: f64 = 1e-9;
/// The kernels take the effect of a tail's error to be linear, so it must be small.
const LARGEST_DOUBT: f64 = 1e-3;

pub fn whole(path: Path, u: &[f64], tail: &mut [f64], doubt: &mut [f64]) {
    vectorize!(path, {
        for ((tail, doubt), &u) in tail.iter_mut().zip(doubt).zip(u) {
            let nearer = select(u <= 0.5, u, u - 1.0);
            (*tail, *doubt) = (select(nearer.abs() > LEAST_TAIL, nearer, f64::NAN), DOUBT);
        }
    });
}

/// The mass between two cuts.
#[inline(always)]
fn between(from: BothTails, to: BothTails) -> f64 {
    select(to.lower < from.upper, to.lower - from.lower, from.upper - to.upper)
}

/// The tail and its relative error, for the point `u` of the way from one cut to the other.
#[inline(always)]
fn place(u: f64, from: BothTails, to: BothTails) -> (f64, f64) {
    let mass = between(from, to);
    let (below, above) = (from.lower + u * mass, to.upper + (1.0 - u) * mass);
    let error = (1.0 - u) * from.error + u * to.error;
    let nearer = lesser(below, above);
    let sound = (lesser(mass, nearer) > LEAST_TAIL) & (error < LARGEST_DOUBT * nearer);
    (select(sound, select(below <= above, below, -above), f64::NAN), DOUBT + error / nearer)
}

/// The cdf at `counts` and its error, by adding up the pmf; NaN where that would take too long.
#[inline(always)]
fn add_up<L: Family, const F: bool>(
    [size, p, q]: [&[f64]; 3],
    counts: &[f64],
    cdf: &mut [f64],
    error: &mut [f64],
) {
    let len = counts.len();
    let (size, p, q) = (&size[..len], &p[..len], &q[..len]);
    let (cdf, error) = (&mut cdf[..len], &mut error[..len]);
    if counts.iter().fold(true, |all, &count| all & ((count < 0.0) | (count == f64::INFINITY))) {
        for i in 0..len {
            (cdf[i], error[i]) = (select(counts[i] < 0.0, 0.0, 1.0), 0.0);
        }
        return;
    }
    let room = &mut *room::<3>(len);
    let [term, first, growth] = rows(room, len);
    let mut longest = 0;
    for i in 0..len {
        let (law, count) = (L::new([size[i], p[i], q[i]]), counts[i]);
        let depth = -law.ln_zero::<F>();
        let summed = (count < LONGEST) & ((depth < LARGEST_MEAN) | (count == 0.0));
        let inside = (count >= 0.0) & (count < law.largest());
        [first[i], growth[i]] = law.recurrence();
        term[i] = exp::<F>(-depth);
        cdf[i] = select(inside, select(summed, term[i], f64::NAN), select(count < 0.0, 0.0, 1.0));
        error[i] = select(inside, ROUNDING * (lesser(depth, 1e3) + count + 1.0), 0.0);
        longest = longest.max(select(inside & summed, count.abs(), 0.0).to_bits());
    }
    for k in (0..f64::from_bits(longest) as u32).map(f64::from) {
        let reciprocal = 1.0 / (k + 1.0);
        for i in 0..len {
            let next = term[i] * (first[i] + growth[i] * k) * reciprocal;
            term[i] = select((k < counts[i]) & (error[i] > 0.0), next, 0.0);
            cdf[i] += term[i];
        }
    }
    for i in 0..len {
        error[i] *= cdf[i];
    }
}

pub fn within<L: Family>(
    path: Path,
    u: &[f64],
    parameters: [&[f64]; 3],
    [lower, upper]: [&[f64]; 2],
    tail: &mut [f64],
    doubt: &mut [f64],
) {
    let room = &mut *room::<5>(u.len());
    let any_open = vectorize!(path, F => {
        let len = u.len();
        let [before, from, from_error, to, to_error] = rows(room, len);
        let (tail, doubt, lower) = (&mut tail[..len], &mut doubt[..len], &lower[..len]);
        for i in 0..len {
            before[i] = lower[i] - 1.0;
        }
        add_up::<L, F>(parameters, before, from, from_error);
        add_up::<L, F>(parameters, upper, to, to_error);
        let mut any_open = false;
        for i in 0..len {
            let from = BothTails { lower: from[i], upper: 1.0 - from[i], error: from_error[i] };
            let to = BothTails { lower: to[i], upper: 1.0 - to[i], error: to_error[i] };
            let (placed, placed_doubt) = place(u[i], from, to);
            let fine = from.error + to.error < COARSE * between(from, to);
            (tail[i], doubt[i]) = (select(fine, placed, f64::NAN), placed_doubt);
            any_open |= !fine;
        }
        any_open
    });
    if !any_open {
        return;
    }
    // Neighbouring lanes often share their law and bounds.
    let mut known = ([f64::NAN; 5], [BothTails::BELOW_ALL; 2]);
    for i in 0..u.len() {
        if tail[i].is_nan() {
            let [size, p, q] = parameters.map(|values| values[i]);
            let case = [size, p, q, lower[i], upper[i]];
            if case != known.0 {
                let law = L::new([size, p, q]);
                known = (case, [lower[i] - 1.0, upper[i]].map(|count| cut(law, count).0));
            }
            (tail[i], doubt[i]) = place(u[i], known.1[0], known.1[1]);
        }
    }
}
