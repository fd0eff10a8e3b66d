//! Inverts monotone functions by bisection on the doubles or the whole numbers, many at a time.
//!
//! This is the slow, exact way to a quantile. It serves where no table does: a few draws, the far
//! tails, and values that a family's own quantile function gets wrong.

use super::probe::Probe;
use super::root;
use crate::numeric::float::{from_rank, rank, steps};
use crate::Result;

/// From here on, every double is a whole number.
const ALL_WHOLE: f64 = 9_007_199_254_740_992.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Lattice {
    Doubles,
    WholeNumbers,
}

impl Lattice {
    fn rank(self, x: f64) -> i128 {
        match self {
            Self::Doubles => rank(x).into(),
            Self::WholeNumbers if x.abs() <= ALL_WHOLE => x as i128,
            Self::WholeNumbers => {
                x.signum() as i128
                    * (ALL_WHOLE as i128 + i128::from(rank(x.abs()) - rank(ALL_WHOLE)))
            }
        }
    }

    fn value(self, at: i128) -> f64 {
        let beyond = at.abs() - ALL_WHOLE as i128;
        match self {
            Self::Doubles => from_rank(at as i64),
            Self::WholeNumbers if beyond <= 0 => at as f64,
            Self::WholeNumbers => from_rank(rank(ALL_WHOLE) + beyond as i64).copysign(at as f64),
        }
    }
}

/// One search: the answer is in `[lower, upper]`, and probably near `guess`, which may be NaN.
#[derive(Clone, Copy)]
pub struct Problem {
    pub guess: f64,
    pub lower: f64,
    pub upper: f64,
}

#[derive(Clone, Copy)]
struct Bisection {
    index: usize,
    too_low: i128,
    high_enough: i128,
    next: i128,
    stride: i128,
}

impl Bisection {
    fn is_closed(&self) -> bool {
        self.high_enough - self.too_low <= 1
    }

    /// The search after a verdict on its next point.
    fn after(mut self, verdict: f64, lattice: Lattice) -> Self {
        match verdict {
            v if v < 0.0 => self.too_low = self.next.min(self.high_enough - 1),
            v if v > 0.0 => self.high_enough = self.next,
            _ => (self.too_low, self.high_enough) = (self.next - 1, self.next),
        }
        if !self.is_closed() {
            // Steps grow away from the guess until they would pass the middle of the bracket.
            let step = self.stride.min((self.high_enough - self.too_low) / 2);
            self.next = if verdict < 0.0 { self.too_low + step } else { self.high_enough - step };
            let growth = if lattice == Lattice::Doubles { 64 } else { 4 };
            self.stride = self.stride.saturating_mul(growth);
        }
        self
    }
}

/// For each problem, the least `x` that is high enough. `judge(x, problems)` is negative where `x`
/// is too low, positive where it is high enough, and zero to take `x` as it is. NaN gives NaN.
pub fn least(
    problems: &[Problem],
    lattice: Lattice,
    judge: impl FnMut(&[f64], &[usize]) -> Result<Vec<f64>>,
) -> Result<Vec<f64>> {
    least_looking_ahead(problems, lattice, 1, judge)
}

/// The answers of [`least`], for a `judge` whose calls cost more than its points. Each call is about
/// every point that the next `steps` steps could reach.
pub fn least_looking_ahead(
    problems: &[Problem],
    lattice: Lattice,
    steps: u32,
    mut judge: impl FnMut(&[f64], &[usize]) -> Result<Vec<f64>>,
) -> Result<Vec<f64>> {
    let mut answers = vec![f64::NAN; problems.len()];
    let mut open = Vec::new();
    for (index, problem) in problems.iter().enumerate() {
        if problem.lower <= problem.upper {
            let (low, high) = (lattice.rank(problem.lower), lattice.rank(problem.upper));
            let (next, stride) = match problem.guess {
                guess if guess.is_nan() => ((low + high) >> 1, high - low + 1),
                guess => (lattice.rank(guess).clamp(low, high), 1),
            };
            open.push(Bisection { index, too_low: low - 1, high_enough: high, next, stride });
        }
    }
    // Each search has a tree of points, in which node k leads to 2k + 1 if too low, or else 2k + 2.
    let size = (1 << steps) - 1;
    let mut tree = Vec::new();
    while !open.is_empty() {
        let mut x = Vec::with_capacity(size * open.len());
        let mut indices = Vec::with_capacity(size * open.len());
        for &search in &open {
            tree.clear();
            tree.push(search);
            for k in 0..size / 2 {
                let node: Bisection = tree[k];
                tree.extend([-1.0, 1.0].map(|verdict| node.after(verdict, lattice)));
            }
            x.extend(tree.iter().map(|node| lattice.value(node.next)));
            indices.extend(tree.iter().map(|node| node.index));
        }
        let verdicts = judge(&x, &indices)?;
        let mut verdicts = verdicts.chunks(size);
        open.retain_mut(|search| {
            let (own, mut k) = (verdicts.next().unwrap_or_default(), 0);
            while k < size {
                let Some(&verdict) = own.get(k).filter(|v| !v.is_nan()) else { return false };
                *search = search.after(verdict, lattice);
                if search.is_closed() {
                    answers[search.index] = lattice.value(search.high_enough);
                    return false;
                }
                k = 2 * k + 1 + usize::from(verdict > 0.0);
            }
            true
        });
    }
    Ok(answers)
}

/// As [`least`] on the doubles, for a `judge` that says how far off each point is and is mostly smooth.
/// Bisection goes on only until it has the answer within a factor of two, and false position then
/// takes about a fifth as many rounds.
pub fn least_smooth(
    problems: &[Problem],
    mut judge: impl FnMut(&[f64], &[usize]) -> Result<Vec<f64>>,
) -> Result<Vec<f64>> {
    const OCTAVE: u64 = 1 << 52;
    let mut ends = vec![[Probe { x: f64::NAN, y: f64::NAN }; 2]; problems.len()];
    let mut open = Vec::new();
    let mut answers = least(problems, Lattice::Doubles, |x, which| {
        let mut verdicts = judge(x, which)?;
        for ((&x, &k), y) in x.iter().zip(which).zip(&mut verdicts) {
            ends[k][usize::from(*y > 0.0)] = Probe { x, y: *y };
            let [low, high] = ends[k];
            if *y != 0.0 && (high.y - low.y).is_finite() && steps(low.x, high.x) <= OCTAVE {
                open.push((k, root::Bracket::new(ends[k], 0.0, 0.0)));
                *y = 0.0;
            }
        }
        Ok(verdicts)
    })?;
    while !open.is_empty() {
        let mut x = Vec::new();
        open.retain_mut(|(k, bracket)| {
            answers[*k] = bracket.ends[1].x;
            bracket.propose().map(|next| x.push(next)).is_some()
        });
        let which: Vec<usize> = open.iter().map(|(k, _)| *k).collect();
        let verdicts = if x.is_empty() { Vec::new() } else { judge(&x, &which)? };
        let mut seen = x.into_iter().zip(verdicts);
        open.retain_mut(|(k, bracket)| {
            let (x, y) = seen.next().unwrap_or((f64::NAN, f64::NAN));
            bracket.narrow(Probe { x, y });
            answers[*k] = if y.is_nan() { y } else { x };
            y != 0.0 && !y.is_nan()
        });
    }
    Ok(answers)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_exact_threshold_from_any_guess() {
        let cases = [
            (Lattice::Doubles, [-1e300, -5e-324, 0.0, 0.1, 7e19, f64::INFINITY]),
            (Lattice::WholeNumbers, [-1e300, -3.0, 0.0, ALL_WHOLE + 2.0, 7e19, f64::INFINITY]),
        ];
        for (lattice, targets) in cases {
            for guess in [f64::NAN, 0.0, -1e20, f64::INFINITY] {
                let problem = Problem { guess, lower: f64::NEG_INFINITY, upper: f64::INFINITY };
                let found = least(&[problem; 6], lattice, |x, which| {
                    let verdict =
                        |(&x, &i): (&f64, &usize)| if x >= targets[i] { 1.0 } else { -1.0 };
                    Ok(x.iter().zip(which).map(verdict).collect())
                });
                assert_eq!(found.unwrap(), targets);
            }
        }
    }

    #[test]
    fn looking_ahead_changes_no_answer_even_for_a_noisy_judge() {
        let search = |steps: u32| {
            let mut calls = 0;
            let problems =
                [f64::NAN, 0.2, 0.9].map(|guess| Problem { guess, lower: 0.0, upper: 1.0 });
            let found = least_looking_ahead(&problems, Lattice::Doubles, steps, |x, _| {
                calls += 1;
                Ok(x.iter().map(|x| f64::from(x + 1e-9 * (1e13 * x).sin() > 0.3) - 0.5).collect())
            });
            (found.unwrap(), calls)
        };
        let (plain, ahead) = (search(1), search(4));
        assert_eq!(plain.0, ahead.0);
        assert!(plain.0.iter().all(|x| (x - 0.3).abs() < 2e-9) && 3 * ahead.1 < plain.1);
    }
}
