//! The continuous families, most of them with a location of 0 and a scale of 1.

use std::f64::consts::{LN_2, PI};

use statrs::consts::LN_SQRT_2PI;

use super::special::{
    beta_tail, gamma_tail, log_beta_factor, log_poisson, log_power, mirrored, shares,
};
use super::Formulas;
use crate::numeric::probability::{log_complement, Tail};
use crate::numeric::simd::Path;
use crate::numeric::special::normal;

pub const LINE: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];
pub const HALF_LINE: [f64; 2] = [0.0, f64::INFINITY];

/// From the log mass beyond a distance from zero, and the distance that leaves a log mass.
fn symmetric(
    log_density: impl Fn(f64) -> f64 + 'static,
    log_beyond: impl Fn(f64) -> f64 + 'static,
    distance: impl Fn(f64) -> f64 + 'static,
) -> Formulas {
    let tail = move |z: f64| Tail { upper: z > 0.0, log_mass: log_beyond(z.abs()) };
    Formulas::new(LINE, move |z| log_density(z.abs()), tail).with_inverse(move |tail| match tail {
        _ if tail.log_mass == -LN_2 => 0.0,
        _ if tail.upper => distance(tail.log_mass),
        _ => -distance(tail.log_mass),
    })
}

pub fn normal() -> Formulas {
    let log_beyond = |z: f64| match normal::tail::<false>(z) {
        mass if mass.is_normal() => mass.ln(),
        _ => gamma_tail(0.5, z * z / 2.0).log_on(true) - LN_2,
    };
    let distance = |log_mass: f64| {
        let mut z = [f64::NAN];
        if log_mass.exp().is_normal() {
            normal::quantiles(Path::Portable, &[log_mass.exp()], &mut z);
        }
        -z[0]
    };
    symmetric(|z| -z * z / 2.0 - LN_SQRT_2PI, log_beyond, distance)
}

pub fn cauchy() -> Formulas {
    symmetric(
        |z| -PI.ln() - 2.0 * z.hypot(1.0).ln(),
        |z| (1f64.atan2(z) / PI).ln(),
        |log_mass| 1.0 / (PI * log_mass.exp()).tan(),
    )
}

pub fn logistic() -> Formulas {
    symmetric(
        |z| -z - 2.0 * (-z).exp().ln_1p(),
        |z| -z - (-z).exp().ln_1p(),
        |log_mass| log_complement(log_mass) - log_mass,
    )
}

pub fn student(df: f64) -> Formulas {
    if df == f64::INFINITY {
        return normal();
    }
    let shapes = [df / 2.0, 0.5];
    // ln(1 + z^2 / df), and ln(B(df / 2, 1 / 2)) from a point where nothing cancels.
    let log_base = move |z: f64| match z * z / df {
        f64::INFINITY => 2.0 * z.ln() - df.ln(),
        ratio => ratio.ln_1p(),
    };
    let log_beta =
        -shapes[0] * (1.0 / df).ln_1p() - df.ln_1p() / 2.0 - log_beta_factor(shapes, shares(df));
    let log_beyond = move |z: f64| match df / (z * z) {
        odds if odds < f64::MIN_POSITIVE => -shapes[0] * log_base(z) - df.ln() - log_beta,
        odds => beta_tail(shapes, shares(odds)).log_on(false) - LN_2,
    };
    let log_density = move |z| -(df + 1.0) / 2.0 * log_base(z) - df.ln() / 2.0 - log_beta;
    symmetric(log_density, log_beyond, |_| f64::NAN)
}

pub fn uniform(min: f64, max: f64) -> Formulas {
    let width = max - min;
    let tail = move |x: f64| Tail {
        upper: max - x < x - min,
        log_mass: ((max - x).min(x - min) / width).ln(),
    };
    Formulas::new([min, max], move |_| -width.ln(), tail).with_inverse(move |tail| {
        let length = width * tail.log_mass.exp();
        if tail.upper {
            max - length
        } else {
            min + length
        }
    })
}

pub fn weibull(shape: f64) -> Formulas {
    let log_density = move |x: f64| shape.ln() + log_power(x.ln(), shape - 1.0) - x.powf(shape);
    let tail = move |x: f64| match x.powf(shape) {
        hazard if hazard < f64::MIN_POSITIVE => Tail { upper: false, log_mass: shape * x.ln() },
        hazard => Tail { upper: true, log_mass: -hazard },
    };
    Formulas::new(HALF_LINE, log_density, tail).with_inverse(move |tail| match -tail.log_on(true) {
        hazard if hazard < f64::MIN_POSITIVE => (tail.log_mass / shape).exp(),
        hazard => hazard.powf(1.0 / shape),
    })
}

/// The log density at an end near which it goes as `x^(shape - 1)`, given its value for a shape of 1.
fn at_end(shape: f64, flat: f64) -> f64 {
    log_power(f64::NEG_INFINITY, shape - 1.0) + flat.ln()
}

pub fn gamma(shape: f64) -> Formulas {
    let log_density = move |x: f64| match x {
        0.0 => at_end(shape, 1.0),
        _ => log_poisson(shape, x) + shape.ln() - x.ln(),
    };
    Formulas::new(HALF_LINE, log_density, move |x| gamma_tail(shape, x))
}

pub fn beta(a: f64, b: f64) -> Formulas {
    let log_density = move |x: f64| match x {
        0.0 => at_end(a, b),
        1.0 => at_end(b, a),
        _ => log_beta_factor([a, b], [x, 1.0 - x]) - x.ln() - (-x).ln_1p(),
    };
    Formulas::new([0.0, 1.0], log_density, move |x| beta_tail([a, b], [x, 1.0 - x]))
}

/// A gamma variable of shape `a`, over one of shape `b` that is scaled to a mean of one.
pub fn gamma_ratio(a: f64, b: f64) -> Formulas {
    if b == f64::INFINITY {
        return gamma(a);
    }
    let log_density = move |x: f64| match x {
        0.0 => at_end(a, 1.0),
        _ => log_beta_factor([a, b], shares(x / b)) - x.ln(),
    };
    Formulas::new(HALF_LINE, log_density, move |x| beta_tail([a, b], shares(x / b)))
}

pub fn fisher(df1: f64, df2: f64) -> Formulas {
    let b = df2 / 2.0;
    if df1 < f64::INFINITY {
        return gamma_ratio(df1 / 2.0, b).scaled(0.0, 2.0 / df1);
    }
    let log_density = move |x: f64| match b / x {
        f64::INFINITY => f64::NEG_INFINITY,
        y => log_poisson(b, y) + (b / x).ln(),
    };
    Formulas::new(HALF_LINE, log_density, move |x| mirrored(gamma_tail(b, b / x)))
}
