//! A model of the density on one interval, and the evidence for it.

use super::cap::{self, BesideKnot};
use super::estimate::{Estimate, Model, RELATIVE};
use super::rough::{History, Verdict};
use crate::numeric::chebyshev::{self, LANES, TERMS};
use crate::numeric::float::{from_rank, rank, steps, ulp};
use crate::numeric::probe::{nudge, Probe};

/// An interval with fewer doubles than this cannot hold distinct nodes in its halves.
pub const FEWEST_DOUBLES: u64 = 1024;

pub struct Panel {
    pub ends: [f64; 2],
    pub at_knot: [bool; 2],
    /// Every value seen inside. A model must agree with them all, so no peak once seen is lost.
    pub witnesses: Vec<Probe>,
    /// How far the function's own rounding moves `x`, as measured beside a knot nearby.
    pub resolution: f64,
    pub history: History,
}

pub struct Examined {
    pub panel: Panel,
    pub reading: Reading,
    pub verdict: Verdict,
}

/// What one batch of evaluations showed.
pub struct Reading {
    pub nodes: [Probe; TERMS],
    /// The series, and the power law if one could be fitted.
    pub estimates: [Option<Estimate>; 2],
    /// Two values from which a plain power can be fitted beside a knot.
    pub power_points: Option<[Probe; 2]>,
    /// Whether the density follows a power of -1 or less all the way to the knot.
    pub diverges: bool,
    /// A node away from the knots at which the density is NaN or infinite.
    pub undefined: Option<Probe>,
    /// The least and the largest value at an inner node.
    pub lowest: f64,
    pub highest: f64,
    /// How far the series is off, and where it is worst.
    pub misfit: f64,
    pub worst: f64,
    /// Whether the terms of the series are still falling, and account for its misfit.
    pub converges: bool,
}

/// A series, with the fields of a [`Reading`] that tell of it.
struct Fitted {
    estimate: Estimate,
    misfit: f64,
    worst: f64,
    converges: bool,
}

impl Panel {
    pub fn width(&self) -> f64 {
        self.ends[1] - self.ends[0]
    }

    /// The index of the end at a knot, if just one is.
    pub fn knot_end(&self) -> Option<usize> {
        (self.at_knot[0] != self.at_knot[1]).then_some(usize::from(self.at_knot[1]))
    }

    fn cluster_size(&self) -> usize {
        let has_room = steps(self.ends[0], self.ends[1]) >= 1 << 28;
        if has_room && self.knot_end().is_some_and(|end| self.ends[end] != 0.0) {
            cap::CLUSTER
        } else {
            0
        }
    }

    /// The least distance that the function can tell, here.
    pub fn spacing(&self) -> f64 {
        ulp(self.ends[0].abs().max(self.ends[1].abs())).max(self.resolution)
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
            x.extend(cap::cluster(knot, reach).into_iter().take(self.cluster_size()));
            x.extend(cap::approach(knot, reach));
        }
        x
    }

    /// Fits the models to the values at [`Self::points`]. `noise` is the relative error of a
    /// witness. `scale` is the size of the numbers that the function is likely to combine with `x`.
    pub fn read(&mut self, seen: &[Probe], noise: f64, scale: f64) -> Reading {
        let (at_nodes, rest) = seen.split_at(TERMS);
        let (cluster, approach) = rest.split_at(self.cluster_size());
        if !cluster.is_empty() {
            self.resolution =
                cap::resolution(cluster).min(4.0 * ulp(scale.max(cluster[0].x.abs())));
        } else if self.knot_end().is_some_and(|end| self.ends[end] == 0.0)
            && approach.iter().any(|p| p.y == f64::INFINITY && p.x.abs() > 1e-6 * ulp(scale))
        {
            // At zero doubles are dense, but a formula that is infinite so soon has rounded x.
            self.resolution = ulp(scale);
        }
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
        let Fitted { estimate: mut series, misfit, worst, converges } =
            self.fit_series(&nodes, noise);
        series.error += hidden;
        series.tail_error += hidden;
        self.witnesses.extend(&nodes[1..TERMS - 1]);
        let cap = self.knot_end().and_then(|end| {
            let knot = self.ends[end];
            let resolution = self.resolution;
            BesideKnot {
                end,
                knot,
                width: self.width(),
                witnesses: &self.witnesses,
                noise,
                resolution,
            }
            .fit(approach)
        });
        Reading {
            nodes,
            estimates: [Some(series), cap.and_then(Result::ok)],
            power_points: approach.get(5).map(|&inner| [approach[0], inner]),
            diverges: cap.is_some_and(|cap| cap.is_err()),
            undefined,
            lowest: nodes[1..TERMS - 1].iter().fold(highest, |low, p| p.y.min(low)),
            highest,
            misfit,
            worst,
            converges,
        }
    }

    fn fit_series(&self, nodes: &[Probe; TERMS], noise: f64) -> Fitted {
        let ([a, b], width) = (self.ends, self.width());
        let place = |x: f64| ((x - a) - (b - x)) / width;
        let values = nodes.map(|p| p.y);
        let (low, high) = values.iter().fold((f64::MAX, 0.0), |(l, h), &y| (y.min(l), y.max(h)));
        let spacing = self.spacing();
        let series =
            if spacing * (high - low) > 1e-15 * width * high && steps(a, b) >= FEWEST_DOUBLES / 2 {
                chebyshev::fit_at(nodes.map(|p| place(p.x)), values)
            } else {
                chebyshev::fit(values)
            };
        let last_terms = chebyshev::size(&series[TERMS - 2..]);
        let (mut misfit, mut worst) = (last_terms - 4.0 * f64::EPSILON * high, a + 0.382 * width);
        for group in self.witnesses.chunks(LANES) {
            let places = std::array::from_fn(|i| place(group[i.min(group.len() - 1)].x));
            for (p, value) in group.iter().zip(chebyshev::values::<LANES>(&series, places)) {
                let off = (p.y - value).abs() - noise * high;
                if off > misfit {
                    (misfit, worst) = (off, p.x);
                }
            }
        }
        let misfit = misfit.max(0.0);
        let mut error = misfit * width;
        // Terms that have stopped falling are noise. As much as comes of rounding x is forgiven.
        let falling = chebyshev::is_converging(&series);
        if !falling {
            error = (error - 4.0 * spacing * (high - low)).max(0.0);
        }
        let estimate = Estimate {
            model: Model::Series(series),
            mass: chebyshev::mean(&series).max(0.0) * width,
            error,
            // The series rounds at the size of its largest value, which a tail that starts from
            // far less cannot absorb.
            tail_error: error + (f64::EPSILON * high - RELATIVE * low) * width
                - spacing * low / 4.0,
        };
        Fitted { estimate, misfit, worst, converges: falling && misfit <= 16.0 * last_terms }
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
                resolution: self.resolution,
                history: History {
                    ring: self.knot_end().or(self.history.ring),
                    deaf_for: self.history.deaf_for.saturating_sub(1),
                    splits: self.history.splits.wrapping_add(1),
                    ..self.history
                },
            })
            .collect();
        // Witnesses come in long runs that are in order, and so go to the same part.
        let mut rest = self.witnesses.as_slice();
        while let Some(first) = rest.first() {
            let index = parts.partition_point(|part| part.ends[1] < first.x).min(parts.len() - 1);
            let part = &mut parts[index];
            // Within a few doubles of a knot, a value may belong to its other side.
            let margin = |end: usize| if part.at_knot[end] { 2 } else { -1 };
            let (from, to) = (
                from_rank(rank(part.ends[0]) + margin(0)),
                from_rank(rank(part.ends[1]) - margin(1)),
            );
            let count = rest.iter().take_while(|p| from < p.x && p.x < to).count();
            part.witnesses.reserve(count + 2 * TERMS);
            part.witnesses.extend_from_slice(&rest[..count]);
            rest = &rest[count.max(1)..];
        }
        parts
    }
}
