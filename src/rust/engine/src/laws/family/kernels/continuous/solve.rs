//! Finds quantiles of the laws of [`super::logit`], a group of lanes at a time.
//!
//! A pass takes the cdf once. The quantile obeys a differential equation in the logarithm of its
//! tail, so a long Taylor series from there is cheap, and its last terms say whether it has
//! arrived. One or two passes nearly always do. A lane keeps the first answer that it accepts, and
//! so does not depend on its group.

use super::logit::{Laws, Points};
use super::start::{expansion, guess, is_nearly_normal};
use crate::numeric::level::Level;
use crate::numeric::math::{exp, fma, greater, lesser, ln, select};
use crate::numeric::simd::Path;
use crate::numeric::special::normal;
use std::ops::RangeInclusive;

/// The lanes that are solved together: enough to hide the latency of the arithmetic.
pub const GROUP: usize = 16;

/// With fewer lanes than this, it is quicker to solve each alone.
const FEWEST_GROUPED: usize = 3;

/// Below this range, rounding in the cdf moves the quantile by more than the series can follow.
/// Above it, a few steps between doubles are more than the error allowed.
pub const SMALLER_SHAPE: RangeInclusive<f64> = 1e-10..=1e10;

/// With a larger sum of shapes, products in the continued fraction could overflow.
const LARGEST_TOTAL: f64 = 1e50;

/// A second shape so large that the law is its gamma limit, to rounding.
pub const VAST: f64 = 1e40;

/// Tails nearer to underflow would lose digits.
const LEAST_TAIL: f64 = 1e-290;

/// A tail found as 1 less the other is good to about 1e-14, and so must be at least this.
const LEAST_DIFFERENCE: f64 = 1e-5;

const ORDER: usize = 7;

/// The share of the tail's mass that the end of the series may stand for.
const TOLERANCE: f64 = 2e-11;

/// The series is still the best step to take when its end stands for this share.
const USEFUL: f64 = 1e-3;

/// Over a longer step in `t`, terms of the series that look negligible could still be growing.
const LONGEST_STEP: f64 = 1.0;

/// Several times what the worst first guess needs.
const MOST_PASSES: usize = 30;

/// Asks for the `t` at a level of the law with shapes `a` and `b`, in either order.
#[derive(Clone, Copy)]
pub struct Inversion {
    pub level: Level,
    pub a: f64,
    pub b: f64,
}

impl Inversion {
    /// Pads a group, and is quick to solve.
    const EASY: Self = Self { level: Level(0.25), a: 1.0, b: 1.0 };

    #[inline(always)]
    fn is_in_range(&self) -> bool {
        (self.level.tail() >= LEAST_TAIL)
            & SMALLER_SHAPE.contains(&lesser(self.a, self.b))
            & (self.a + self.b <= LARGEST_TOTAL)
    }
}

/// [`Level::of`] without its branch, which random uniforms would mispredict half the time.
#[inline(always)]
pub fn level_of(u: f64) -> Level {
    Level(lesser(u, 1.0 - u).copysign(0.5 - u))
}

/// Replaces each NaN in `out` with `finish(lane, t)`, where `t` solves `problem(lane)`. A lane that
/// cannot be solved stays NaN.
#[inline(always)]
pub fn fill_in(
    path: Path,
    out: &mut [f64],
    problem: impl Fn(usize) -> Inversion,
    finish: impl Fn(usize, f64) -> f64,
) {
    let mut next = 0;
    while next < out.len() {
        let (mut problems, mut lanes, mut count) = ([Inversion::EASY; GROUP], [0; GROUP], 0);
        while next < out.len() && count < GROUP {
            if out[next].is_nan() {
                let problem = problem(next);
                if problem.is_in_range() {
                    (problems[count], lanes[count]) = (problem, next);
                    count += 1;
                }
            }
            next += 1;
        }
        if count < FEWEST_GROUPED {
            for (&lane, &problem) in lanes[..count].iter().zip(&problems) {
                out[lane] = finish(lane, solve_one(path, problem));
            }
        } else {
            for (&lane, t) in lanes[..count].iter().zip(solve_group(path, &problems)) {
                out[lane] = finish(lane, t);
            }
        }
    }
}

#[inline(never)]
fn solve_one(path: Path, problem: Inversion) -> f64 {
    vectorize!(path, F => solve::<F, 1>(path, &[problem]))[0]
}

#[inline(never)]
fn solve_group(path: Path, problems: &[Inversion; GROUP]) -> [f64; GROUP] {
    vectorize!(path, F => solve::<F, GROUP>(path, problems))
}

#[inline(always)]
fn solve<const F: bool, const N: usize>(path: Path, problems: &[Inversion; N]) -> [f64; N] {
    // Swapping the shapes mirrors the law. `tail` is negated where it is an upper tail.
    let [mut a, mut b, mut mirror, mut tail, mut mass, mut z] = [[0.0; N]; 6];
    for (i, problem) in problems.iter().enumerate() {
        (a[i], b[i]) = (lesser(problem.a, problem.b), greater(problem.a, problem.b));
        mirror[i] = select(problem.a > problem.b, -1.0, 1.0);
        tail[i] = problem.level.0 * mirror[i];
        mass[i] = problem.level.tail();
    }
    normal::quantiles(path, &mass, &mut z);
    let laws = Laws::new::<F>(a, b);
    let mut open = [true; N];
    for i in 0..N {
        z[i] = z[i].copysign(-tail[i]);
        open[i] = !is_nearly_normal(laws.curvature(i), z[i]);
    }
    let mut roots = [f64::NAN; N];
    if any(&open) {
        roots = iterate::<F, N>(&laws, &tail, guess::<F, N>(&laws, &tail, &z), open);
    }
    if open != [true; N] {
        for i in 0..N {
            let lean = (b[i] - a[i]) * laws.per_total[i];
            let t = expansion::<F>(1.0 / laws.curvature(i).sqrt(), lean, z[i]);
            roots[i] = select(open[i], roots[i], t);
        }
    }
    for i in 0..N {
        roots[i] *= mirror[i];
    }
    roots
}

#[inline(always)]
fn any<const N: usize>(flags: &[bool; N]) -> bool {
    *flags != [false; N]
}

/// Solves the lanes that are `open`, starting from `t`.
#[inline(always)]
fn iterate<const F: bool, const N: usize>(
    laws: &Laws<N>,
    tail: &[f64; N],
    mut t: [f64; N],
    mut open: [bool; N],
) -> [f64; N] {
    let mut roots = [f64::NAN; N];
    let mut goal = [0.0; N];
    for i in 0..N {
        goal[i] = ln::<F>(tail[i].abs());
    }
    for _ in 0..MOST_PASSES {
        let points = laws.at::<F>(&t);
        let ratios = laws.tail_ratios::<F>(&points, &open);
        // `rate` is the derivative of t by the log tail, and `miss` is how far that is from the
        // goal.
        let [mut rate, mut miss] = [[0.0; N]; 2];
        let mut vouched = [false; N];
        for i in 0..N {
            let direct = (ratios[i] > 0.0) == (tail[i] > 0.0);
            let density = exp::<F>(points.log_density[i]);
            let rest = greater(fma::<F>(-density, ratios[i].abs(), 1.0), f64::EPSILON);
            let log = ln::<F>(select(direct, ratios[i].abs(), rest));
            miss[i] = goal[i] - log - select(direct, points.log_density[i], 0.0);
            let ratio = rest / greater(density, LEAST_TAIL);
            rate[i] = select(direct, ratios[i], ratio.copysign(tail[i]));
            vouched[i] = direct | (rest >= LEAST_DIFFERENCE);
            open[i] &= !ratios[i].is_nan();
        }
        let mut steps = [0.0; N];
        for i in 0..N {
            let (step, end) = series::<F, N>(laws, &points, i, rate[i], miss[i]);
            let short = step.abs() <= LONGEST_STEP;
            let arrived = open[i] & short & (end <= TOLERANCE * rate[i].abs());
            roots[i] = select(arrived & vouched[i], t[i] + step, roots[i]);
            open[i] &= !arrived;
            steps[i] = select(short & (end <= USEFUL * rate[i].abs()), step, f64::NAN);
        }
        if !any(&open) {
            break;
        }
        for i in 0..N {
            let leap = leap::<F>(points.slope[i], rate[i], miss[i]);
            t[i] += select(open[i], select(steps[i].is_nan(), leap, steps[i]), 0.0);
        }
    }
    roots
}

/// The change in `t` that moves the log tail by `miss`, and the size of the last terms of its
/// series.
///
/// With `h` the rate, `g` the slope and `k = (a + b) x (1 - x)`, the derivatives by the log tail
/// are `t' = h`, `h' = h - g h^2` and `g' = -k h`, and `k` is a quadratic in `g`.
#[inline(always)]
fn series<const F: bool, const N: usize>(
    laws: &Laws<N>,
    points: &Points<N>,
    i: usize,
    rate: f64,
    miss: f64,
) -> (f64, f64) {
    let [mut h, mut g, mut k, mut square] = [[0.0; ORDER]; 4];
    (h[0], g[0]) = (rate, points.slope[i]);
    k[0] = (laws.a[i] + laws.b[i]) * points.x[i] * points.y[i];
    let lean = points.x[i] - points.y[i];
    // Written out, because the compiler vectorises across lanes only when no inner loop is left.
    macro_rules! next_terms {
        ($($n:literal)*) => {$(
            if $n > 1 {
                let bend = laws.per_total[i] * product::<F, { $n - 1 }>(&g, &g, 1);
                k[$n - 1] = fma::<F>(lean, g[$n - 1], -bend);
            }
            g[$n] = miss * (-1.0 / f64::from($n)) * product::<F, { $n - 1 }>(&k, &h, 0);
            square[$n] = product::<F, $n>(&h, &h, 0);
            let change = h[$n] - product::<F, $n>(&g, &square, 0);
            h[$n + 1] = miss * (1.0 / f64::from($n + 1)) * change;
        )*};
    }
    square[0] = rate * rate;
    h[1] = miss * fma::<F>(-g[0], square[0], rate);
    next_terms!(1 2 3 4 5);
    let mut sum = 0.0;
    for n in (0..ORDER).rev() {
        sum = fma::<F>(h[n], 1.0 / (n + 1) as f64, sum);
    }
    // Two terms, as one may vanish by chance.
    let end = fma::<F>(h[ORDER - 2].abs(), miss.abs(), h[ORDER - 1].abs());
    (sum * miss, end * miss.abs() * (1.0 / ORDER as f64))
}

/// Term `TERM` of the product of two series, each without its first `skipped` terms.
#[inline(always)]
fn product<const F: bool, const TERM: usize>(
    left: &[f64; ORDER],
    right: &[f64; ORDER],
    skipped: usize,
) -> f64 {
    let mut sum = 0.0;
    for j in skipped..TERM + 1 - skipped {
        sum = fma::<F>(left[j], right[TERM - j], sum);
    }
    sum
}

/// A step from far away. It takes the log tail for a constant plus an exponential in `t`, which
/// fits both a tail that is straight and the gamma law's upper tail.
#[inline(always)]
fn leap<const F: bool>(slope: f64, rate: f64, miss: f64) -> f64 {
    // A step inwards stops where the model has flattened to this share of its slope.
    const FLATTEST: f64 = 0.1;
    // With less bend than this, Newton's step is as good and has no cancellation.
    const LEAST_BEND: f64 = 1e-6;
    let bend = slope - 1.0 / rate;
    let newton = miss * rate;
    let growth = bend * newton;
    let curved = ln::<F>(greater(1.0 + growth, FLATTEST)) / bend;
    select(growth.abs() < LEAST_BEND, newton, curved)
}
