//! The points at which the search for a bound looks first.

use std::sync::LazyLock;

use crate::core::{Law, Nature};
use crate::function::Context;
use crate::numeric::probe::{around, evenly, ladder, STANDARD_LADDER};
use crate::Result;

/// The most atoms of a law that are all looked at.
const MOST_ATOMS: f64 = 262_144.0;
/// The cells between two finite bounds.
const EVEN_CELLS: u32 = 10_000;

/// Even steps through the body of a law, and halvings out to the last uniform in each tail.
static LEVELS: LazyLock<Vec<f64>> = LazyLock::new(|| {
    let tail = (12..=53).rev().map(|halvings| 0.5f64.powi(halvings));
    let body = (1..2048).map(|i| f64::from(i) / 2048.0);
    tail.clone().chain(body).chain(tail.rev().map(|tail| 1.0 - tail)).collect()
});

/// Distances from an end or from zero, where ratios run away.
static APPROACH: LazyLock<Vec<f64>> = LazyLock::new(|| ladder(-30, 6, 2));

#[derive(Clone, Copy, PartialEq)]
pub enum Domain {
    Interval,
    WholeNumbers,
    /// Only the landmarks.
    Listed,
}

impl Domain {
    /// Moves a point to one where the target may be asked.
    pub fn snap(self) -> fn(f64) -> f64 {
        if self == Self::Interval {
            |x| x
        } else {
            f64::round
        }
    }
}

/// Adds the points at which a law has its mass.
pub fn landmarks(law: &dyn Law, context: &mut Context, points: &mut Vec<f64>) -> Result<()> {
    let [lower, upper] = law.ends(0);
    points.push(lower);
    if law.shape().nature == Nature::Discrete {
        if let Some(atoms) = law.atoms(context, MOST_ATOMS)? {
            points.extend(atoms.into_iter().chain([upper]));
            return Ok(());
        }
    }
    let start = points.len();
    points.resize(start + LEVELS.len() + 1, upper);
    law.invert(context, &LEVELS, &mut points[start..][..LEVELS.len()])
}

/// The landmarks, and the places where people put things, in order and within the bounds.
pub fn grid(landmarks: &[f64], [lower, upper]: [f64; 2], domain: Domain) -> Vec<f64> {
    let mut x = Vec::new();
    if domain != Domain::Listed {
        for end in [lower, 0.0, upper].into_iter().filter(|end| end.is_finite()) {
            x.extend(around(end, &APPROACH));
            x.extend([end.next_down(), end, end.next_up()].into_iter().filter(|_| end != 0.0));
        }
        x.sort_unstable_by(f64::total_cmp);
        let within = |end: f64| &STANDARD_LADDER[..STANDARD_LADDER.partition_point(|&x| x <= end)];
        let below = within(-lower).iter().rev().map(|x| -x);
        x = merge(&x, &below.chain(within(upper).iter().copied()).collect::<Vec<_>>());
        x = merge(&merge(&x, landmarks), &evenly(lower, upper, EVEN_CELLS).collect::<Vec<_>>());
    } else {
        x.extend(landmarks);
    }
    if domain == Domain::WholeNumbers {
        // Some pmfs take time that grows with their argument, so towards infinity the grid stays
        // near the proposal.
        let limit = 64.0 * landmarks.iter().fold(2e3, |limit, x| x.abs().max(limit));
        x.retain(|&x| x.abs() <= limit || (if x < 0.0 { lower } else { upper }).is_finite());
        x.iter_mut().for_each(|x| *x = x.round() + 0.0);
    }
    // The ends of an interval have no mass, and the two densities may both be singular there.
    let (least, most) = match domain {
        Domain::Interval => (lower.next_up(), upper.next_down()),
        _ => (lower.max(f64::MIN), upper.min(f64::MAX)),
    };
    x.truncate(x.partition_point(|&x| x <= most));
    x.drain(..x.partition_point(|&x| x < least));
    x.dedup();
    x
}

/// Both lists are in order. Sorting them together would take as long as a call of the target.
fn merge(first: &[f64], second: &[f64]) -> Vec<f64> {
    let (few, many) = if first.len() < second.len() { (first, second) } else { (second, first) };
    let (mut all, mut taken) = (vec![0.0; few.len() + many.len()], 0);
    for (i, &x) in few.iter().enumerate() {
        while taken < many.len() && many[taken] < x {
            all[i + taken] = many[taken];
            taken += 1;
        }
        all[i + taken] = x;
    }
    all[few.len() + taken..].copy_from_slice(&many[taken..]);
    all
}
