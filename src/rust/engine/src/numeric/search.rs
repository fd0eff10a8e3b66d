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

struct Bisection {
    index: usize,
    too_low: i128,
    high_enough: i128,
    next: i128,
    stride: i128,
}

/// For each problem, the least `x` that is high enough. `judge(x, problems)` is negative where `x`
/// is too low, positive where it is high enough, and zero to take `x` as it is. NaN gives NaN.
pub fn least(
    problems: &[Problem],
    lattice: Lattice,
    mut judge: impl FnMut(&[f64], &[usize]) -> Result<Vec<f64>>,
) -> Result<Vec<f64>> {
    let growth = if lattice == Lattice::Doubles { 64 } else { 4 };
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
    while !open.is_empty() {
        let x: Vec<f64> = open.iter().map(|b| lattice.value(b.next)).collect();
        let indices: Vec<usize> = open.iter().map(|b| b.index).collect();
        let mut verdicts = judge(&x, &indices)?.into_iter();
        open.retain_mut(|b| {
            match verdicts.next() {
                Some(v) if v < 0.0 => b.too_low = b.next.min(b.high_enough - 1),
                Some(v) if v > 0.0 => b.high_enough = b.next,
                Some(0.0) => (b.too_low, b.high_enough) = (b.next - 1, b.next),
                _ => return false,
            }
            let width = b.high_enough - b.too_low;
            // Steps grow away from the guess until they would pass the middle of the bracket.
            let step = b.stride.min(width / 2);
            b.next = if b.next == b.too_low { b.next + step } else { b.high_enough - step };
            b.stride = b.stride.saturating_mul(growth);
            if width <= 1 {
                answers[b.index] = lattice.value(b.high_enough);
            }
            width > 1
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
}
