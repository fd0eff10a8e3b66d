//! Finds where a rising function reaches a target, between two points that enclose that place.
//!
//! A [`Bracket`] needs only the function's values, and leaves it to its caller to get them: one at
//! a time, for many brackets at once, or by waiting. [`newton`] is quicker where the slope is known
//! too. For a function that only says whether a point is high enough, see [`super::search`].

use crate::numeric::float::{from_rank, rank, steps};
use crate::numeric::probe::Probe;

/// False position has this many rounds to halve the doubles in a bracket, before bisection does.
const PATIENCE: u32 = 4;
/// Enough to halve any range of [`newton`] down to its last digits, with steps to spare.
const MOST_NEWTON_STEPS: usize = 200;

/// It is narrowed by false position, with the Illinois rule, and halved whenever that is slow, so
/// jumps are found exactly.
pub struct Bracket {
    /// The function is short of the target at the first end. At the second, which lies to the
    /// right, it has reached the target or is NaN.
    pub ends: [Probe; 2],
    target: f64,
    close: f64,
    /// An end that stays put counts for less and less, which draws the next point over to its side.
    weights: [f64; 2],
    last_moved: Option<usize>,
    rounds: u32,
    /// The doubles between the ends when progress was last checked.
    checked: u64,
}

impl Bracket {
    /// It closes when the ends are neighbouring doubles, or their values are within `close`.
    pub fn new(ends: [Probe; 2], target: f64, close: f64) -> Self {
        let checked = steps(ends[0].x, ends[1].x);
        Self { ends, target, close, weights: [1.0; 2], last_moved: None, rounds: 0, checked }
    }

    /// The point whose value [`Self::narrow`] wants next, or `None` once the bracket has closed.
    #[inline]
    pub fn propose(&mut self) -> Option<f64> {
        let [low, high] = self.ends;
        let (doubles, rise) = (steps(low.x, high.x), high.y - low.y);
        if doubles <= 1 || rise <= self.close {
            return None;
        }
        self.rounds += 1;
        let is_slow = self.rounds.is_multiple_of(PATIENCE)
            && doubles > std::mem::replace(&mut self.checked, doubles) / 2;
        let short = (self.target - low.y) * self.weights[0];
        let over = (high.y - self.target) * self.weights[1];
        // A point too near an end would not close the bracket from the other side.
        let margin = (self.close / 2.0 / rise).min(0.5);
        let share = (short / (short + over)).max(margin).min(1.0 - margin);
        let mut x = low.x + share * (high.x - low.x);
        if is_slow || !(x.is_finite() && rise.is_finite()) {
            x = from_rank(rank(low.x).midpoint(rank(high.x)));
        }
        Some(x.max(low.x.next_up()).min(high.x.next_down()))
    }

    #[inline]
    pub fn narrow(&mut self, seen: Probe) {
        let moved = usize::from(seen.y >= self.target || seen.y.is_nan());
        self.ends[moved] = seen;
        self.weights[moved] = 1.0;
        if self.last_moved.replace(moved) == Some(moved) {
            self.weights[1 - moved] /= 2.0;
        }
    }

    /// A point at which `f` reaches the target, which on a flat need not be the least.
    pub fn solve(mut self, f: impl Fn(f64) -> f64) -> f64 {
        while let Some(x) = self.propose().filter(|_| self.ends[1].y != self.target) {
            self.narrow(Probe { x, y: f(x) });
        }
        self.ends[1].x
    }
}

/// The root of a rising function by Newton's method, which halves the range whenever a step would
/// leave it. `f` gives the value and the slope. The last step is the first that `is_small`, given
/// its size and the place that it starts from.
#[inline]
pub fn newton(
    [mut low, mut high]: [f64; 2],
    start: f64,
    mut f: impl FnMut(f64) -> [f64; 2],
    is_small: impl Fn(f64, f64) -> bool,
) -> f64 {
    let mut x = start.max(low).min(high);
    for _ in 0..MOST_NEWTON_STEPS {
        let [value, slope] = f(x);
        *(if value < 0.0 { &mut low } else { &mut high }) = x;
        let next = x - value / slope;
        if is_small((next - x).abs(), x) {
            return next.max(low).min(high);
        }
        x = if low < next && next < high { next } else { (low + high) / 2.0 };
        if high - low <= 4.0 * f64::EPSILON * high.abs() {
            break;
        }
    }
    x
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    /// The root, and the evaluations that it took.
    fn solved(f: fn(f64) -> f64, ends: [f64; 2], target: f64) -> (f64, u32) {
        let count = Cell::new(0);
        let root = Bracket::new(ends.map(|x| Probe { x, y: f(x) }), target, 0.0).solve(|x| {
            count.set(count.get() + 1);
            f(x)
        });
        (root, count.get())
    }

    #[test]
    fn a_bracket_closes_quickly_on_a_smooth_root_and_exactly_on_a_jump() {
        let (root, count) = solved(f64::exp, [0.0, 1.0], 2.0);
        assert!(steps(root, 2f64.ln()) <= 2 && count <= 12);
        let (root, count) = solved(|x| if x < 1e-200 { 0.0 } else { 1e9 }, [-1e300, 1e300], 1.0);
        assert!(root == 1e-200 && count <= 2 * 64 * PATIENCE);
    }

    #[test]
    fn newton_keeps_to_its_range_where_plain_steps_would_diverge() {
        let f = |x: f64| [(x - 3.0).atan(), 1.0 / (1.0 + (x - 3.0).powi(2))];
        let is_small = |step: f64, _| step < 1e-8;
        assert!((newton([-100.0, 100.0], -50.0, f, is_small) - 3.0).abs() < 1e-15);
        assert!((newton([0.0, 1.0], 0.5, f, is_small) - 1.0).abs() < 1e-15);
    }
}
