//! The cdf of a density that has been cut into panels.

use super::cap::{Integral, PowerLaw};
use super::estimate::Model;
use crate::error::ensure;
use crate::numeric::chebyshev::{self, Series, LANES, TERMS};
use crate::numeric::float::{sums_after, sums_before};
use crate::numeric::level::Level;
use crate::numeric::Poll;
use crate::Result;

/// A stored panel is its two ends, a tag, and 17 numbers. Tag 0: the Chebyshev coefficients of the
/// density. Tag 1 or 2: the power, core and coefficients of a [`PowerLaw`] from the first or second
/// end. Saved laws hold this form.
const STORED: usize = 3 + TERMS;

pub(super) fn store([a, b]: [f64; 2], model: &Model, total: f64) -> [f64; STORED] {
    let mut stored = [0.0; STORED];
    (stored[0], stored[1]) = (a, b);
    match *model {
        Model::Series(series) => stored[3..].copy_from_slice(&series.map(|c| c / total)),
        Model::Cap(end, law) => {
            stored[2..5].copy_from_slice(&[1.0 + end as f64, law.power, law.core / total]);
            stored[5..].copy_from_slice(&law.coefficients.map(|c| c / total));
        }
    }
    stored
}

enum Form {
    /// The mean density between each end and a point.
    Means(Box<[Series; 2]>),
    /// The index of the end at the knot, and the logarithm of the width.
    Cap(usize, f64, Integral),
}

struct PanelCdf {
    ends: [f64; 2],
    form: Form,
    mass: f64,
}

impl PanelCdf {
    fn new(stored: &[f64; STORED]) -> Self {
        let (ends, width) = ([stored[0], stored[1]], stored[1] - stored[0]);
        let (form, mean) = if stored[2] == 0.0 {
            let series: Series = std::array::from_fn(|k| stored[3 + k]);
            let means = chebyshev::running_means(&series);
            (Form::Means(Box::new(means)), chebyshev::mean(&series))
        } else {
            let law = PowerLaw {
                power: stored[3],
                core: stored[4],
                coefficients: std::array::from_fn(|k| stored[5 + k]),
            };
            let integral = law.integral();
            let mean = integral.to(0.0);
            (Form::Cap(usize::from(stored[2] == 2.0), width.ln(), integral), mean)
        };
        Self { ends, form, mass: mean * width }
    }

    /// The mass between `x` and the end with this index.
    fn part(&self, end: usize, x: f64) -> f64 {
        let width = self.ends[1] - self.ends[0];
        let distances = [x - self.ends[0], self.ends[1] - x];
        let part = match &self.form {
            _ if distances[1 - end] <= 0.0 => self.mass,
            _ if distances[end] <= 0.0 => 0.0,
            Form::Means(means) => {
                let t = (distances[end] - distances[1 - end]) / width;
                distances[end] * chebyshev::value(&means[end], t)
            }
            &Form::Cap(knot, log_width, ref integral) => {
                let near = integral.to(distances[knot].ln() - log_width) * width;
                if knot == end {
                    near
                } else {
                    self.mass - near
                }
            }
        };
        part.max(0.0).min(self.mass)
    }
}

pub struct Piecewise {
    pieces: Vec<PanelCdf>,
    /// For each piece, the mass before it and the mass after it.
    beyond: [Vec<f64>; 2],
}

impl Piecewise {
    pub fn new(stored: &[f64]) -> Result<Self> {
        let (panels, rest) = stored.as_chunks::<STORED>();
        ensure(!panels.is_empty() && rest.is_empty(), "its cdf is cut short")?;
        let pieces: Vec<PanelCdf> = panels.iter().map(PanelCdf::new).collect();
        let masses = || pieces.iter().map(|piece| piece.mass);
        Ok(Self { beyond: [sums_before(masses()), sums_after(masses())], pieces })
    }

    pub fn knots(&self) -> Vec<f64> {
        self.pieces.iter().flat_map(|piece| piece.ends).collect()
    }

    /// The [`Level`] of each point.
    pub fn levels(&self, x: &[f64], poll: Poll) -> Result<Vec<f64>> {
        let mut levels = Vec::with_capacity(x.len());
        let mut piece = 0;
        for batch in x.chunks(1 << 16) {
            let mut rest = batch;
            while let Some(&first) = rest.first() {
                piece = self.locate(first, piece);
                rest = &rest[self.add_levels(piece, rest, &mut levels)..];
            }
            poll()?;
        }
        Ok(levels)
    }

    /// The piece that answers for `x`. Points mostly come in order, so `last` is tried first.
    fn locate(&self, x: f64, last: usize) -> usize {
        let holds =
            |i: &usize| self.pieces.get(*i).is_some_and(|p| p.ends[0] < x && x <= p.ends[1]);
        [last, last + 1].into_iter().find(holds).unwrap_or_else(|| {
            self.pieces.partition_point(|piece| piece.ends[1] < x).min(self.pieces.len() - 1)
        })
    }

    /// Adds the levels of the first few points, as far as they lie inside piece `i`, and returns
    /// how many those were.
    fn add_levels(&self, i: usize, x: &[f64], levels: &mut Vec<f64>) -> usize {
        let PanelCdf { ends: [a, b], ref form, mass } = self.pieces[i];
        let count = x.iter().take(LANES).take_while(|&&x| a < x && x < b).count();
        // The piece with the median answers from either end.
        let end = (0..2).find(|&end| self.beyond[end][i] + mass <= 0.5);
        let (Form::Means(means), Some(end), 2..) = (form, end, count) else {
            levels.push(self.level(i, x[0]).0);
            return 1;
        };
        let x: [f64; LANES] = std::array::from_fn(|k| x[k.min(count - 1)]);
        let (below, above) = (x.map(|x| x - a), x.map(|x| b - x));
        let (near, far) = if end == 0 { (below, above) } else { (above, below) };
        let t: [f64; LANES] = std::array::from_fn(|k| (near[k] - far[k]) / (b - a));
        let means = chebyshev::values(&means[end], t);
        let sign = [1.0, -1.0][end];
        let level =
            |k: usize| sign * (self.beyond[end][i] + (near[k] * means[k]).max(0.0).min(mass));
        levels.extend((0..count).map(level));
        count
    }

    fn level(&self, i: usize, x: f64) -> Level {
        let tail = |end: usize| self.beyond[end][i] + self.pieces[i].part(end, x);
        if self.beyond[0][i] < 0.5 {
            let below = tail(0);
            if below <= 0.5 {
                return Level(below);
            }
        }
        Level(-tail(1))
    }
}
