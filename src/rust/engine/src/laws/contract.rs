//! The one test that every kind of law must pass: its cdf, quantiles, density, atoms, support,
//! moments, truncation and samplers agree with each other, for each draw.

use std::sync::Arc;

use super::combined::{between, Truncated};
use crate::core::uniform::{Source, Stream};
use crate::core::{answer, resolve, Cdf, Law, Nature, Purpose};
use crate::function::{Context, Question, Standalone};
use crate::numeric::column::{Draws, Values};
use crate::numeric::groups::Groups;
use crate::numeric::probability::Scale;
use crate::numeric::simd::Path;

const INFINITIES: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];
/// Of a law with many draws, only the first few are looked at.
const MOST_DRAWS: usize = 3;
/// Draws from the parts, and the Kolmogorov distance that so many exceed once in a million times.
const SAMPLE: (usize, f64) = (4000, 0.043);

pub fn check(law: Arc<dyn Law>) {
    let host = &mut Standalone;
    let context = &mut Context::new(Path::fastest(), host);
    let shape = law.shape();
    if shape.cdf == Cdf::Absent {
        return check_without_cdf(law, context);
    }
    let known = resolve(&law, context).unwrap();
    assert_eq!(known.shape().cdf, Cdf::Known);
    assert!(!matches!(known.shape().nature, Nature::Unknown | Nature::Multivariate));
    // The last is past the period, where the law's vectors start again.
    let draws: Vec<usize> = (1..shape.period.min(MOST_DRAWS)).chain([shape.period]).collect();
    for &draw in &draws {
        let (context, tolerance) = (context.with(Draws::Same(draw)), 1e-9 + 4.0 * known.u_error());
        let mut one = OneDraw { law: known.clone(), context, draw, tolerance };
        one.check_scales();
        one.check_atoms();
        one.check_density();
        one.check_samplers(&law);
        one.check_moments(&*law);
        one.check_truncation();
    }
    check_blocks(&*known, context, &draws);
}

/// Off round numbers, which might be the very edge between two atoms.
fn grid(count: usize) -> Vec<f64> {
    (0..count).map(|i| (i as f64 + 0.4871) / count as f64).collect()
}

fn sample(law: &Arc<dyn Law>, context: &mut Context) -> Vec<f64> {
    let purpose = Purpose { inverse: false, draws: SAMPLE.0 as f64, steady: true };
    let (sampler, shape) = (law.clone().sampler(context, purpose).unwrap(), law.shape());
    assert_eq!((sampler.uniforms(), sampler.width()), (shape.uniforms, shape.width));
    let (mut u, mut x) = (vec![0.0; SAMPLE.0 * shape.uniforms], vec![0.0; SAMPLE.0 * shape.width]);
    Stream::new(7, 0).fill(context.path, &mut u).unwrap();
    sampler.map(context, &u, &mut x).unwrap();
    x
}

/// It is drawn from its parts, refuses inversion, and any mean that it knows is that of its draws.
fn check_without_cdf(law: Arc<dyn Law>, context: &mut Context) {
    assert!(resolve(&law, context).is_err());
    let inverse = Purpose { inverse: true, draws: 1.0, steady: true };
    assert!(law.clone().sampler(context, inverse).is_err());
    // The moments of several variables are those of all draws together.
    let pooled = law.shape().nature == Nature::Multivariate;
    let context = &mut context.with(if pooled { Draws::From(0) } else { Draws::Same(0) });
    let (x, means) = (sample(&law, context), law.joint_moments(context).unwrap().means);
    let [lower, upper] = law.hull();
    assert!(x.iter().all(|x| (lower..=upper).contains(x)));
    for (x, mean) in x.chunks(SAMPLE.0).zip(means) {
        let Some(mean) = mean.filter(|mean| mean.is_finite()) else { continue };
        let [off, square] = [1, 2].map(|k| x.iter().map(|x| (x - mean).powi(k)).sum::<f64>());
        assert!(off.abs() <= 5.0 * square.sqrt(), "the draws do not have the mean {mean}");
    }
}

/// A block of mixed draws gets the answers that each would get alone, and draws that
/// [`Law::per_draw`] does not tell apart get the same.
fn check_blocks(law: &dyn Law, context: &mut Context, draws: &[usize]) {
    let draws: Vec<usize> = draws.iter().rev().chain(draws).copied().collect();
    let mut ask = |draws: Draws, question, x: &[f64]| {
        let mut out = vec![0.0; x.len()];
        answer(law, &mut context.with(draws), question, x, &mut out).unwrap();
        out
    };
    let p = grid(draws.len());
    let x = ask(Draws::Listed(&draws), Question::Quantile(Scale::LOWER), &p);
    let groups = Groups::of(&law.per_draw(), draws.iter().copied(), usize::MAX).unwrap();
    for question in [Question::Cdf(Scale::LOWER), Question::Density { log: false }] {
        for (row, found) in ask(Draws::Listed(&draws), question, &x).into_iter().enumerate() {
            let twin = groups.firsts[groups.of_each[row] as usize];
            for draw in [draws[row], twin] {
                let alone = ask(Draws::Same(draw), question, &x[row..=row])[0];
                let close = found == alone || (found - alone).abs() <= 1e-7 * alone.max(1.0);
                assert!(close, "{question:?} of draw {draw} is {found} in a block, but {alone}");
            }
        }
    }
}

struct OneDraw<'a> {
    law: Arc<dyn Law>,
    context: Context<'a>,
    draw: usize,
    /// For probabilities.
    tolerance: f64,
}

impl OneDraw<'_> {
    fn ask(&mut self, question: Question, x: &[f64]) -> Vec<f64> {
        let mut out = vec![0.0; x.len()];
        answer(&*self.law, &mut self.context, question, x, &mut out).unwrap();
        out
    }

    fn cdf(&mut self, x: &[f64]) -> Vec<f64> {
        self.ask(Question::Cdf(Scale::LOWER), x)
    }

    fn quantiles(&mut self, p: &[f64]) -> Vec<f64> {
        self.ask(Question::Quantile(Scale::LOWER), p)
    }

    fn masses(&mut self, x: &[f64]) -> Vec<f64> {
        let mut out = vec![0.0; x.len()];
        self.law.mass(&mut self.context, x, false, &mut out).unwrap();
        out
    }

    /// The probability of less than each point.
    fn below(&mut self, x: &[f64]) -> Vec<f64> {
        self.cdf(x).into_iter().zip(self.masses(x)).map(|(at, mass)| at - mass).collect()
    }

    #[track_caller]
    fn assert_near(&self, what: &str, got: &[f64], want: &[f64]) {
        for (got, want) in got.iter().zip(want) {
            let draw = self.draw;
            assert!((got - want).abs() <= self.tolerance, "draw {draw}: {what}: {got} for {want}");
        }
    }

    /// Each of `x` is a quantile at its `p`. An atom's neighbouring double would not be.
    #[track_caller]
    fn assert_inverts(&mut self, what: &str, p: &[f64], x: &[f64]) {
        let (below, at, [lower, upper]) = (self.below(x), self.cdf(x), self.law.ends(self.draw));
        let nearest: Vec<f64> = (0..p.len()).map(|i| p[i].max(below[i]).min(at[i])).collect();
        self.assert_near(what, &nearest, p);
        assert!(x.is_sorted() && x.iter().all(|x| (lower..=upper).contains(x)), "{what}: {x:?}");
        assert!(!self.law.shape().whole || x.iter().all(|x| *x == x.floor()), "{what}: {x:?}");
    }

    fn check_scales(&mut self) {
        let p = [&[1e-5], &grid(41)[..], &[1.0 - 1e-5]].concat();
        let x = self.quantiles(&p);
        let levels = self.cdf(&x);
        for scale in [Scale::LOWER, Scale::UPPER, Scale::LOG_LOWER, Scale::LOG_UPPER] {
            let given: Vec<f64> =
                p.iter().map(|&p| scale.of_level(Scale::LOWER.level(p))).collect();
            let found = self.ask(Question::Quantile(scale), &given);
            self.assert_inverts("a quantile", &p, &found);
            let plain = |p: f64| Scale::LOWER.of_level(scale.level(p));
            let found: Vec<f64> =
                self.ask(Question::Cdf(scale), &x).into_iter().map(plain).collect();
            self.assert_near("the cdf on another scale", &found, &levels);
        }
        let ends = self.law.ends(self.draw);
        let outside = [self.below(&ends)[0], self.cdf(&ends)[1]];
        self.assert_near("the cdf at the ends", &outside, &[0.0, 1.0]);
    }

    fn check_atoms(&mut self) {
        let (nature, [lower, upper]) = (self.law.shape().nature, self.law.ends(self.draw));
        let listed = self.law.atoms(&mut self.context, 1e5).unwrap();
        let mut x = [self.quantiles(&grid(41)), INFINITIES.to_vec()].concat();
        x.extend(listed.iter().flatten().take(200));
        let before: Vec<f64> = x.iter().map(|x| x.next_down()).collect();
        let (masses, at, mut before) = (self.masses(&x), self.cdf(&x), self.cdf(&before));
        (0..x.len()).filter(|&i| x[i] == f64::NEG_INFINITY).for_each(|i| before[i] = 0.0);
        let steps: Vec<f64> = at.iter().zip(before).map(|(at, before)| at - before).collect();
        self.assert_near("a mass against the step of the cdf", &masses, &steps);
        let densities = self.ask(Question::Density { log: false }, &x);
        for i in (0..x.len()).filter(|&i| masses[i] > self.tolerance) {
            assert!(nature != Nature::Continuous, "a continuous law has an atom at {}", x[i]);
            assert!(listed.as_ref().is_none_or(|all| all.contains(&x[i])), "{} is unlisted", x[i]);
            if lower < upper {
                self.assert_near("the density at an atom", &densities[i..=i], &masses[i..=i]);
            }
        }
        let Some(listed) = listed else { return };
        assert!(listed.is_sorted_by(|a, b| a < b));
        assert!(listed.iter().all(|x| (lower..=upper).contains(x)));
        if nature == Nature::Discrete {
            let total = self.masses(&listed).iter().sum();
            self.assert_near("the mass of all atoms", &[total], &[1.0]);
        }
    }

    /// Away from atoms it lies between the slopes of the cdf on the two sides.
    fn check_density(&mut self) {
        for p in grid(7) {
            let x = self.quantiles(&[p - 1e-4, p, p + 1e-4]);
            if self.masses(&x) != [0.0; 3] {
                continue;
            }
            let (levels, middle) = (self.cdf(&x), &x[1..2]);
            let [density, log] =
                [false, true].map(|log| self.ask(Question::Density { log }, middle)[0]);
            let slope = |i: usize| (levels[i + 1] - levels[i]) / (x[i + 1] - x[i]);
            let (least, most) = (slope(0).min(slope(1)), slope(0).max(slope(1)));
            let fits = (0.99 * least..=1.01 * most).contains(&density);
            assert!(fits, "the density at {} is {density}, and the slope {}", x[1], slope(0));
            assert!((log.exp() / density - 1.0).abs() < 1e-9);
        }
    }

    /// `whole` is the law before it was resolved, which may draw from its parts.
    fn check_samplers(&mut self, whole: &Arc<dyn Law>) {
        let (u, mut x) = (grid(41), vec![0.0; 41]);
        for draws in [1.0, 1e6] {
            let purpose = Purpose { inverse: true, draws, steady: false };
            let sampler = whole.clone().sampler(&mut self.context, purpose).unwrap();
            sampler.map(&mut self.context, &u, &mut x).unwrap();
            self.assert_inverts("a draw by inversion", &u, &x);
        }
        let (drawn, [lower, upper]) = (sample(whole, &mut self.context), whole.ends(self.draw));
        assert!(drawn.iter().all(|x| (lower..=upper).contains(x)));
        // Adding the parts may round an atom otherwise than the table did.
        let x: Vec<f64> = x.iter().map(|x| (x + 1e-12 * x.abs()).max(*x)).collect();
        for (x, level) in x.iter().zip(self.cdf(&x)) {
            let share = drawn.iter().filter(|drawn| *drawn <= x).count() as f64 / SAMPLE.0 as f64;
            assert!(
                (share - level).abs() < SAMPLE.1,
                "{share} of the draws reach {x}, not {level}"
            );
        }
    }

    /// The midpoint rule on the quantiles is only rough, so the cases have light tails.
    fn check_moments(&mut self, whole: &dyn Law) {
        let moments = whole.moments(&mut self.context).unwrap();
        let (mean, variance) = (moments.mean.unwrap(), moments.variance.unwrap());
        let infinite = INFINITIES.into_iter().zip(self.masses(&INFINITIES));
        let infinite: f64 = infinite.filter(|(_, mass)| *mass > 0.0).map(|(x, _)| x).sum();
        if infinite != 0.0 {
            return assert!(mean == infinite || mean.is_nan() && infinite.is_nan(), "{mean}");
        }
        if variance.is_finite() {
            let x = self.quantiles(&grid(400));
            let [off, square] =
                [1, 2].map(|k| x.iter().map(|x| (x - mean).powi(k)).sum::<f64>() / 400.0);
            assert!(off.abs() <= 0.03 * variance.sqrt(), "the mean {mean} is off by {off}");
            assert!((square - variance).abs() <= 0.25 * variance, "{variance} is not {square}");
        }
    }

    /// Both bounds are kept, with any atoms on them, whether it is conditioned or made afresh.
    fn check_truncation(&mut self) {
        let inner = self.quantiles(&[0.213, 0.717]);
        for bounds in [[inner[0], inner[1]], [INFINITIES[0], inner[1]], [inner[0], INFINITIES[1]]] {
            if bounds[0] == f64::INFINITY || bounds[1] == f64::NEG_INFINITY {
                continue;
            }
            let (from, to) = (self.below(&bounds)[0], self.cdf(&bounds)[1]);
            let cut =
                Truncated::new(self.context.path, self.law.clone(), bounds.map(Values::Fixed));
            let mut laws: Vec<Arc<dyn Law>> = vec![Arc::new(cut.unwrap())];
            if self.law.shape().period == 1 {
                let (part, log_mass) =
                    between(&self.law, &mut self.context, bounds).unwrap().unwrap();
                self.assert_near("the mass between bounds", &[log_mass.exp()], &[to - from]);
                laws.push(part);
            }
            for law in laws {
                let (u, mut x) = (grid(11), vec![0.0; 11]);
                law.invert(&mut self.context, &u, &mut x).unwrap();
                let p: Vec<f64> = u.iter().map(|u| from + u * (to - from)).collect();
                self.assert_inverts("a quantile between bounds", &p, &x);
            }
        }
    }
}
