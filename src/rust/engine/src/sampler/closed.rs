//! Families whose quantile function is a formula.

use super::{normal, Context, Sampler};
use crate::error::ensure;
use crate::gather;
use crate::math::{cot_pi, exp, greater, lesser, ln, select, standard_exponential};
use crate::scratch::Scratch;
use crate::simd::Path;
use crate::Result;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    /// min, max
    Uniform,
    /// rate
    Exponential,
    /// shape, scale
    Weibull,
    /// location, scale
    Cauchy,
    /// location, scale
    Logistic,
    /// min, max, mode
    Triangular,
    /// shape, min
    Pareto,
    /// prob
    Geometric,
    /// min, max
    DiscreteUniform,
    /// mean, sd
    Normal,
    /// meanlog, sdlog
    Lognormal,
}

impl Family {
    /// The family with this name in R, and its number of parameters.
    pub fn named(name: &str) -> Option<(Self, usize)> {
        Some(match name {
            "unif" => (Self::Uniform, 2),
            "exp" => (Self::Exponential, 1),
            "weibull" => (Self::Weibull, 2),
            "cauchy" => (Self::Cauchy, 2),
            "logis" => (Self::Logistic, 2),
            "triangular" => (Self::Triangular, 3),
            "pareto1" => (Self::Pareto, 2),
            "geom" => (Self::Geometric, 1),
            "discrete_uniform" => (Self::DiscreteUniform, 2),
            "norm" => (Self::Normal, 2),
            "lnorm" => (Self::Lognormal, 2),
            _ => return None,
        })
    }

    /// The first parameter in the form that the kernel takes.
    fn prepare(self, first: f64) -> f64 {
        match self {
            Self::Exponential | Self::Weibull | Self::Pareto => 1.0 / first,
            Self::Geometric => -(-first).ln_1p(),
            _ => first,
        }
    }
}

/// How far past an edge rounding may have pushed a count, at most, in counts.
const MOST_SLACK: f64 = 1e-3;

/// A family with parameters that recycle over the draws. Their ranges are the caller's to check.
pub struct ClosedForm {
    family: Family,
    parameters: [Vec<f64>; 3],
}

impl ClosedForm {
    pub fn new(name: &str, given: &[&[f64]]) -> Result<Self> {
        let usable = |p: &&[f64]| !p.is_empty() && p.iter().all(|x| x.is_finite());
        let family = Family::named(name)
            .filter(|&(_, count)| count == given.len() && given.iter().all(usable));
        ensure(family.is_some(), "its parameters do not fit its family")?;
        let family = family.map_or(Family::Uniform, |(family, _)| family);
        let mut parameters = [0, 1, 2].map(|i| given.get(i).map_or(vec![0.0], |p| p.to_vec()));
        parameters[0].iter_mut().for_each(|p| *p = family.prepare(*p));
        Ok(Self { family, parameters })
    }

    fn is_fixed(&self) -> bool {
        self.parameters.iter().all(|p| p.len() == 1)
    }

    /// One form with a set of parameters for each of `forms`, if they are all of one family.
    pub(super) fn stack(forms: &[&Self]) -> Option<Self> {
        let family = forms.first()?.family;
        forms.iter().all(|f| f.family == family && f.is_fixed()).then(|| Self {
            family,
            parameters: [0, 1, 2].map(|i| forms.iter().map(|f| f.parameters[i][0]).collect()),
        })
    }

    /// Maps each uniform with the set of parameters that its label picks from a stack.
    pub(super) fn map_labelled(&self, path: Path, labels: &[u32], u: &[f64], out: &mut [f64]) {
        self.map_varying(path, u, out, |values, start, column| {
            gather::doubles(path, values, &labels[start..], column);
        });
    }

    /// `spread(values, start, column)` writes a parameter's value for each draw from `start` on.
    fn map_varying(
        &self,
        path: Path,
        u: &[f64],
        out: &mut [f64],
        spread: impl Fn(&[f64], usize, &mut [f64]),
    ) {
        const PIECE: usize = 512;
        let mut columns = [(); 3].map(|()| Scratch::new(PIECE));
        let used = match self.family {
            Family::Exponential | Family::Geometric => 1,
            Family::Triangular => 3,
            _ => 2,
        };
        for (piece, (u, out)) in u.chunks(PIECE).zip(out.chunks_mut(PIECE)).enumerate() {
            for (column, values) in columns.iter_mut().zip(&self.parameters).take(used) {
                spread(values, piece * PIECE, &mut column[..u.len()]);
            }
            let [a, b, c] = columns.each_ref().map(|column| &column[..u.len()]);
            vectorize!(path, F => apply::<F>(self.family, path, u, out, |i| [a[i], b[i], c[i]]));
        }
    }
}

impl Sampler for ClosedForm {
    fn map(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        let (path, first) = (context.path, context.first);
        if self.is_fixed() {
            let fixed = self.parameters.each_ref().map(|p| p[0]);
            vectorize!(path, F => apply::<F>(self.family, path, u, out, move |_| fixed));
        } else {
            self.map_varying(path, u, out, |values, start, column| {
                let (before, after) = values.split_at((first + start) % values.len());
                let period = values.len().min(column.len());
                for (to, &value) in column.iter_mut().zip(after.iter().chain(before)) {
                    *to = value;
                }
                let mut done = period;
                while done < column.len() {
                    let count = done.min(column.len() - done);
                    column.copy_within(..count, done);
                    done += count;
                }
            });
        }
        Ok(())
    }

    fn as_closed_form(&self) -> Option<&ClosedForm> {
        Some(self)
    }
}

/// `location + scale z`, where a scale of zero gives the location even for infinite `z`.
#[inline(always)]
fn shifted(z: f64, location: f64, scale: f64) -> f64 {
    location + select(scale == 0.0, 0.0, scale * z)
}

#[inline(always)]
fn apply<const F: bool>(
    family: Family,
    path: Path,
    u: &[f64],
    out: &mut [f64],
    parameters: impl Fn(usize) -> [f64; 3],
) {
    let out = &mut out[..u.len()];
    // A second pass reads `out[i]`. Short passes overlap better than one long chain of operations.
    macro_rules! each {
        (|$u:pat_param, $previous:pat_param, $parameters:pat_param| $value:expr) => {
            for i in 0..u.len() {
                let ($u, $previous, $parameters) = (u[i], &out[i], parameters(i));
                out[i] = $value;
            }
        };
    }
    match family {
        Family::Uniform => each!(|u, _, [min, max, _]| {
            select(u < 1.0, lesser(min + u * (max - min), max), max)
        }),
        Family::Exponential => {
            #[cfg(target_arch = "x86_64")]
            if let Path::Avx512(simd) = path {
                super::exponential::quantiles(simd, u, out);
                each!(|_, &e, [mean, ..]| mean * e);
                return;
            }
            each!(|u, _, [mean, ..]| mean * standard_exponential::<F>(u));
        }
        Family::Weibull => {
            each!(|u, _, _| standard_exponential::<F>(u));
            each!(|_, &e, [power, ..]| ln::<F>(e) * power);
            each!(|_, &y, [_, scale, _]| scale * exp::<F>(y));
        }
        Family::Cauchy => each!(|u, _, [location, scale, _]| {
            let z = cot_pi::<F>(lesser(u, 1.0 - u));
            shifted(select(u < 0.5, -z, z), location, scale)
        }),
        Family::Logistic => {
            each!(|u, _, [location, scale, _]| shifted(ln::<F>(u / (1.0 - u)), location, scale));
        }
        Family::Triangular => each!(|u, _, [min, max, mode]| {
            let width = max - min;
            let (rising, falling) = ((mode - min) / width, (max - mode) / width);
            let left = (u <= rising) & (u < 1.0);
            let step = width * select(left, u * rising, (1.0 - u) * falling).sqrt();
            select(left, lesser(min + step, mode), greater(max - step, mode))
        }),
        Family::Pareto => {
            each!(|u, _, [power, ..]| standard_exponential::<F>(u) * power);
            each!(|_, &y, [_, min, _]| min * exp::<F>(y));
        }
        Family::Geometric => each!(|u, _, [rate, ..]| {
            // The second term is what an error of eight units in u's last place does to the first.
            let count = standard_exponential::<F>(u) / rate;
            let slack = lesser(8.0 * f64::EPSILON * u / ((1.0 - u) * rate), MOST_SLACK);
            greater((count - slack).ceil() - 1.0, 0.0)
        }),
        Family::DiscreteUniform => each!(|u, _, [min, max, _]| {
            let count = u * (max - min + 1.0);
            let slack = lesser(2.0 * f64::EPSILON * count, MOST_SLACK);
            lesser(min + greater((count - slack).ceil() - 1.0, 0.0), max)
        }),
        Family::Normal => {
            normal::quantiles(path, u, out);
            each!(|_, &z, [mean, sd, _]| shifted(z, mean, sd));
        }
        Family::Lognormal => {
            normal::quantiles(path, u, out);
            each!(|_, &z, [mean, sd, _]| exp::<F>(shifted(z, mean, sd)));
        }
    }
}
