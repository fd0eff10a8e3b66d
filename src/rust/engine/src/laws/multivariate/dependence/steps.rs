//! A margin as a step function of the copula's depth, found from its quantile function alone.
//!
//! Atoms, gaps and smooth stretches need no cases of their own: the quantile is sampled at nodes,
//! equal neighbours make one step, and the space between unequal ones is split until it is too
//! slight to matter. The steps' heights are *scores* with mean 0 and variance 1.

use super::{Coefficient, Copula};
use crate::numeric::level::Level;
use crate::numeric::simd::Path;
use crate::numeric::Mapping;
use crate::Result;

/// The most that a gap between nodes may have of its mass times its squared rise in score. A smooth
/// margin then has about 1300 steps, and they move a correlation by about 2e-6.
const SLIGHT: f64 = 3e-8;
/// Kendall's measure counts ties, so atoms must be told apart down to this share of the mass.
const FINEST_ATOM: f64 = 2e-5;
/// The first nodes lie this far apart, out to this depth: tails of about 1e-12.
const SPACING: f64 = 0.125;
const FIRST_REACH: f64 = 7.0;
/// A tail is followed until a unit of depth adds less than this share of the variance.
const SETTLED: f64 = 3e-6;
/// Each round narrows a jump eightfold, so this reaches the spacing of doubles, and the far tails.
const MOST_ROUNDS: usize = 60;
/// Far above what any monotone function needs.
const MOST_NODES: usize = 1 << 19;

#[derive(PartialEq)]
pub struct Steps {
    /// Where one step gives way to the next.
    pub depths: Vec<f64>,
    /// The [`Level`]s there.
    pub levels: Vec<f64>,
    /// Of each step, so one more than there are depths.
    pub masses: Vec<f64>,
    pub scores: Vec<f64>,
}

#[derive(Clone, Copy)]
struct Node {
    depth: f64,
    level: Level,
    value: f64,
}

impl Steps {
    /// `variance` is the margin's own, or NaN. `None` if the margin is constant, or if the variance
    /// that Pearson's measure needs lies beyond reach.
    pub fn find(
        quantile: &mut dyn Mapping,
        variance: f64,
        measure: Coefficient,
        copula: &Copula,
        path: Path,
    ) -> Result<Option<Self>> {
        // Where tails near underflow, or a t's square nears overflow.
        let deepest = (600.0 * copula.df()).sqrt().min(37.0);
        let mut nodes: Vec<Node> = Vec::new();
        let mut wanted: Vec<f64> = outwards(-FIRST_REACH, 2.0 * FIRST_REACH).collect();
        wanted.push(-FIRST_REACH);
        for _ in 0..MOST_ROUNDS {
            let mut levels = wanted.clone();
            copula.to_levels(path, &mut levels);
            let found = wanted.drain(..).zip(&levels).zip(quantile.evaluate(&levels)?);
            nodes.extend(found.map(|((depth, &l), value)| Node { depth, level: Level(l), value }));
            nodes.sort_by(|a, b| a.depth.total_cmp(&b.depth));
            let (steps, sd) = Self::between(&nodes, measure, copula, path);
            if !sd.is_finite() || nodes.len() > MOST_NODES {
                break;
            }
            steps.split(&nodes, measure, &mut wanted);
            // Quadrature gives some variances to only three digits.
            let short = wanted.is_empty() && sd < 0.999 * variance.sqrt();
            for (side, end) in [(-1.0, nodes[0]), (1.0, nodes[nodes.len() - 1])] {
                let reach = end.depth.abs();
                if measure == Coefficient::Pearson && (short || !steps.is_settled(side, reach)) {
                    if reach + 1.0 > deepest {
                        return Ok(None);
                    }
                    let further = (deepest - reach).min(reach / 3.0);
                    wanted.extend(outwards(reach, further).map(|depth| side * depth));
                }
            }
            if wanted.is_empty() {
                return Ok((sd > 0.0).then_some(steps));
            }
        }
        Ok(None)
    }

    /// The steps that change halfway between unequal nodes, and the spread that was scaled away.
    fn between(nodes: &[Node], measure: Coefficient, copula: &Copula, path: Path) -> (Self, f64) {
        let depths: Vec<f64> = rises(nodes).map(|[a, b]| a.depth.midpoint(b.depth)).collect();
        let mut levels = depths.clone();
        copula.to_levels(path, &mut levels);
        let masses = masses_between(&levels);
        let mut scores: Vec<f64> = if measure == Coefficient::Pearson {
            let middle = nodes[nodes.partition_point(|node| node.depth < 0.0)].value;
            let firsts = std::iter::once(&nodes[0]).chain(rises(nodes).map(|[_, b]| b));
            firsts.map(|node| node.value - middle).collect()
        } else {
            let starts = std::iter::once(&0.0).chain(&levels);
            starts.zip(&masses).map(|(&l, mass)| Level(l).minus(Level(0.5)) + mass / 2.0).collect()
        };
        let mean: f64 = scores.iter().zip(&masses).map(|(x, mass)| x * mass).sum();
        // Scaled by the largest term, so that the squares neither overflow nor vanish.
        let terms = || scores.iter().zip(&masses).map(|(x, mass)| (x - mean) * mass.sqrt());
        let unit = terms().fold(f64::MIN_POSITIVE, |most, term| most.max(term.abs()));
        let sd = unit * terms().map(|term| (term / unit).powi(2)).sum::<f64>().sqrt();
        scores.iter_mut().for_each(|x| *x = if sd > 0.0 { (*x - mean) / sd } else { 0.0 });
        (Self { depths, levels, masses, scores }, sd)
    }

    /// Adds depths inside each gap between nodes that is not yet slight.
    fn split(&self, nodes: &[Node], measure: Coefficient, wanted: &mut Vec<f64>) {
        let finest = match measure {
            Coefficient::Kendall => FINEST_ATOM * self.untied(),
            _ => f64::INFINITY,
        };
        for ([a, b], rise) in rises(nodes).zip(self.rises()) {
            let (mass, width) = (b.level.minus(a.level), b.depth - a.depth);
            let excess = mass * rise * rise / SLIGHT;
            if (excess > 1.0 || mass > finest) && width > 1e-13 {
                // On a smooth stretch the excess falls with the cube of the width.
                let parts = (1.1 * excess.cbrt().max(mass / finest)).ceil().min(8.0);
                wanted.extend((1..parts as u8).map(|i| a.depth + width * f64::from(i) / parts));
            }
        }
    }

    /// Whether the last unit of depth on one side adds next to nothing to the variance.
    fn is_settled(&self, side: f64, reach: f64) -> bool {
        let outer = (0..self.depths.len()).filter(|&i| side * self.depths[i] > reach - 1.0);
        let steps = outer.map(|i| i + usize::from(side > 0.0));
        steps.map(|i| self.masses[i] * self.scores[i] * self.scores[i]).sum::<f64>() < SETTLED
    }

    /// The rise in score at each depth.
    pub fn rises(&self) -> impl Iterator<Item = f64> + '_ {
        self.scores.windows(2).map(|pair| pair[1] - pair[0])
    }

    /// The chance that two draws differ.
    pub fn untied(&self) -> f64 {
        self.masses.iter().map(|mass| mass * (1.0 - mass)).sum()
    }

    /// The greatest depth, on either side, at which the score changes.
    pub fn reach(&self) -> f64 {
        self.depths.iter().fold(0.0, |most, depth| most.max(depth.abs()))
    }

    /// Joins neighbouring steps into ones that each lose at most `loss` of the variance.
    pub fn coarsened(&self, loss: f64) -> Self {
        let (mut depths, mut levels) = (Vec::new(), Vec::new());
        let (mut masses, mut scores) = (Vec::new(), Vec::new());
        let (mut mass, mut mean, mut lost) = (self.masses[0], self.scores[0], 0.0);
        for (i, (&next, &score)) in self.masses.iter().zip(&self.scores).skip(1).enumerate() {
            let share = next / (mass + next).max(f64::MIN_POSITIVE);
            lost += mass * share * (score - mean) * (score - mean);
            if lost <= loss {
                (mass, mean) = (mass + next, mean + share * (score - mean));
            } else {
                depths.push(self.depths[i]);
                levels.push(self.levels[i]);
                masses.push(mass);
                scores.push(mean);
                (mass, mean, lost) = (next, score, 0.0);
            }
        }
        masses.push(mass);
        scores.push(mean);
        Self { depths, levels, masses, scores }
    }

    /// The sum of `term(mass, score, other's score)` over the pieces in which the two sets of steps
    /// overlap, when both are driven by one uniform, or by opposite ones.
    pub fn sum_over_overlaps(
        &self,
        other: &Self,
        opposite: bool,
        term: impl Fn(f64, f64, f64) -> f64,
    ) -> f64 {
        let last = other.levels.len();
        let end_of_other = |j: usize| match opposite {
            _ if j == last => Level::ONE,
            true => Level(-other.levels[last - 1 - j]),
            false => Level(other.levels[j]),
        };
        let (mut i, mut j, mut from, mut sum) = (0, 0, Level::ZERO, 0.0);
        while i <= self.levels.len() && j <= last {
            let ends = [self.levels.get(i).map_or(Level::ONE, |&l| Level(l)), end_of_other(j)];
            let own_first = ends[0].minus(ends[1]) <= 0.0;
            let to = ends[usize::from(!own_first)];
            let score = other.scores[if opposite { last - j } else { j }];
            sum += term(to.minus(from), self.scores[i], score);
            (i, j, from) = (i + usize::from(own_first), j + usize::from(!own_first), to);
        }
        sum
    }
}

/// The first nodes' spacing, continued past `from` for a distance.
fn outwards(from: f64, distance: f64) -> impl Iterator<Item = f64> {
    (1..=(distance / SPACING) as u32).map(move |i| from + SPACING * f64::from(i))
}

/// The neighbouring nodes whose values differ.
fn rises(nodes: &[Node]) -> impl Iterator<Item = [&Node; 2]> {
    nodes.iter().zip(&nodes[1..]).filter(|(a, b)| a.value != b.value).map(|(a, b)| [a, b])
}

fn masses_between(levels: &[f64]) -> Vec<f64> {
    let inner = || levels.iter().map(|&level| Level(level));
    let starts = std::iter::once(Level::ZERO).chain(inner());
    starts.zip(inner().chain([Level::ONE])).map(|(from, to)| to.minus(from).max(0.0)).collect()
}
