//! The studentized range `W / S`: the largest of `nranges` ranges of `nmeans` normal values, over
//! an estimate of their standard deviation with `df` degrees of freedom.
//!
//! R's cdf is wrong in the upper tail when `df` is small, so this one is the engine's own. Both of its
//! integrals have smooth integrands that die away, for which the trapezoid rule converges
//! geometrically.

use std::collections::HashMap;
use std::f64::consts::{LN_2, SQRT_2};

use statrs::consts::LN_SQRT_2PI;
use statrs::function::gamma::ln_gamma;

use super::parameter::{required, usually, FROM_TWO, NATURAL};
use super::student::mean_stretch;
use super::{Columns, Facts, Family, Method, Misfit, Point, HALF_LINE};
use crate::function::Context;
use crate::function::Question;
use crate::numeric::probability::{exp_unless, log_complement, log_sum, Tail};
use crate::numeric::root;
use crate::numeric::special::normal;
use crate::Result;

/// Past this, `S` differs from 1 by less than rounding would move it.
const LARGEST_DF: f64 = 1e11;
/// Terms that are smaller than the largest by this much, in logarithms, are left out.
const NEGLIGIBLE: f64 = 40.0;
/// Past this range the normal tail underflows, and only the most distant pair of values counts.
const FAR: f64 = 50.0;
/// Over a shorter range than this, the difference of two normal tails has lost digits.
const SHORT: f64 = 0.01;

/// Indices into the logarithms of the lower tail, the upper tail and the density.
const DENSITY: usize = 2;
type Logs = [f64; 3];

fn log_bell(z: f64) -> f64 {
    -z * z / 2.0 - LN_SQRT_2PI
}

fn above(z: f64) -> f64 {
    if z > 0.0 {
        normal::tail::<false>(z)
    } else {
        1.0 - normal::tail::<false>(z)
    }
}

/// The logarithm of `P(z < Z < z + w)`.
fn log_within(z: f64, w: f64) -> f64 {
    let middle = z + w / 2.0;
    if w < SHORT {
        // The Taylor series about the middle.
        let (m2, w2) = (middle * middle, w * w);
        let bend = w2 * (m2 - 1.0) / 24.0 + w2 * w2 * (m2 * m2 - 6.0 * m2 + 3.0) / 1920.0;
        return w.ln() + log_bell(middle) + bend.ln_1p();
    }
    let (near, far) = if middle > 0.0 { (z, z + w) } else { (-z - w, -z) };
    if near < 0.0 {
        (-above(-near) - above(far)).ln_1p()
    } else {
        (above(near) - above(far)).ln()
    }
}

/// The law of one range of `n` values, by integrating over the least of them.
fn range(n: f64, w: f64) -> Logs {
    let pairs = (n * (n - 1.0)).ln();
    if w > FAR {
        let z = w / SQRT_2;
        let mills = (-(1.0 - 3.0 / (z * z)) / (z * z)).ln_1p() - z.ln();
        return [0.0, pairs + log_bell(z) + mills, pairs + log_bell(z) - LN_2 / 2.0];
    }
    let step = (0.6 / n.min(1e4).sqrt()).min(0.25);
    let start = -(w / 2.0).max((2.0 * n.ln()).sqrt()) - 9.0;
    let mut sums = [f64::NEG_INFINITY; 3];
    for z in (0..).map(|i| start + step * f64::from(i)).take_while(|&z| z < 9.0) {
        let (within, rest) = (log_within(z, w), above(z));
        let all_within = (n - 1.0) * (-(above(z + w) / rest).min(1.0)).ln_1p();
        let terms = [
            n.ln() + (n - 1.0) * within,
            n.ln() + (n - 1.0) * rest.ln() + log_complement(all_within),
            pairs + log_bell(z + w) + (n - 2.0) * within.max(f64::MIN),
        ];
        sums = std::array::from_fn(|k| log_sum(sums[k], terms[k] + log_bell(z)));
    }
    sums.map(|sum| sum + step.ln())
}

/// One set of parameters, with the law of `W` at the points `exp(i step)` met so far.
struct Integral {
    p: Point,
    step: f64,
    known: HashMap<i64, Logs>,
}

impl Integral {
    fn new(p @ [n, df, ranges]: Point) -> Self {
        // A few steps to the width of the narrower of the two laws, in logarithms.
        let df = if df > LARGEST_DF { 0.0 } else { df };
        let step = 0.35 / (df + (n * ranges).min(1e3)).sqrt();
        Self { p, step: step.min(1.0 / (16.0 * (n * ranges).ln() + 4.0)), known: HashMap::new() }
    }

    fn largest_range(&self, w: f64) -> Logs {
        let [n, _, ranges] = self.p;
        let [below, above, density] = range(n, w);
        let below = if above < -LN_2 { log_complement(above) } else { below };
        let any_above =
            if above < -NEGLIGIBLE { above + ranges.ln() } else { log_complement(ranges * below) };
        [ranges * below, any_above, ranges.ln() + (ranges - 1.0) * below + density]
    }

    /// The logarithm of the sum over the lattice of `exp(term(ln w, the law of W there))`, which must
    /// have one peak. The search for that starts from `from`.
    fn sum(&mut self, from: f64, term: impl Fn(f64, Logs) -> f64) -> f64 {
        let step = self.step;
        let mut at = |i: i64| {
            let t = i as f64 * step;
            let logs = self.known.get(&i).copied().unwrap_or_else(|| self.largest_range(t.exp()));
            term(t, *self.known.entry(i).or_insert(logs))
        };
        let (mut peak, mut stride) = ((from / step) as i64, (8.0 / step) as i64);
        let mut top = at(peak);
        while stride > 0 {
            match [peak - stride, peak + stride]
                .map(|i| (i, at(i)))
                .into_iter()
                .find(|&(_, y)| y > top)
            {
                Some(higher) => (peak, top) = higher,
                None => stride /= 2,
            }
        }
        let mut side = |sign: i64| -> f64 {
            (1..)
                .map(|k| at(peak + sign * k) - top)
                .take_while(|&log| log > -NEGLIGIBLE && log <= 1.0)
                .take(1 << 16)
                .map(f64::exp)
                .sum()
        };
        top + (step * (1.0 + side(-1) + side(1))).ln()
    }

    /// The logarithm of one of the [`Logs`] at `x`.
    fn log_at(&mut self, which: usize, x: f64) -> f64 {
        let [n, df, _] = self.p;
        if which == DENSITY && x == 0.0 && n == 2.0 {
            return self.log_at(DENSITY, 1e-100);
        }
        if x <= 0.0 || x.is_infinite() {
            return if which == usize::from(x <= 0.0) { 0.0 } else { f64::NEG_INFINITY };
        }
        if df > LARGEST_DF {
            return self.largest_range(x)[which];
        }
        // The density of `ln S`.
        let k = df / 2.0;
        let stirling = match k > 30.0 {
            true => (1.0 / 12.0 - (1.0 / 360.0 - 1.0 / (1260.0 * k * k)) / (k * k)) / k,
            false => ln_gamma(k) - (k - 0.5) * k.ln() + k - LN_SQRT_2PI,
        };
        let constant = LN_2 + k.ln() / 2.0 - LN_SQRT_2PI - stirling;
        self.sum(x.ln().min(1.0), |t, logs| {
            let s = t - x.ln();
            constant - k * ((2.0 * s).exp_m1() - 2.0 * s)
                + logs[which]
                + if which == DENSITY { s } else { 0.0 }
        })
    }

    /// Newton's method on the logarithms of `x` and of the tail, in which the tail is concave.
    fn quantile(&mut self, Tail { upper, log_mass }: Tail) -> f64 {
        /// Past these logarithms, `x` rounds to zero and to infinity.
        const RANGE: [f64; 2] = [-746.0, 710.0];
        /// The longest steps down and up. Where the tail is nearly level, they would overshoot.
        const LONGEST: [f64; 2] = [20.0, 2.0];
        /// After a step this small, only its square is left.
        const LAST_STEP: f64 = 1e-9;
        let excess = |log_x: f64| {
            let reached = self.log_at(usize::from(upper), log_x.exp());
            let slope = (self.log_at(DENSITY, log_x.exp()) + log_x - reached).exp();
            let excess = if upper { log_mass - reached } else { reached - log_mass };
            [excess, slope.max(excess.abs() / LONGEST[usize::from(excess < 0.0)])]
        };
        root::newton(RANGE, 3f64.ln(), excess, |step, _| step < LAST_STEP).exp()
    }
}

pub struct Tukey;

impl Family for Tukey {
    fn facts(&self) -> &'static Facts {
        const FACTS: Facts = Facts::continuous(
            "tukey",
            &["studentized range", "studentised range"],
            &[
                required("nmeans", FROM_TWO),
                required("df", FROM_TWO),
                usually("nranges", NATURAL, 1.0),
            ],
            Method::Search,
        );
        &FACTS
    }

    fn misfit(&self, [n, _, ranges]: Point) -> Option<Misfit> {
        // The steps of the integrals are fine enough up to here.
        (n * ranges > 1e9).then_some(Misfit::MustBe(0, "at most 1e9 / `nranges`"))
    }

    fn support(&self, _: Point) -> [f64; 2] {
        HALF_LINE
    }

    fn moments(&self, [n, df, ranges]: Point) -> Option<[f64; 2]> {
        let mut integral = Integral::new([n, f64::INFINITY, ranges]);
        let [first, second] =
            [2.0, 3.0].map(|power| integral.sum(1.0, |t, logs| power * t + logs[DENSITY]).exp());
        let mean = first * mean_stretch(df);
        Some([mean, second / (1.0 - 2.0 / df) - mean * mean])
    }

    fn answer(
        &self,
        context: &mut Context,
        p: &Columns,
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        let mut last: Option<Integral> = None;
        for (lane, (out, &x)) in out.iter_mut().zip(x).enumerate() {
            context.host.poll()?;
            let p = p.map(|column| column.at(lane));
            let integral =
                last.take().filter(|last| last.p == p).unwrap_or_else(|| Integral::new(p));
            let integral = last.insert(integral);
            *out = match question {
                Question::Density { log } => exp_unless(log, integral.log_at(DENSITY, x)),
                Question::Quantile(scale) => integral.quantile(scale.tail(x)),
                Question::Cdf(scale) => {
                    let own = Tail {
                        upper: !scale.lower_tail,
                        log_mass: integral.log_at(usize::from(!scale.lower_tail), x),
                    };
                    let other =
                        |integral: &mut Integral| integral.log_at(usize::from(scale.lower_tail), x);
                    // Near 1, the last digits come from the other tail.
                    scale.of_tail(if own.log_mass < -0.01 {
                        own
                    } else {
                        Tail { upper: scale.lower_tail, log_mass: other(integral) }
                    })
                }
            };
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::family::testing::{ContinuousCDF, StudentsT};

    #[test]
    fn quantiles_invert_both_tails() {
        for p in [[2.0, 2.0, 1.0], [5.0, 20.0, 3.0], [100.0, f64::INFINITY, 1.0]] {
            let mut integral = Integral::new(p);
            for (upper, log_mass) in [(false, -200.0), (false, -0.7), (true, -3.0), (true, -300.0)]
            {
                let x = integral.quantile(Tail { upper, log_mass });
                let reached = integral.log_at(usize::from(upper), x);
                assert!((reached / log_mass - 1.0).abs() < 1e-12, "{p:?} at {log_mass}");
            }
        }
    }

    #[test]
    fn two_means_give_the_absolute_value_of_a_t_variable() {
        for df in [2.0, 7.5, 300.0] {
            let (mut integral, t) =
                (Integral::new([2.0, df, 1.0]), StudentsT::new(0.0, 1.0, df).unwrap());
            for x in [0.004, 0.3, 2.0, 9.0, 141.0] {
                let want = 2.0 * t.sf(x / SQRT_2);
                assert!((integral.log_at(1, x).exp() / want - 1.0).abs() < 1e-10, "{df} at {x}");
                assert!((integral.log_at(0, x).exp() + want - 1.0).abs() < 1e-10, "{df} at {x}");
            }
        }
    }
}
