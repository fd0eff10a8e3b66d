//! The last resort, one lane at a time: Newton's method on the cdf, kept inside a bracket, and a
//! walk along the pmf for the last few counts.

use super::cdf::{cut, BothTails};
use super::expansion::{scores, Cumulants};
use super::family::Family;
use super::lanes::{Lane, Lanes, DOUBT, LARGEST_COUNT};
use crate::numeric::simd::Path;

/// Walking so many counts costs about as much as one more value of the cdf.
const WALK: u32 = 64;
/// Enough to halve a bracket of any width down to one count, with Newton's steps to spare.
const ROUNDS: u32 = 100;

/// The cube-root normal approximation of Wilson and Hilferty, matched to the law's skewness.
fn guess(law: impl Family, z: f64) -> f64 {
    let Cumulants { sd, skewness, .. } = Cumulants::of(law);
    let h = z / 6.0 - skewness / 36.0;
    law.mean() + 2.0 * sd * h * (3.0 + skewness * h * (3.0 + skewness * h))
}

/// Walks from `count`, where the cdf is `excess` above `u` and the next count has probability
/// `mass`. Gives the count reached, and by how much `u` clears its nearer edge.
fn walk(law: impl Family, mut count: f64, mut excess: f64, mut mass: f64) -> (f64, f64) {
    let [first, growth] = law.recurrence();
    for _ in 0..WALK {
        if excess < 0.0 {
            (count, excess) = (count + 1.0, excess + mass);
            if excess >= 0.0 {
                return (count, excess.min(mass - excess));
            }
            mass *= (first + growth * count) / (count + 1.0);
        } else {
            mass *= (count + 1.0) / (first + growth * count);
            if count == 0.0 {
                return (count, excess);
            }
            if excess < mass {
                return (count, excess.min(mass - excess));
            }
            (count, excess) = (count - 1.0, excess - mass);
        }
    }
    (count, 0.0)
}

/// Newton's step. The upper tail falls about exponentially; the lower one, like the whole cdf of a
/// law that is still near its pole at zero, rises about as a power.
fn newton(lane: Lane<impl Family>, count: f64, tails: BothTails, mass: f64) -> f64 {
    let next = count + 1.0;
    if lane.tail < 0.0 && next > lane.law.inflation() {
        return count + tails.upper / mass * (tails.upper / -lane.tail).ln();
    }
    let u = if lane.tail > 0.0 { lane.tail } else { 1.0 + lane.tail };
    next * ((u / tails.lower).ln() * tails.lower / (mass * next)).exp() - 1.0
}

fn quantile(lane: Lane<impl Family>, z: f64) -> f64 {
    let law = lane.law;
    // The answer is above `low`, and at most `high`.
    let (mut low, mut high) = (-1.0, law.largest());
    let mut proposal = guess(law, z).max(0.0);
    for _ in 0..ROUNDS {
        if high - low == 1.0 {
            return high;
        }
        let count = proposal.floor().max(low + 1.0).min(high - 1.0);
        let (tails, mass) = cut(law, count);
        let excess =
            if lane.tail > 0.0 { tails.lower - lane.tail } else { -lane.tail - tails.upper };
        let doubt = tails.error + lane.doubt * lane.tail.abs();
        if !(excess.abs() > doubt && count < LARGEST_COUNT) {
            break;
        }
        *(if excess > 0.0 { &mut high } else { &mut low }) = count;
        proposal = newton(lane, count, tails, mass);
        if (proposal - count).abs() < f64::from(WALK) && mass.is_normal() {
            let (reached, margin) = walk(law, count, excess, mass);
            if margin > doubt + DOUBT * excess.abs() {
                return reached;
            }
        }
        if !(proposal > low - 1.0 && proposal < high + 1.0 && proposal < LARGEST_COUNT) {
            proposal = (0.5 * (low + high)).min(2.0 * low.max(law.mean()) + 2.0);
        }
    }
    f64::NAN
}

pub fn quantiles<L: Family>(path: Path, lanes: Lanes, out: &mut [f64]) {
    let z = scores(path, lanes, out);
    for (i, (out, z)) in out.iter_mut().zip(&*z).enumerate() {
        let lane = lanes.at::<L>(i);
        let open = !lane.tail.is_nan();
        *out = if open { lane.value(quantile(lane, z.copysign(-lane.tail))) } else { f64::NAN };
    }
}
