//! Looks at a function on a grid, and closes in on its peaks and edges.

use std::sync::LazyLock;

use crate::numeric::float::{cuts_by_rank, digits, sort_unique, steps, ulp};
use crate::numeric::Mapping;
use crate::Result;

#[derive(Clone, Copy, Debug)]
pub struct Probe {
    pub x: f64,
    pub y: f64,
}

impl Probe {
    /// The value, with NaN ranked lowest.
    pub fn height(self) -> f64 {
        self.y.max(f64::NEG_INFINITY)
    }

    /// The exponent of the power law `y = c x^p` through this point and another.
    pub fn exponent_to(self, other: Self) -> f64 {
        (self.y / other.y).ln() / (self.x / other.x).ln()
    }
}

/// Whether `y` is the NaN that statistical programs keep for a missing value, and not one that
/// arithmetic has made.
pub fn is_missing(y: f64) -> bool {
    y.is_nan() && y.to_bits() as u32 == 1954
}

/// Whether `x` is a number that a person might have typed.
pub fn is_round(x: f64) -> bool {
    digits(x) < 15
}

/// Distances from `10^from` to `10^to`, evenly spaced in their logarithm.
pub fn ladder(from: i32, to: i32, per_decade: u32) -> Vec<f64> {
    let count = f64::from(per_decade);
    let mantissas: Vec<f64> = (0..per_decade).map(|i| 10f64.powf(f64::from(i) / count)).collect();
    let powers = (from..to).map(|e| 10f64.powi(e));
    powers.flat_map(|power| mantissas.iter().map(move |m| m * power)).collect()
}

/// Distances from 1e-15 to 1e15. From 1e-3 to 1e6 they are at most 1.25% apart, and are the round
/// numbers at which people put peaks.
pub static STANDARD_LADDER: LazyLock<Vec<f64>> = LazyLock::new(|| {
    let thousandths =
        (1000..2000).step_by(10).chain((2000..5000).step_by(25)).chain((5000..10_000).step_by(50));
    let round = (-3..6).flat_map(|e| {
        let (up, down) = (10f64.powi((e - 3).max(0)), 10f64.powi((3 - e).max(0)));
        thousandths.clone().map(move |m| f64::from(m) * up / down)
    });
    ladder(-15, -3, 16).into_iter().chain(round).chain(ladder(6, 15, 16)).collect()
});

/// The points at the given ascending distances on both sides of `centre`, in order.
pub fn around(centre: f64, distances: &[f64]) -> impl Iterator<Item = f64> + '_ {
    let below = distances.iter().rev().map(move |d| centre - d);
    below.chain(distances.iter().map(move |d| centre + d))
}

/// `count - 1` evenly spaced points between finite bounds, and none between infinite ones.
pub fn evenly(lower: f64, upper: f64, count: u32) -> impl Iterator<Item = f64> {
    let count = if (upper - lower).is_finite() { count } else { 0 };
    (1..count).map(move |i| lower + (upper - lower) * (f64::from(i) / f64::from(count)))
}

/// A local maximum and the nearest probes on its two sides.
#[derive(Clone, Copy)]
pub struct Peak {
    pub left: Probe,
    pub top: Probe,
    pub right: Probe,
    /// The distance between the two sides when the peak was first seen.
    pub first_width: f64,
    /// The value at the top before the last step of the climb.
    pub last_height: f64,
}

impl Peak {
    /// Whether the climb ran out of doubles: a pole, or the top of a jump.
    pub fn is_sharp(&self) -> bool {
        steps(self.left.x, self.right.x) <= 2
    }

    /// The neighbours, in order, between which a sharp peak falls away on one side. `None` for a
    /// pole.
    pub fn cliff(&self) -> Option<[Probe; 2]> {
        let [left, right] = [self.left, self.right].map(|side| self.top.y - side.height());
        let is_pole = self.top.y.is_infinite() || left.max(right) <= 3.0 * left.min(right);
        (!is_pole).then_some(if left > right {
            [self.left, self.top]
        } else {
            [self.top, self.right]
        })
    }

    /// Where a sharp peak's pole or jump is.
    pub fn place(&self) -> f64 {
        self.cliff().map_or(self.top.x, edge_between)
    }

    pub fn drop(&self) -> f64 {
        self.top.y - self.left.height().min(self.right.height())
    }
}

/// The one of two neighbouring doubles at which an edge lies: a round number if either is one,
/// as people put edges there, and otherwise the one outside the mass.
pub fn edge_between([a, b]: [Probe; 2]) -> f64 {
    let (outside, inside) =
        if a.height() < b.height() && b.y < f64::INFINITY || a.y == f64::INFINITY {
            (a, b)
        } else {
            (b, a)
        };
    if digits(inside.x) + 3 <= digits(outside.x) {
        inside.x
    } else {
        outside.x
    }
}

/// The values seen so far, in order of `x`.
#[derive(Default)]
pub struct Probes(pub Vec<Probe>);

impl Probes {
    pub fn add(&mut self, f: &mut dyn Mapping, mut x: Vec<f64>) -> Result<()> {
        sort_unique(&mut x);
        let seen = look(f, &x)?;
        self.merge(seen);
        Ok(())
    }

    pub fn merge(&mut self, mut seen: Vec<Probe>) {
        seen.sort_by(|a, b| a.x.total_cmp(&b.x));
        seen.dedup_by_key(|p| p.x);
        if self.0.is_empty() {
            self.0 = seen;
        } else if !seen.is_empty() {
            let mut merged = Vec::with_capacity(self.0.len() + seen.len());
            let mut rest = self.0.as_slice();
            for probe in seen {
                let before = rest.iter().take_while(|p| p.x < probe.x).count();
                merged.extend_from_slice(&rest[..before]);
                rest = &rest[before..];
                if rest.first().is_none_or(|p| p.x > probe.x) {
                    merged.push(probe);
                }
            }
            merged.extend_from_slice(rest);
            self.0 = merged;
        }
    }

    /// Climbs every local maximum that `wanted` admits until its sides are within `flat` of its
    /// top, or until `snap`, which moves each point to one where `f` may be asked, offers no new
    /// point.
    pub fn climb(
        &mut self,
        f: &mut dyn Mapping,
        flat: f64,
        snap: fn(f64) -> f64,
        wanted: impl Fn(&Peak) -> bool,
    ) -> Result<Vec<Peak>> {
        self.climb_thinning(f, flat, snap, wanted, |_| ())
    }

    /// As [`Self::climb`], but after each round `thin` may drop peaks that are not worth more.
    pub fn climb_thinning(
        &mut self,
        f: &mut dyn Mapping,
        flat: f64,
        snap: fn(f64) -> f64,
        wanted: impl Fn(&Peak) -> bool,
        mut thin: impl FnMut(&mut Vec<Peak>),
    ) -> Result<Vec<Peak>> {
        let mut open: Vec<Peak> = (self.0.windows(3))
            .filter(|p| p[1].height() > p[0].height() && p[1].height() >= p[2].height())
            .map(|p| Peak {
                left: p[0],
                top: p[1],
                right: p[2],
                first_width: p[2].x - p[0].x,
                last_height: p[1].y,
            })
            .filter(wanted)
            .collect();
        let (mut finished, mut all_seen) = (Vec::new(), Vec::new());
        while !open.is_empty() {
            let (mut x, mut counts) = (Vec::new(), Vec::new());
            open.retain(|peak| {
                let before = x.len();
                if peak.drop() >= flat || peak.drop().is_nan() {
                    for (a, b) in [(peak.left.x, peak.top.x), (peak.top.x, peak.right.x)] {
                        x.extend(cuts_by_rank(a, b, 5).map(snap).filter(|&x| a < x && x < b));
                    }
                }
                match x.len() - before {
                    0 => finished.push(*peak),
                    count => counts.push(count),
                }
                x.len() > before
            });
            let seen = look(f, &x)?;
            let mut rest = seen.iter().copied();
            for (peak, count) in open.iter_mut().zip(counts) {
                let mut local = vec![peak.left, peak.top, peak.right];
                local.extend(rest.by_ref().take(count));
                let higher =
                    |best: Probe, p: &Probe| if p.height() > best.height() { *p } else { best };
                peak.last_height = peak.top.y;
                peak.top = local[3..].iter().fold(peak.top, higher);
                for p in local {
                    if peak.left.x < p.x && p.x < peak.top.x {
                        peak.left = p;
                    } else if peak.top.x < p.x && p.x < peak.right.x {
                        peak.right = p;
                    }
                }
            }
            all_seen.extend(seen);
            thin(&mut open);
        }
        self.merge(all_seen);
        Ok(finished)
    }
}

pub fn look(f: &mut dyn Mapping, x: &[f64]) -> Result<Vec<Probe>> {
    let y = f.evaluate(x)?;
    Ok(x.iter().zip(y).map(|(&x, y)| Probe { x, y }).collect())
}

/// Narrows each pair to neighbouring doubles, following the largest `change`. Gives `None` for a
/// pair whose change shrinks with its width, as that of a continuous function does.
pub fn locate_changes(
    f: &mut dyn Mapping,
    pairs: Vec<[Probe; 2]>,
    change: impl Fn(Probe, Probe) -> f64,
) -> Result<Vec<Option<[Probe; 2]>>> {
    let mut pairs: Vec<_> = pairs.into_iter().map(Some).collect();
    loop {
        let cuts = |[a, b]: [Probe; 2]| cuts_by_rank(a.x, b.x, 8);
        let x: Vec<f64> = pairs.iter().flatten().flat_map(|&pair| cuts(pair)).collect();
        if x.is_empty() {
            return Ok(pairs);
        }
        let mut seen = look(f, &x)?.into_iter();
        for slot in &mut pairs {
            let Some([a, b]) = *slot else { continue };
            let mut local = vec![a];
            local.extend(seen.by_ref().take(cuts([a, b]).count()).chain([b]));
            let size = |pair: &&[Probe]| change(pair[0], pair[1]);
            let largest = local.windows(2).max_by(|p, q| size(p).total_cmp(&size(q)));
            *slot = largest.filter(|p| size(p) >= 0.6 * change(a, b)).map(|p| [p[0], p[1]]);
        }
    }
}

/// The least distance from `x` at which a function can be told from its value at `x`.
pub fn nudge(x: f64) -> f64 {
    (2.0 * ulp(x)).max(1e-300)
}
