//! A model of the density on one interval, and the evidence for it.

use super::chebyshev::{self, Series, TERMS};
use crate::float::{steps, ulp};
use crate::probe::{nudge, Probe};

/// The relative error allowed in a tail's mass: a small part of what the law promises.
const RELATIVE: f64 = 1e-8;
/// An interval with fewer doubles than this cannot hold distinct nodes in its halves.
pub const FEWEST_DOUBLES: u64 = 1024;
/// The halvings of the distance to a knot at which a power law is fitted (0, 2, 4) and checked.
const HALVINGS: [i32; 18] = [0, 2, 4, 1, 3, 6, 8, 11, 14, 18, 24, 32, 48, 64, 128, 256, 512, 900];

/// The density `height r^power exp(tilt r)`, where `r` runs from 0 at a knot to 1 at the panel's
/// other end. It carries the mass that lies closer to a pole than any double.
#[derive(Clone, Copy)]
pub struct PowerLaw {
    pub height: f64,
    pub power: f64,
    pub tilt: f64,
}

impl PowerLaw {
    /// The integral from 0 to `exp(log_r)`, for `power > -1` and `|tilt| <= 1`.
    pub fn integral(&self, log_r: f64) -> f64 {
        let step = self.tilt * log_r.exp();
        let (mut term, mut sum) = (1.0, 0.0);
        for j in 1..=20 {
            sum += term / (self.power + f64::from(j));
            term *= step / f64::from(j);
            if term.abs() < 1e-17 {
                break;
            }
        }
        self.height * ((self.power + 1.0) * log_r).exp() * sum
    }
}

#[derive(Clone, Copy)]
pub enum Model {
    Series(Series),
    /// The knot is at the end with this index.
    Cap(usize, PowerLaw),
}

#[derive(Clone, Copy)]
pub struct Estimate {
    pub model: Model,
    pub mass: f64,
    /// A bound on the error of the mass of any part.
    pub error: f64,
    /// The part of that error which the tail beyond the panel has to absorb.
    pub tail_error: f64,
}

impl Estimate {
    pub fn fits_tail(&self, tail: f64, floor: f64) -> bool {
        self.tail_error <= RELATIVE * tail + floor
    }
}

pub struct Panel {
    pub ends: [f64; 2],
    pub at_knot: [bool; 2],
    /// Every value seen inside. A model must agree with them all, so no peak once seen is lost.
    pub witnesses: Vec<Probe>,
}

/// What one batch of evaluations showed.
pub struct Reading {
    pub nodes: [Probe; TERMS],
    /// The series, and the power law if one could be fitted.
    pub estimates: [Option<Estimate>; 2],
    /// Whether the density follows a power of -1 or less all the way to the knot.
    pub diverges: bool,
    /// A node away from the knots at which the density is NaN or infinite.
    pub undefined: Option<Probe>,
}

impl Panel {
    pub fn width(&self) -> f64 {
        self.ends[1] - self.ends[0]
    }

    /// The index of the end at a knot, if just one is.
    pub fn knot_end(&self) -> Option<usize> {
        (self.at_knot[0] != self.at_knot[1]).then_some(usize::from(self.at_knot[1]))
    }

    /// The nodes of the series, then the points that approach a knot.
    pub fn points(&self) -> Vec<f64> {
        let ([a, b], width) = (self.ends, self.width());
        let mut x = chebyshev::nodes().map(|t| a + (t + 1.0) / 2.0 * width).to_vec();
        let inward = |end: usize| {
            if self.at_knot[end] {
                nudge(self.ends[end]).min(width / 512.0)
            } else {
                0.0
            }
        };
        (x[0], x[TERMS - 1]) =
            ((a + inward(0)).max(if self.at_knot[0] { a.next_up() } else { a }), b - inward(1));
        if self.at_knot[1] {
            x[TERMS - 1] = x[TERMS - 1].min(b.next_down());
        }
        if let Some(end) = self.knot_end() {
            let (knot, reach) = (self.ends[end], self.ends[1 - end] - self.ends[end]);
            let offsets = HALVINGS.iter().map(|&k| reach * 2f64.powi(-k));
            x.extend(offsets.take_while(|d| d.abs() >= 2.0 * nudge(knot)).map(|d| knot + d));
        }
        x
    }

    /// Fits the models to the values at [`Self::points`]. `noise` is the relative error of a witness.
    pub fn read(&mut self, seen: &[Probe], noise: f64) -> Reading {
        let (at_nodes, approach) = seen.split_at(TERMS);
        let mut nodes: [Probe; TERMS] = std::array::from_fn(|j| at_nodes[j]);
        // A formula may fail or soar at the last doubles before a knot.
        let highest = nodes[1..TERMS - 1].iter().fold(0.0, |high, p| p.y.max(high));
        let mut hidden = 0.0;
        for (end, (last, inner)) in [(0, 1), (TERMS - 1, TERMS - 2)].into_iter().enumerate() {
            let value = nodes[last].y;
            if self.at_knot[end] && (!value.is_finite() || value > 1e3 * highest) {
                hidden += if value.is_finite() { value * self.width() } else { 0.0 };
                nodes[last].y = nodes[inner].y;
            }
        }
        let undefined = nodes.iter().copied().find(|p| !p.y.is_finite());
        nodes.iter_mut().filter(|p| !p.y.is_finite()).for_each(|p| p.y = 0.0);
        self.witnesses.extend(approach.iter().filter(|p| p.y.is_finite()));
        let mut series = self.fit_series(&nodes, noise);
        series.error += hidden;
        series.tail_error += hidden;
        self.witnesses.extend(&nodes[1..TERMS - 1]);
        let cap = self.knot_end().and_then(|end| self.fit_cap(end, approach, noise));
        Reading {
            nodes,
            estimates: [Some(series), cap.and_then(Result::ok)],
            diverges: cap.is_some_and(|cap| cap.is_err()),
            undefined,
        }
    }

    fn fit_series(&self, nodes: &[Probe; TERMS], noise: f64) -> Estimate {
        let ([a, b], width) = (self.ends, self.width());
        let place = |x: f64| ((x - a) - (b - x)) / width;
        let values = nodes.map(|p| p.y);
        let (low, high) = values.iter().fold((f64::MAX, 0.0), |(l, h), &y| (y.min(l), y.max(h)));
        let spacing = ulp(a.abs().max(b.abs()));
        let series =
            if spacing * (high - low) > 1e-15 * width * high && steps(a, b) >= FEWEST_DOUBLES / 2 {
                chebyshev::fit_at(nodes.map(|p| place(p.x)), values)
            } else {
                chebyshev::fit(values)
            };
        let size = |terms: &[f64]| terms.iter().map(|c| c.abs()).sum::<f64>();
        let mut misfit = size(&series[TERMS - 2..]) - 4.0 * f64::EPSILON * high;
        for group in self.witnesses.chunks(4) {
            let group: [Probe; 4] = std::array::from_fn(|i| group[i % group.len()]);
            for (p, y) in group.iter().zip(chebyshev::values(&series, group.map(|p| place(p.x)))) {
                misfit = misfit.max((p.y - y).abs() - noise * high);
            }
        }
        let mut error = misfit.max(0.0) * width;
        // Terms that have stopped falling are noise. As much as comes of rounding x is forgiven.
        if size(&series[TERMS - 3..]) >= 0.03 * size(&series[TERMS - 8..TERMS - 5]) {
            error = (error - 4.0 * spacing * (high - low)).max(0.0);
        }
        Estimate {
            model: Model::Series(series),
            mass: chebyshev::mean(&series).max(0.0) * width,
            error,
            tail_error: error + (f64::EPSILON * high - RELATIVE * low) * width - spacing * high / 4.0,
        }
    }

    /// `Some(Err(()))` if the power law holds but has no integral.
    fn fit_cap(&self, end: usize, approach: &[Probe], noise: f64) -> Option<Result<Estimate, ()>> {
        let (knot, width) = (self.ends[end], self.width());
        let log_r = |p: &Probe| (p.x - knot).abs().ln() - width.ln();
        let first: &[Probe; 3] = approach.first_chunk()?;
        let r = first.map(|p| (p.x - knot).abs() / width);
        let [(f1, l1, r1), (f2, l2, r2)] =
            [1, 2].map(|i| ((first[i].y / first[0].y).ln(), (r[i] / r[0]).ln(), r[i] - r[0]));
        let power = (f1 * r2 - f2 * r1) / (l1 * r2 - l2 * r1);
        let tilt = (f1 - power * l1) / r1;
        let height = first[0].y / (r[0].powf(power) * (tilt * r[0]).exp());
        if !(tilt.abs() <= 1.0 && power.abs() < 500.0 && height.is_finite()) {
            return None;
        }
        let law = PowerLaw { height, power, tilt };
        // For each witness, outermost first: how far off the law is, before and after forgiving
        // the rounding of x.
        let mut checks: Vec<[f64; 3]> = (self.witnesses.iter())
            .filter(|p| (p.x - knot).abs() >= 2.0 * nudge(knot))
            .map(|p| {
                let log_r = log_r(p);
                let log_model = height.ln() + power * log_r + tilt * log_r.exp();
                let rounding =
                    noise + 4.0 * f64::EPSILON * (log_model.abs() + (power * log_r).abs());
                let off = ((p.y.ln() - log_model).exp_m1().abs() - rounding).max(0.0);
                let off = if p.y == 0.0 && log_model < -650.0 { 0.0 } else { off };
                let shift = 2.0 * power.abs() * ulp(knot) / (p.x - knot).abs();
                [log_r, off, (off - shift).max(0.0)]
            })
            .collect();
        checks.sort_by(|a, b| b[0].total_cmp(&a[0]));
        if power <= -1.0 + 1e-9 {
            return checks.iter().all(|check| check[2] < 1e-3).then_some(Err(()));
        }
        let mass = law.integral(0.0) * width;
        let (mut strict, mut lenient, mut tail_error) = (0.0, 0.0, f64::MIN);
        // What one witness shows may have begun anywhere after the one before it.
        let mut at_stake = mass;
        for [log_r, off, forgiven_off] in checks {
            strict = f64::max(strict, off * at_stake);
            lenient = f64::max(lenient, forgiven_off * at_stake);
            tail_error = tail_error.max((forgiven_off - RELATIVE) * at_stake);
            at_stake = law.integral(log_r) * width;
        }
        // If the function does round x, the fit itself is this uncertain.
        let fit_noise = mass * 16.0 * power.abs() * ulp(knot) / width / (power + 1.0).min(1.0);
        Some(Ok(Estimate {
            model: Model::Cap(end, law),
            mass,
            error: strict.min(lenient + fit_noise),
            tail_error,
        }))
    }

    /// The panels between the ends and `cuts`, each a place and whether it is a knot.
    pub fn split(self, cuts: impl IntoIterator<Item = (f64, bool)>) -> Vec<Self> {
        let mut marks = vec![(self.ends[0], self.at_knot[0])];
        marks.extend(cuts.into_iter().filter(|&(x, _)| self.ends[0] < x && x < self.ends[1]));
        marks.push((self.ends[1], self.at_knot[1]));
        marks.sort_by(|a, b| a.0.total_cmp(&b.0));
        marks.dedup_by_key(|mark| mark.0);
        let mut parts: Vec<Self> = (marks.windows(2))
            .map(|pair| Self {
                ends: [pair[0].0, pair[1].0],
                at_knot: [pair[0].1, pair[1].1],
                witnesses: Vec::new(),
            })
            .collect();
        for witness in self.witnesses {
            let index = parts.partition_point(|part| part.ends[1] < witness.x);
            // Within a few doubles of a knot, a value may belong to its other side.
            let clear = |part: &&mut Self| {
                (0..2).all(|end| !part.at_knot[end] || steps(part.ends[end], witness.x) > 2)
            };
            if let Some(part) = parts.get_mut(index).filter(clear) {
                part.witnesses.push(witness);
            }
        }
        parts
    }
}
