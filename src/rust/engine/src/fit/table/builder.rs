//! The rounds of evaluations that make a table, and what is done where a cdf is noisy.

use std::f64::consts::LN_2;

use super::fit::{self, Fit, NODES};
use super::span::{Point, Span};
use super::{assemble, Measured, Request, BETWEEN_TESTS, COVERED_FROM, SAFETY};
use crate::error::Short;
use crate::fit::table::Row;
use crate::numeric::float::{sort_unique, spans_magnitudes, steps};
use crate::numeric::level::Level;
use crate::numeric::limit::{Traits, HARMLESS};
use crate::numeric::noise::{self, GROWTH, LOOSEST, LOOSEST_DEFAULT, STRIP};
use crate::numeric::probe::Probe;
use crate::numeric::Mapping;
use crate::{Error, Result};

/// A polynomial through noisy nodes misses noisy tests by up to this many deviations of the noise.
const EXPLAINED: f64 = 8.0;
/// A line of spans in which nothing was heard is listened to again after this many splits.
const DEAF_SPLITS: u8 = 4;
/// A smooth cdf is tabulated within this many evaluations. Past them, what is left of one that
/// solves for each value is put down to the solver.
const SMOOTH_COST: usize = 8000;
/// A polynomial is tried only where the tail grows by at most this many times itself.
const MOST_GROWTH: f64 = 1.5;
/// Room for this many rows is made at the start.
const USUAL_ROWS: usize = 384;
/// A solver may slip by more than this at a lone point, where its own estimate of error happens to
/// vanish. Such a point is passed over, since the cdf that was meant does not.
const SLIP: f64 = 1e-5;

/// What a span waits for in the next batch of evaluations.
#[derive(Clone, Copy)]
enum Step {
    /// The levels at this many cuts.
    Cut(usize),
    Nodes,
    Test,
    Listen,
}

/// A row that has failed, and is kept if noise turns out to be the reason.
#[derive(Clone, Copy)]
struct Candidate {
    row: Row,
    error: f64,
    /// Into how many parts the span is cut otherwise.
    parts: u32,
}

/// The spans of one round, and in the same order their points and what their steps need.
struct Round {
    spans: Vec<(Span, Step)>,
    x: Vec<f64>,
    fits: Vec<Fit>,
    candidates: Vec<Candidate>,
}

impl Round {
    fn new() -> Self {
        Self {
            spans: Vec::with_capacity(USUAL_ROWS / 2),
            x: Vec::with_capacity(USUAL_ROWS / 2 * NODES),
            fits: Vec::with_capacity(USUAL_ROWS / 2),
            candidates: Vec::new(),
        }
    }
}

pub struct Builder<'a> {
    request: &'a Request<'a>,
    /// Present if the cdf's own noise may take the error past the absolute accuracy.
    lenient: Option<Traits>,
    next: Round,
    /// Spans on which the cdf is a staircase, which may be rounding or may be the law.
    stepped: Vec<(Span, Candidate)>,
    done: Vec<(Span, Row)>,
    u_error: f64,
    evaluations: usize,
    /// The largest error that was put down to noise, and its place.
    noise: Probe,
}

/// Removes the one inner point, if there is one, without which the levels would rise.
fn drop_slip(points: &mut Vec<Point>) {
    let falls_without = |left_out: usize| {
        let kept = (0..points.len()).filter(|&i| i != left_out).map(|i| points[i].level);
        kept.clone().zip(kept.skip(1)).any(|(level, next)| level.minus(next) > SLIP)
    };
    if points.len() >= NODES && falls_without(points.len()) {
        // Either of two neighbours may be at fault, and then both go.
        let slips: Vec<usize> = (1..points.len() - 1).filter(|&i| !falls_without(i)).collect();
        for i in slips.into_iter().rev() {
            points.remove(i);
        }
    }
}

impl<'a> Builder<'a> {
    pub fn new(request: &'a Request<'a>, lenient: Option<Traits>) -> Self {
        let [lower, upper] = request.support;
        let whole = Span::new(
            Point { x: lower.next_down(), level: Level::ZERO },
            Point { x: upper, level: Level::ONE },
        );
        let mut x: Vec<f64> = [request.knots, &[lower, 0f64.next_down(), 0.0]].concat();
        x.retain(|&x| x.is_finite() && lower <= x && x < upper);
        sort_unique(&mut x);
        let mut next = Round::new();
        next.spans.push((whole, Step::Cut(x.len())));
        next.x.extend(x);
        Self {
            request,
            lenient,
            next,
            stepped: Vec::new(),
            done: Vec::with_capacity(USUAL_ROWS),
            u_error: 0.0,
            evaluations: 0,
            noise: Probe { x: f64::NAN, y: 0.0 },
        }
    }

    pub fn run(mut self, cdf: &mut dyn Mapping) -> Result<Measured> {
        let mut exhausted = None;
        let (mut round, mut points) = (Round::new(), Vec::new());
        while !self.next.spans.is_empty() {
            std::mem::swap(&mut round, &mut self.next);
            // A round costs a call, however few its points.
            self.evaluations += round.x.len().max(64);
            if self.evaluations > self.request.budget {
                exhausted = Some(round.spans[round.spans.len() / 2].0.to.x);
                self.give_up(&round)?;
                break;
            }
            let levels = cdf.evaluate(&round.x)?;
            let mut seen = round.x.drain(..).zip(levels).map(|(x, y)| Point { x, level: Level(y) });
            let (mut fits, mut candidates) = (round.fits.iter(), round.candidates.iter());
            for (span, step) in round.spans.drain(..) {
                let count = match step {
                    Step::Cut(count) => count,
                    Step::Nodes => NODES - 2,
                    Step::Test => NODES - 1,
                    Step::Listen => STRIP,
                };
                points.clear();
                points.push(span.from);
                points.extend(seen.by_ref().take(count));
                points.push(span.to);
                let fit = matches!(step, Step::Test).then(|| fits.next()).flatten();
                let candidate = matches!(step, Step::Listen).then(|| candidates.next()).flatten();
                if let Some(&point) = points.iter().find(|p| p.level.0.is_nan()) {
                    self.close_in_on_undefined(span, point.x, &mut points)?;
                } else if let Some(fit) = fit {
                    self.test(span, fit, &points[1..])?;
                } else if let Some(&candidate) = candidate {
                    self.listen(span, candidate, &points[1..=STRIP]);
                } else {
                    if self.solves() {
                        drop_slip(&mut points);
                    }
                    self.advance(span, step, &mut points)?;
                }
            }
            round.fits.clear();
            round.candidates.clear();
            if self.next.spans.is_empty() {
                self.settle_steps();
            }
        }
        let is_jump = |span: &&Span| self.lenient.is_some() && steps(span.from.x, span.to.x) <= 1;
        let jumps = self.done.iter().map(|(span, _)| span).filter(is_jump);
        let mut jumps: Vec<Probe> = jumps.map(|s| Probe { x: s.to.x, y: s.mass() }).collect();
        jumps.sort_by(|a, b| a.x.total_cmp(&b.x));
        // A uniform and the polynomial's value are rounded too.
        let table = assemble::table(&self.done, self.u_error + 2.0 * f64::EPSILON);
        Ok(Measured { table, jumps, noise: self.noise, exhausted })
    }

    fn solves(&self) -> bool {
        self.lenient.is_some_and(|traits| traits.solves)
    }

    fn allowed(&self, span: &Span) -> f64 {
        self.request.accuracy.allowed(span.least_tail()).max(span.fall)
    }

    /// Cuts the span at the `points` that are numbers, until what is left between two of them is
    /// undefined throughout. That is bridged if it has no mass to speak of.
    fn close_in_on_undefined(
        &mut self,
        span: Span,
        at: f64,
        points: &mut Vec<Point>,
    ) -> Result<()> {
        points.retain(|p| !p.level.0.is_nan());
        if let Some(traits) = self.lenient {
            let harmless = HARMLESS * self.request.accuracy.absolute;
            let most = if traits.solves { harmless.max(LOOSEST_DEFAULT / 4.0) } else { harmless };
            let is_point = steps(span.from.x, span.to.x) <= 2;
            if points.iter().any(|p| span.from.x < p.x && p.x < span.to.x) {
                return self.advance(span, Step::Cut(0), points);
            } else if is_point || span.mass() <= most {
                let error = if is_point { 0.0 } else { span.mass() };
                self.keep_noisy(span, Candidate { row: span.line(), error, parts: 0 });
                return Ok(());
            }
        }
        self.refuse(span, format!("is NaN at x = {}.", Short(at)))
    }

    /// `nodes` holds the span's ends around the points of its step.
    fn advance(&mut self, mut span: Span, step: Step, nodes: &mut [Point]) -> Result<()> {
        let absolute = self.request.accuracy.absolute;
        let mut last = span.from.level;
        for point in &mut *nodes {
            let fall = last.minus(point.level).max(point.level.minus(span.to.level));
            // A level is put back between the span's ends, so no fall moves more than their mass.
            let moved = fall.min(span.mass());
            if self.lenient.is_some() && moved <= LOOSEST {
                span.fall = span.fall.max(moved);
                self.put_down_to_noise(point.x, moved);
            } else if fall > SAFETY * absolute {
                let at = Short(point.x);
                return self
                    .refuse(span, format!("decreases near x = {at}, which a cdf never does."));
            }
            last = point.level.within(last, span.to.level);
            point.level = last;
        }
        let rising = nodes.windows(2).all(|p| p[1].level.minus(p[0].level) > 0.0);
        match (step, <&[Point; NODES]>::try_from(&*nodes)) {
            (Step::Nodes, Ok(nodes)) if rising => self.fit(span, nodes),
            _ => {
                for pair in nodes.windows(2) {
                    let (from, to) = (pair[0], pair[1]);
                    self.admit(Span { from, to, ..span });
                }
                Ok(())
            }
        }
    }

    fn admit(&mut self, span: Span) {
        if !span.serves_a_draw() {
            return;
        }
        let (a, b) = (span.from.x, span.to.x);
        let accuracy = &self.request.accuracy;
        // Test points spread evenly say nothing of the relative error deep in a tail.
        let resolved_from = COVERED_FROM.max(accuracy.floor / accuracy.relative);
        let growth = span.mass() / span.least_tail().max(resolved_from);
        if span.least_tail() + span.mass() < self.request.least_tail {
            self.done.push((span, span.constant(f64::NAN)));
        } else if steps(a, b) <= 1 {
            self.done.push((span, span.constant(b)));
        } else if span.mass() <= span.fall && (b - a).is_finite() {
            self.keep(span, span.line(), span.mass());
        } else if steps(a, b) < 64 || !(b - a).is_finite() {
            self.cut(span, 8);
        } else if growth > MOST_GROWTH {
            // Parts over which the tail doubles, if it falls evenly.
            self.cut(span, (1.2 * growth.ln_1p() / LN_2).ceil().min(8.0) as u32);
        } else {
            self.next.x.extend(fit::inner_nodes(a, b));
            self.next.spans.push((span, Step::Nodes));
        }
    }

    fn cut(&mut self, span: Span, parts: u32) {
        let before = self.next.x.len();
        span.cut(parts, &mut self.next.x);
        self.next.spans.push((span, Step::Cut(self.next.x.len() - before)));
    }

    fn keep(&mut self, span: Span, row: Row, u_error: f64) {
        self.u_error = self.u_error.max(u_error);
        self.done.push((span, row));
    }

    fn put_down_to_noise(&mut self, x: f64, error: f64) {
        if error > self.noise.y {
            self.noise = Probe { x, y: error };
            // The cdf that was meant is off by as much again.
            self.u_error = self.u_error.max(2.0 * error);
        }
    }

    fn keep_noisy(&mut self, span: Span, candidate: Candidate) {
        self.put_down_to_noise(span.to.x, candidate.error);
        self.done.push((span, candidate.row));
    }

    fn fit(&mut self, span: Span, nodes: &[Point; NODES]) -> Result<()> {
        if span.mass() <= self.allowed(&span) {
            self.keep(span, span.line(), span.mass());
        } else if let Some(fit) = Fit::new(nodes, span.first_u()) {
            self.next.x.extend(fit.test_points);
            self.next.fits.push(fit);
            self.next.spans.push((span, Step::Test));
        } else {
            let narrow = span.mass() < span.least_tail() / 64.0;
            let stalled = narrow && !spans_magnitudes(span.from.x, span.to.x);
            let candidate = Candidate { row: span.line(), error: span.mass(), parts: 6 };
            return self.fail(span, candidate, stalled, stalled);
        }
        Ok(())
    }

    fn test(&mut self, span: Span, fit: &Fit, points: &[Point]) -> Result<()> {
        let [error, next] = fit.errors(points);
        let error = if self.solves() && error > SLIP.max(GROWTH * next) { next } else { error };
        let excess = error / self.allowed(&span);
        if excess <= 1.0 {
            self.keep(span, fit.row, BETWEEN_TESTS * error);
            return Ok(());
        }
        // On a smooth stretch the error falls with the seventh power of the width.
        let parts = (1.15 * excess.powf(1.0 / NODES as f64)).ceil().clamp(2.0, 8.0) as u32;
        // A cut by magnitude leaves one part nearly the whole, which is no sign of noise.
        let stalled = excess > span.excess / 2.0 && !spans_magnitudes(span.from.x, span.to.x);
        let ragged = !fit.alternates(points);
        let candidate = Candidate { row: fit.row, error, parts };
        self.fail(Span { excess, ..span }, candidate, stalled, ragged)
    }

    /// `stalled` says that the last split did not help, and `ragged` that the error is not that of
    /// a smooth function.
    fn fail(
        &mut self,
        span: Span,
        candidate: Candidate,
        stalled: bool,
        ragged: bool,
    ) -> Result<()> {
        let stalls = if stalled { span.stalls.saturating_add(1) } else { 0 };
        let span = Span { stalls, deaf_for: span.deaf_for.saturating_sub(1), ..span };
        if stalls >= 2 && self.request.leave_rough {
            self.done.push((span, span.constant(f64::NAN)));
            return Ok(());
        }
        let is_solvers = stalls >= 2 || (stalled && ragged) || self.evaluations > SMOOTH_COST;
        if self.solves() && is_solvers && 4.0 * candidate.error <= LOOSEST_DEFAULT {
            self.keep_noisy(span, candidate);
            return Ok(());
        }
        // Noise always excuses the promise that is relative to a tail.
        let excusable = self.lenient.is_some()
            || (stalled
                && !self.request.leave_rough
                && candidate.error <= SAFETY * self.request.accuracy.absolute);
        let ends = [span.from.x, span.to.x];
        let strip = ((stalled || ragged) && excusable && span.deaf_for == 0)
            .then(|| noise::strip(ends, ends[0] + 0.382 * (ends[1] - ends[0])));
        if let Some(strip) = strip.flatten() {
            self.next.x.extend(strip);
            self.next.candidates.push(candidate);
            self.next.spans.push((span, Step::Listen));
        } else {
            self.cut(span, candidate.parts);
        }
        Ok(())
    }

    fn listen(&mut self, span: Span, candidate: Candidate, strip: &[Point]) {
        let seen: [Probe; STRIP] = std::array::from_fn(|i| Probe {
            x: strip[i].x,
            y: strip[i].level.minus(strip[0].level),
        });
        let heard = EXPLAINED * noise::deviation(&seen);
        let level = seen.windows(2).filter(|pair| pair[0].y == pair[1].y).count();
        if candidate.error <= heard {
            self.keep_noisy(span, candidate);
        } else if level > STRIP / 2 && self.lenient.is_some() {
            self.stepped.push((span, candidate));
        } else {
            // Noise that is not far below the error will explain it after one more split.
            let deaf_for = if candidate.error <= 1e3 * heard { 0 } else { DEAF_SPLITS };
            self.cut(Span { deaf_for, ..span }, candidate.parts);
        }
    }

    /// Steps that grow little by little out of noise are rounding, as in `1 - (1 - F)^0.3` where
    /// `F` nears 1. Others are atoms, and are followed.
    fn settle_steps(&mut self) {
        let mut stepped = std::mem::take(&mut self.stepped);
        stepped.sort_by(|a, b| a.1.error.total_cmp(&b.1.error));
        for (span, candidate) in stepped {
            if candidate.error <= GROWTH * self.noise.y {
                self.keep_noisy(span, candidate);
            } else {
                self.cut(Span { deaf_for: u8::MAX, ..span }, candidate.parts);
            }
        }
    }

    /// Ends the spans that the budget leaves unfinished.
    fn give_up(&mut self, round: &Round) -> Result<()> {
        let stepped = std::mem::take(&mut self.stepped).into_iter().map(|(span, _)| span);
        for span in round.spans.iter().map(|&(span, _)| span).chain(stepped) {
            if self.lenient.is_some() {
                self.keep(span, span.line(), span.mass());
                continue;
            }
            let problem = format!(
                "cannot be inverted to the accuracy asked for within {} evaluations: it is too \
                 rough or noisy near x = {}. Raise `tol`, or compute it more precisely.",
                self.request.budget,
                Short(span.to.x)
            );
            self.refuse(span, problem)?;
        }
        Ok(())
    }

    fn refuse(&mut self, span: Span, problem: String) -> Result<()> {
        if !self.request.leave_rough {
            return Err(Error::Function(problem));
        }
        self.done.push((span, span.constant(f64::NAN)));
        Ok(())
    }
}
