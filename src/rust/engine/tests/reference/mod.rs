//! A stand-in for R's distribution functions, made of formulas and statrs's special functions. It
//! keeps about eleven digits of either tail for moderate parameters.

use std::f64::consts::PI;

use statrs::function::beta::beta_reg;
use statrs::function::gamma::{gamma_lr, gamma_ur, ln_gamma};
use variates_engine::function::Host;
use variates_engine::function::Question;
use variates_engine::numeric::column::Column;
use variates_engine::numeric::probability::{log_if, Scale};
use variates_engine::Result;

/// The mass up to a point, and the mass above it.
type Masses = [f64; 2];

fn flipped([below, above]: Masses) -> Masses {
    [above, below]
}

fn symmetric(z: f64, tail: f64) -> Masses {
    if z < 0.0 {
        [tail, 1.0 - tail]
    } else {
        [1.0 - tail, tail]
    }
}

fn from_hazard(hazard: f64) -> Masses {
    [-(-hazard).exp_m1(), (-hazard).exp()]
}

fn gamma(shape: f64, x: f64) -> Masses {
    if x == f64::INFINITY {
        [1.0, 0.0]
    } else if x < 1e-13 {
        // statrs takes so small a point for zero.
        let below = (shape * x.ln() - ln_gamma(shape + 1.0)).exp();
        [below, 1.0 - below]
    } else {
        [gamma_lr(shape, x), gamma_ur(shape, x)]
    }
}

/// At the point whose odds are given, so that neither end loses digits.
fn beta(a: f64, b: f64, odds: f64) -> Masses {
    if odds > (a + 1.0) / (b + 1.0) {
        return flipped(beta(b, a, (1.0 / odds).min((b + 1.0) / (a + 1.0))));
    }
    let x = odds / (1.0 + odds);
    let below = if x < 1e-14 {
        (a * x.ln() + ln_gamma(a + b) - ln_gamma(a + 1.0) - ln_gamma(b)).exp()
    } else {
        beta_reg(a, b, x)
    };
    [below, 1.0 - below]
}

fn normal(z: f64) -> Masses {
    symmetric(z, gamma(0.5, z * z / 2.0)[1] / 2.0)
}

fn masses(name: &str, [a, b]: [f64; 2], x: f64) -> Masses {
    let z = (x - a) / b;
    let odds = |p: f64| p / (1.0 - p);
    match name {
        "norm" => normal(z),
        "cauchy" => symmetric(z, (1.0 / z.abs()).atan() / PI),
        "logis" => [z, -z].map(|z| 1.0 / (1.0 + (-z).exp())),
        "t" => symmetric(x, beta(a / 2.0, 0.5, a / (x * x))[0] / 2.0),
        "unif" => [x - a, b - x].map(|length| (length / (b - a)).clamp(0.0, 1.0)),
        _ if x < 0.0 => [0.0, 1.0],
        _ if x == f64::INFINITY => [1.0, 0.0],
        "exp" => from_hazard(x / a),
        "weibull" => from_hazard((x / b).powf(a)),
        "geom" => from_hazard(-(x + 1.0) * (-a).ln_1p()),
        "lnorm" => normal((x.ln() - a) / b),
        "gamma" => gamma(a, x / b),
        "chisq" => gamma(a / 2.0, x / 2.0),
        "pois" => flipped(gamma(x + 1.0, a)),
        "beta" => beta(a, b, odds(x.min(1.0))),
        "f" => beta(a / 2.0, b / 2.0, a * x / b),
        "binom" if x >= a => [1.0, 0.0],
        "binom" => flipped(beta(x + 1.0, a - x, odds(b))),
        "nbinom" => beta(a, x + 1.0, odds(b)),
        _ => panic!("there is no reference for {name}"),
    }
}

/// By bisection over the doubles, which are in order when their bits are read as sign and size.
fn quantile(name: &str, parameters: [f64; 2], p: f64, scale: Scale) -> f64 {
    let double = |rank: i64| f64::from_bits(rank.unsigned_abs()).copysign(rank as f64);
    let mut high = f64::INFINITY.to_bits() as i64;
    let mut low = -high;
    while low + 1 < high {
        let middle = low.midpoint(high);
        let [below, above] = masses(name, parameters, double(middle));
        let level = scale.of_masses(below, above);
        let reached = if scale.lower_tail { level >= p } else { level <= p };
        *(if reached { &mut high } else { &mut low }) = middle;
    }
    double(high)
}

pub struct Reference;

impl Host for Reference {
    fn poll(&mut self) -> Result<()> {
        Ok(())
    }

    /// Densities are those of counts only, and quantiles those of the rest.
    fn reference(
        &mut self,
        name: &str,
        parameters: &[Column],
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        for (i, (out, &x)) in out.iter_mut().zip(x).enumerate() {
            let point = [0, 1].map(|k| parameters.get(k).map_or(f64::NAN, |column| column.at(i)));
            let is_count = ["pois", "binom", "nbinom", "geom"].contains(&name);
            *out = match question {
                Question::Cdf(scale) => {
                    let [below, above] = masses(name, point, x);
                    scale.of_masses(below, above)
                }
                Question::Density { log } if is_count => {
                    let [before, at] = [x - 1.0, x].map(|x| masses(name, point, x));
                    log_if(log, if at[0] < 0.5 { at[0] - before[0] } else { before[1] - at[1] })
                }
                Question::Quantile(scale) if !is_count => quantile(name, point, x, scale),
                _ => f64::NAN,
            };
        }
        Ok(())
    }
}
