//! The model of a density beside a knot, where it may have a pole or a zero of any order.
//!
//! The last doubles before a pole hold real mass, and more lies closer than any double. So the
//! model is fitted at a safe distance, checked all the way in, and integrated exactly.

use super::estimate::{Estimate, Model, RELATIVE};
use crate::numeric::float::ulp;
use crate::numeric::math::polynomial;
use crate::numeric::newton;
use crate::numeric::probe::{nudge, Probe};

/// Where the model is fitted, as shares of the panel's width from the knot.
const FITTED: [f64; 8] = [1.0, 0.92, 0.74, 0.52, 0.31, 0.15, 0.055, 0.016];
/// Where it is checked, as halvings of that width.
const CHECKED: [i32; 16] = [1, 3, 5, 7, 9, 11, 14, 18, 24, 32, 48, 64, 128, 256, 512, 900];

pub const CLUSTER: usize = 10;

/// `r^power` times a polynomial, where `r` runs from 0 at the knot to 1 at the panel's other end.
#[derive(Clone, Copy)]
pub struct PowerLaw {
    pub power: f64,
    pub coefficients: [f64; 15],
    /// A correction to the mass that lies closer to the knot than any double.
    pub core: f64,
}

impl PowerLaw {
    /// For `power > -1`.
    pub fn integral(&self) -> Integral {
        let term = |j: usize| self.coefficients[j] / (self.power + (j + 1) as f64);
        Integral { power: self.power + 1.0, terms: std::array::from_fn(term), core: self.core }
    }
}

/// The integral of a [`PowerLaw`] from the knot.
pub struct Integral {
    power: f64,
    terms: [f64; 15],
    core: f64,
}

impl Integral {
    /// The integral up to `exp(log_r)`.
    pub fn to(&self, log_r: f64) -> f64 {
        (self.power * log_r).exp() * polynomial::<false>(log_r.exp(), &self.terms) + self.core
    }
}

/// The density follows a power of -1 or less all the way to the knot.
#[derive(Clone, Copy)]
pub struct Diverges;

/// What a panel that ends at a knot knows, for fitting a [`PowerLaw`] and checking it.
pub struct BesideKnot<'a> {
    /// The index of the panel's end that is the knot.
    pub end: usize,
    pub knot: f64,
    pub width: f64,
    pub witnesses: &'a [Probe],
    /// The relative error of a witness.
    pub noise: f64,
    /// How far the function's own rounding may move `x`.
    pub resolution: f64,
}

/// The points at which to fit and check, for a panel that runs from `knot` to `knot + reach`.
pub fn approach(knot: f64, reach: f64) -> impl Iterator<Item = f64> {
    let offsets = FITTED.into_iter().chain(CHECKED.map(|k| 2f64.powi(-k))).map(move |r| r * reach);
    offsets.take_while(move |d| d.abs() >= 2.0 * nudge(knot)).map(move |d| knot + d)
}

/// Points close together near a knot other than zero, from which [`resolution`] is measured.
pub fn cluster(knot: f64, reach: f64) -> [f64; CLUSTER] {
    let step = ulp(knot).copysign(reach) * 2.0;
    let start = knot + (step.abs() * 2f64.powi(26)).min(reach.abs() / 2.0).copysign(reach);
    let spacing = ((start - knot) / step / 2f64.powi(26)).min(1.0);
    [0.0, 2048.0, 4096.0, 311.0, 757.0, 1223.0, 1789.0, 2539.0, 3067.0, 3631.0]
        .map(|k| start + k * spacing * step)
}

/// How far the function's own rounding moves `x`, as that of `(x - a) / b` does near `a + b`: the
/// scatter about a parabola, over the slope.
pub fn resolution(seen: &[Probe]) -> f64 {
    let x: [f64; 3] = std::array::from_fn(|i| seen[i].x - seen[0].x);
    let [y, slope, bend] = newton::differences(&x, std::array::from_fn(|i| seen[i].y));
    let off = |p: &Probe| (p.y - y - (p.x - seen[0].x) * (slope + (p.x - seen[1].x) * bend)).abs();
    let scatter = seen.iter().map(off).fold(0.0, f64::max) - 1e-12 * y;
    (scatter / slope.abs()).max(0.0)
}

/// A plain power through two points, with the mass that was found some other way.
pub fn with_mass(end: usize, knot: f64, [outer, inner]: [Probe; 2], mass: f64) -> Option<Model> {
    let [outer, inner] = [outer, inner].map(|p| Probe { x: (p.x - knot).abs(), ..p });
    let width = outer.x;
    let mut law = PowerLaw { power: inner.exponent_to(outer), coefficients: [0.0; 15], core: 0.0 };
    law.coefficients[0] = outer.y;
    law.core = mass / width - law.integral().to(0.0);
    (law.power > -1.0 && law.core.abs() < 0.2 * mass / width).then_some(Model::Cap(end, law))
}

impl BesideKnot<'_> {
    /// `seen` holds the values at the points of [`approach`].
    pub fn fit(&self, seen: &[Probe]) -> Option<Result<Estimate, Diverges>> {
        let seen: &[Probe; 8] = seen.first_chunk()?;
        let r = seen.map(|p| (p.x - self.knot).abs() / self.width);
        // In logarithms the model is linear: a polynomial, plus `power ln(r)`, plus about
        // `power offset / r` if rounding has put the pole just off the knot. The highest divided
        // differences do not see the polynomial, and so give the other two.
        let [f, log, inverse] =
            [seen.map(|p| (p.y / seen[0].y).ln()), r.map(f64::ln), r.map(f64::recip)]
                .map(|values| newton::differences(&r, values));
        let power =
            (f[7] * inverse[6] - f[6] * inverse[7]) / (log[7] * inverse[6] - log[6] * inverse[7]);
        let candidates = [(f[7] / log[7], 0.0), (power, (f[7] - power * log[7]) / inverse[7])];
        let estimates = candidates.into_iter().filter_map(|(power, pull)| {
            let rest = newton::expand(
                &r,
                std::array::from_fn(|k| f[k] - power * log[k] - pull * inverse[k]),
            );
            let mut coefficients = [seen[0].y * rest[0].exp(); 15];
            for n in 1..15 {
                let terms = (1..=n.min(7)).map(|k| k as f64 * rest[k] * coefficients[n - k]);
                coefficients[n] = terms.sum::<f64>() / n as f64;
            }
            let offset = if pull == 0.0 { 0.0 } else { pull / power };
            let sound = power.abs() < 500.0
                && coefficients.iter().all(|c| c.is_finite())
                && offset.abs() * self.width <= 4.0 * self.resolution.max(ulp(self.knot));
            sound.then(|| self.check(PowerLaw { power, coefficients, core: 0.0 }, offset))?
        });
        let error =
            |outcome: &Result<Estimate, Diverges>| outcome.map_or(0.0, |estimate| estimate.error);
        estimates.min_by(|a, b| error(a).total_cmp(&error(b)))
    }

    fn check(&self, law: PowerLaw, offset: f64) -> Option<Result<Estimate, Diverges>> {
        // A function that rounds x, or has its pole off the knot, is forgiven a step of the
        // doubles.
        let rounds = self.resolution > 0.0 || offset != 0.0;
        let blur = if rounds { self.resolution.max(ulp(self.knot) / 2.0) } else { 0.0 };
        // For each witness, outermost first: how far off the law is, before and after forgiving
        // the rounding of x.
        let mut checks: Vec<[f64; 3]> = (self.witnesses.iter())
            .map(|p| ((p.x - self.knot).abs(), p.y))
            .filter(|&(distance, _)| {
                distance >= (2.0 * nudge(self.knot)).max(4.0 * self.resolution)
            })
            .map(|(distance, y)| {
                let r = distance / self.width + offset;
                let log_r = if r > 1e-300 { r.ln() } else { distance.ln() - self.width.ln() };
                let log_model =
                    polynomial::<false>(r - offset, &law.coefficients).ln() + law.power * log_r;
                let rounding =
                    self.noise + 4.0 * f64::EPSILON * (log_model.abs() + (law.power * log_r).abs());
                let off = match (y.ln() - log_model).exp_m1().abs() {
                    _ if y == 0.0 && log_model < -650.0 => 0.0,
                    off => (off.min(1e100) - rounding).max(0.0),
                };
                let moved = 2.0 * law.power.abs().max(1.0) * blur / distance;
                [log_r, off, (off - moved).max(0.0)]
            })
            .collect();
        checks.sort_by(|a, b| b[0].total_cmp(&a[0]));
        if law.power <= -1.0 + 1e-9 {
            return checks.iter().all(|check| check[2] < 1e-3).then_some(Err(Diverges));
        }
        let integral = law.integral();
        let mass = integral.to(0.0) * self.width;
        let (mut strict, mut tail_error) = (0f64, f64::MIN);
        // Forgiving noise may hide a drift in the power of this size.
        let mut lenient = 200.0 * blur / self.width * mass;
        // What one witness shows may have begun anywhere after the one before it.
        let mut previous = 0.0;
        for [log_r, off, forgiven] in checks {
            let outer = std::mem::replace(&mut previous, log_r);
            // The steeper the pole, the more of its mass lies beyond the last witness.
            let steepness = 1.0 + 1.0 / (law.power + 1.0);
            // Most witnesses could not raise the error even with twice the whole mass at stake.
            if forgiven <= RELATIVE && 2.0 * off * mass * steepness <= strict.min(lenient) {
                continue;
            }
            let at_stake = integral.to(outer).abs() * self.width;
            strict = f64::max(strict, off * at_stake * steepness);
            lenient = lenient.max(forgiven * at_stake * steepness);
            tail_error = tail_error.max((forgiven - RELATIVE) * at_stake);
        }
        (mass > 0.0).then_some(Ok(Estimate {
            model: Model::Cap(self.end, law),
            mass,
            error: strict.min(lenient),
            tail_error,
        }))
    }
}
