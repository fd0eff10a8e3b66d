//! A law on the whole numbers with too many terms to list: terms, panels and power-law caps in a
//! row.
//!
//! A guide table draws the listed terms. Any other draw solves for its place within one piece, from
//! the nearer tail, so that both tails keep their digits.

use std::sync::Arc;

use crate::core::sampler::Discrete;
use crate::core::Sampler;
use crate::core::{Law, Moments, Nature, Purpose, Shape, DISCRETE_SLACK as SLACK};
use crate::error::ensure;
use crate::fit::pmf::panel::Panel;
use crate::fit::pmf::tail::Cap;
use crate::fit::pmf::{Parts, OUTWARD, UNREACHABLE};
use crate::function::Context;
use crate::numeric::float::whole_numbers;
use crate::numeric::float::{sums_after, sums_before, Sum};
use crate::numeric::level::Level;
use crate::numeric::probability::{log_if, Scale};
use crate::numeric::weights::{self, Ties};
use crate::Result;

/// Nearer to 1 than this, a uniform is not left to the guide table, whose edges are rounded.
const FAR_TAIL: f64 = 1e-6;

enum Stretch {
    Term(f64),
    Panel(Box<Panel>),
    /// On the lower side, 0, or the upper.
    Cap(usize, Box<Cap>),
}

impl Stretch {
    /// The least and the greatest position.
    fn ends(&self) -> [f64; 2] {
        match self {
            &Self::Term(x) => [x, x],
            Self::Panel(panel) => [panel.span.first, panel.span.end - 1.0],
            Self::Cap(0, cap) => [f64::NEG_INFINITY, cap.first],
            Self::Cap(_, cap) => [cap.first, f64::INFINITY],
        }
    }
}

pub struct Series {
    pieces: Vec<Stretch>,
    masses: Vec<f64>,
    /// The mass before each piece, and after it.
    beside: [Vec<f64>; 2],
    total: f64,
    offset: f64,
    stride: f64,
    support: [f64; 2],
    /// Whether the mean, and the variance, depend on terms that could not be had.
    unsettled: [bool; 2],
}

impl Series {
    pub fn new(parts: &Parts, support: [f64; 2], unsettled: [bool; 2]) -> Result<Self> {
        let (panels, rest) = parts.panels.as_chunks();
        let whole = rest.is_empty() && parts.points.len() == parts.weights.len();
        ensure(whole && parts.stride >= 1.0 && parts.offset.is_finite(), "its table is cut short")?;
        let terms = parts.points.iter().zip(&parts.weights).map(|(&x, &w)| (Stretch::Term(x), w));
        let mut pieces: Vec<(Stretch, f64)> = terms.collect();
        for panel in panels.iter().map(Panel::unpack) {
            let mass = panel.mass();
            pieces.push((Stretch::Panel(Box::new(panel)), mass));
        }
        for (side, numbers) in parts.caps.iter().enumerate() {
            for cap in numbers.as_chunks().0.iter().map(|&numbers| Cap::unpack(numbers)) {
                ensure(cap.scale > 0.0 && cap.index > 0.0, "its tail does not fall")?;
                pieces.push((Stretch::Cap(side, Box::new(cap)), cap.mass));
            }
        }
        pieces.sort_by(|a, b| a.0.ends()[0].total_cmp(&b.0.ends()[0]));
        let (pieces, masses): (Vec<Stretch>, Vec<f64>) = pieces.into_iter().unzip();
        let in_order = pieces.windows(2).all(|pair| pair[0].ends()[1] < pair[1].ends()[0])
            && pieces.iter().all(|piece| piece.ends()[0] <= piece.ends()[1]);
        ensure(in_order, "its values are out of order")?;
        ensure(
            !masses.is_empty() && masses.iter().all(|&mass| mass > 0.0 && mass.is_finite()),
            "its weights are not all positive",
        )?;
        let beside = [sums_before(masses.iter().copied()), sums_after(masses.iter().copied())];
        let total = masses[0] + beside[1][0];
        Ok(Self {
            pieces,
            masses,
            beside,
            total,
            offset: parts.offset,
            stride: parts.stride,
            support,
            unsettled,
        })
    }

    fn value(&self, position: f64) -> f64 {
        self.offset + self.stride * position
    }

    /// The last piece that starts at or before `position`.
    fn piece_at(&self, position: f64) -> Option<usize> {
        self.pieces.partition_point(|piece| piece.ends()[0] <= position).checked_sub(1)
    }

    fn term(&self, i: usize, position: f64) -> f64 {
        match &self.pieces[i] {
            piece if position > piece.ends()[1] => 0.0,
            Stretch::Term(_) => self.masses[i],
            Stretch::Panel(panel) => panel.term(position),
            Stretch::Cap(_, cap) => cap.term((position - cap.first).abs()),
        }
    }

    pub fn probability(&self, x: f64) -> f64 {
        let position = (x - self.offset) / self.stride;
        let piece = self.piece_at(position).filter(|_| position.fract() == 0.0);
        piece.map_or(0.0, |i| self.term(i, position) / self.total)
    }

    /// The mass of piece `i` up to `position`, or on side 1 past it.
    fn within(&self, i: usize, side: usize, position: f64) -> f64 {
        let [first, last] = self.pieces[i].ends();
        let (mass, is_past) = (self.masses[i], position >= last);
        match &self.pieces[i] {
            Stretch::Panel(panel) if !is_past => {
                panel.sum(side, [position - first + 1.0, last - position][side])
            }
            Stretch::Cap(own, cap) if !is_past => {
                let outer = cap.mass_from([last - position, position + 1.0 - first][*own]);
                if side == *own {
                    outer
                } else {
                    mass - outer
                }
            }
            _ => [mass, 0.0][side],
        }
    }

    fn tail(&self, side: usize, position: f64) -> f64 {
        match self.piece_at(position) {
            Some(i) => (self.beside[side][i] + self.within(i, side, position)) / self.total,
            None => side as f64,
        }
    }

    pub fn level(&self, x: f64) -> Level {
        let position = ((x - self.offset) / self.stride).floor();
        if position == f64::NEG_INFINITY {
            return Level::ZERO;
        }
        Level::between(self.tail(0, position), self.tail(1, position))
    }

    /// The least value whose cdf reaches `level`. That may be off by `rounding`, if it was a
    /// probability near 1.
    pub fn value_at(&self, level: Level, rounding: f64) -> f64 {
        let side = usize::from(level.is_upper());
        let mass = level.tail() * self.total;
        if mass == 0.0 {
            return self.support[side];
        }
        let i = match side {
            0 => self.beside[0].partition_point(|&before| before < mass).max(1) - 1,
            _ => self.beside[1].partition_point(|&after| after > mass),
        };
        let Some(piece) = self.pieces.get(i) else { return f64::NAN };
        let (rest, [first, last]) = (mass - self.beside[side][i], piece.ends());
        // The real place at which the mass is reached, where each term is spread over the step to
        // it.
        let place = match piece {
            Stretch::Term(x) => *x,
            Stretch::Panel(panel) => {
                [first - 1.0, last][side] - OUTWARD[side] * panel.count_with(side, rest)
            }
            Stretch::Cap(own, cap) => {
                let outer = if side == *own { rest } else { (cap.mass - rest).max(0.0) };
                [last, first - 1.0][*own] + OUTWARD[*own] * cap.distance_with(outer)
            }
        };
        let mut position = place.ceil().max(first).min(last);
        let excess = |within: f64| (rest - within) * OUTWARD[side];
        if position < last && excess(self.within(i, side, position)) < 0.0 {
            position += 1.0;
        }
        // The value before it takes what only rounding puts past its own share.
        let (before, short) = if position > first {
            (position - 1.0, -excess(self.within(i, side, position - 1.0)))
        } else if i > 0 {
            (self.pieces[i - 1].ends()[1], -excess([0.0, self.masses[i]][side]))
        } else {
            return self.value(position);
        };
        let slack = SLACK * mass + rounding * self.total;
        let is_tie = short <= slack && short <= self.term(i, position) / 1024.0;
        self.value(if is_tie && position.is_finite() { before } else { position })
    }

    /// The mean and variance: infinite if a tail is too heavy, NaN if both are, and `None` if the
    /// exponent of a tail is not known well enough to tell.
    pub fn mean_and_variance(&self) -> [Option<f64>; 2] {
        /// The relative change that the doubt in an exponent may make.
        const SETTLED: f64 = 1e-6;
        /// An exponent known this well to be where a moment ends is taken to be just there.
        const SHARP: f64 = 1e-3;
        const ROUNDING: f64 = 1e-9;
        let about = |centre: f64, order: u8, lean: f64| {
            let power = |x: f64| (x - centre).powi(order.into());
            let mut sum = Sum::default();
            let mut unbounded = 0.0;
            for (piece, &mass) in self.pieces.iter().zip(&self.masses) {
                let part = match piece {
                    Stretch::Term(x) => mass * power(*x),
                    Stretch::Panel(panel) => panel.sum_of(power),
                    Stretch::Cap(side, cap) => {
                        let on_edge = cap.margin < SHARP
                            && (cap.index - f64::from(order)).abs() <= cap.margin + ROUNDING;
                        let index = if on_edge { 0.0 } else { cap.index + lean * cap.margin };
                        let (start, mean) =
                            (cap.first - centre, OUTWARD[*side] * cap.moment(1, index));
                        mass * match (order, cap.moment(2, index)) {
                            (1, _) => start + mean,
                            (_, f64::INFINITY) => f64::INFINITY,
                            (_, square) => start * (start + 2.0 * mean) + square,
                        }
                    }
                };
                if part.is_finite() {
                    sum.add(part);
                } else {
                    unbounded += part;
                }
            }
            sum.value() / self.total + unbounded
        };
        let settled = |centre: f64, order: u8| {
            let [heavier, best, lighter] = [-1.0, 0.0, 1.0].map(|lean| about(centre, order, lean));
            let agreed = if heavier.is_finite() {
                (heavier - lighter).abs() <= SETTLED * best.abs().max(1.0)
            } else {
                !lighter.is_finite()
            };
            agreed.then_some(best)
        };
        let median = (self.value_at(Level(0.5), 0.0) - self.offset) / self.stride;
        let mean = settled(median, 1).map(|past| median + past);
        let variance = match mean {
            Some(mean) if mean.is_finite() => settled(mean, 2),
            Some(mean) => Some(mean.abs()),
            None => settled(median, 2).filter(|square| square.is_infinite()),
        };
        [mean.map(|mean| self.value(mean)), variance.map(|v| v * self.stride * self.stride)]
    }

    fn value_for(&self, p: f64, scale: Scale) -> f64 {
        let level = scale.level(p);
        let is_near_one = level.is_upper() == scale.lower_tail && !scale.log;
        self.value_at(level, if is_near_one { SLACK } else { 0.0 })
    }
}

impl Law for Series {
    fn shape(&self) -> Shape {
        Shape { whole: true, gaps: true, cost: 0.0, ..Shape::of(Nature::Discrete) }
    }

    fn ends(&self, _: usize) -> [f64; 2] {
        self.support
    }

    fn density(&self, _: &mut Context, x: &[f64], log: bool, out: &mut [f64]) -> Result<()> {
        out.iter_mut().zip(x).for_each(|(out, &x)| *out = log_if(log, self.probability(x)));
        Ok(())
    }

    fn cdf(&self, _: &mut Context, x: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        out.iter_mut().zip(x).for_each(|(out, &x)| *out = scale.of_level(self.level(x)));
        Ok(())
    }

    fn quantile(&self, _: &mut Context, p: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        out.iter_mut().zip(p).for_each(|(out, &p)| *out = self.value_for(p, scale));
        Ok(())
    }

    fn moments(&self, _: &mut Context) -> Result<Moments> {
        let found = self.mean_and_variance();
        let known = |i: usize| found[i].filter(|moment| !self.unsettled[i] || !moment.is_finite());
        Ok(Moments { mean: known(0), variance: known(1) })
    }

    fn atoms(&self, _: &mut Context, most: f64) -> Result<Option<Vec<f64>>> {
        // A cap is listed as far as any uniform reaches.
        let reach = [1.0, -1.0].map(|sign| self.value_at(Level(sign * UNREACHABLE), 0.0));
        let [low, high] = reach.map(|x| (x - self.offset) / self.stride);
        let ends = || {
            self.pieces
                .iter()
                .map(Stretch::ends)
                .map(|[first, last]| [first.max(low), last.min(high)])
        };
        let count: f64 = ends().map(|[first, last]| (last - first + 1.0).max(0.0)).sum();
        let positions = ends().flat_map(|[first, last]| whole_numbers(first, last));
        Ok((count <= most).then(|| positions.map(|x| self.value(x)).collect()))
    }

    fn sampler(self: Arc<Self>, _: &mut Context, purpose: Purpose) -> Result<Box<dyn Sampler>> {
        let value = |piece: &Stretch| match piece {
            Stretch::Term(x) => self.value(*x),
            _ => f64::NAN,
        };
        let values: Vec<f64> = self.pieces.iter().map(value).collect();
        let edges = weights::edges(&self.masses, Ties::Lower, SLACK)?;
        Ok(Box::new(Guided { guide: Discrete::new(edges, &values, purpose.is_bulk())?, law: self }))
    }
}

struct Guided {
    /// Gives NaN for a piece that is not a term.
    guide: Discrete,
    law: Arc<Series>,
}

impl Sampler for Guided {
    fn map(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        /// Most runs of this many draws need no second look.
        const RUN: usize = 16;
        self.guide.map(context, u, out)?;
        let is_open = |u: f64, x: f64| x.is_nan() | (u > 1.0 - FAR_TAIL) | (u == 0.0);
        for (u, out) in u.chunks(RUN).zip(out.chunks_mut(RUN)) {
            if u.iter().zip(&*out).fold(false, |any, (&u, &x)| any | is_open(u, x)) {
                for (&u, x) in u.iter().zip(out).filter(|(&u, x)| is_open(u, **x)) {
                    *x = self.law.value_for(u, Scale::LOWER);
                }
            }
        }
        Ok(())
    }
}
