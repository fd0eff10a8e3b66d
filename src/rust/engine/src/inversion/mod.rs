//! Builds the table of polynomials that inverts a cdf.
//!
//! As in the method of Derflinger, Hörmann and Leydold (2010), each piece interpolates `x` against
//! `F(x)`, so set-up needs the cdf alone and no root-finding. A piece is kept once the cdf, taken at
//! the polynomial's own values between the nodes, confirms it; otherwise it is split. Levels keep
//! their precision in both tails, so the error can be held relative to the tail's mass. Splitting
//! ends at neighbouring doubles, which makes atoms and gaps exact.

mod assemble;
mod fit;

use crate::error::Short;
use crate::float::{cuts_by_rank, sort_unique, spans_magnitudes, steps};
use crate::host::Function;
use crate::level::Level;
use crate::sampler::Row;
use crate::{Error, Result};
use fit::{Fit, NODES};

/// The table serves `u` above this and below 1: all that the generators give.
pub const COVERED_FROM: f64 = f64::EPSILON / 4.0;

/// The part of the allowed error that a test point may use. Between test points the error is at
/// most some three times theirs, even beside a kink.
const SAFETY: f64 = 0.2;

/// The u-error allowed at a tail mass `v` is `min(absolute, max(relative v, floor))`.
#[derive(Clone, Copy)]
pub struct Accuracy {
    pub absolute: f64,
    pub relative: f64,
    pub floor: f64,
}

impl Accuracy {
    fn allowed(&self, tail: f64) -> f64 {
        SAFETY * self.absolute.min(self.floor.max(self.relative * tail.max(COVERED_FROM)))
    }
}

pub struct Request<'a> {
    pub support: [f64; 2],
    /// Where to cut first. Any will do, but quantiles, atoms and edges save work.
    pub knots: &'a [f64],
    pub accuracy: Accuracy,
    /// The most evaluations of the cdf.
    pub budget: usize,
    /// Whether slices on which the cdf is too rough are left to the host instead of refused.
    pub leave_rough: bool,
    /// Tails of less than this mass are left to the host, because the cdf is mostly noise there.
    pub least_tail: f64,
}

pub struct Table {
    pub edges: Vec<f64>,
    pub rows: Vec<Row>,
    /// The largest u-error at the test points.
    pub u_error: f64,
}

#[derive(Clone, Copy)]
struct Point {
    x: f64,
    level: Level,
}

/// The values in `(from.x, to.x]`, which belong to the uniforms in `(from.level, to.level]`.
#[derive(Clone, Copy)]
struct Span {
    from: Point,
    to: Point,
    /// The parent's error, in allowances.
    excess: f64,
    /// Splits in a row that did not help, which is the mark of noise.
    stalls: u8,
}

impl Span {
    fn mass(&self) -> f64 {
        self.to.level.minus(self.from.level)
    }

    fn least_tail(&self) -> f64 {
        self.from.level.tail().min(self.to.level.tail())
    }

    /// The first double that the span serves.
    fn first_u(&self) -> f64 {
        self.from.level.floor().next_up()
    }

    fn serves_a_draw(&self) -> bool {
        let last = self.to.level.floor().min(1f64.next_down());
        last >= self.first_u() && last > COVERED_FROM
    }

    fn cuts(&self, parts: u32) -> Vec<f64> {
        let (a, b) = (self.from.x, self.to.x);
        if spans_magnitudes(a, b) || steps(a, b) < 1000 {
            return cuts_by_rank(a, b, parts.into()).collect();
        }
        (1..parts).map(|i| a + (b - a) * (f64::from(i) / f64::from(parts))).collect()
    }

    fn row(&self, value: f64, slope: f64) -> Row {
        Row([self.first_u(), value, slope, 0.0, 0.0, 0.0, 0.0, 0.0])
    }
}

/// What a span waits for in the next batch of evaluations.
enum Step {
    Cut(Vec<f64>),
    Nodes([f64; NODES - 2]),
    Test(Box<Fit>),
}

impl Step {
    fn points(&self) -> &[f64] {
        match self {
            Self::Cut(x) => x,
            Self::Nodes(x) => x,
            Self::Test(fit) => &fit.test_points,
        }
    }
}

struct Builder<'a> {
    request: &'a Request<'a>,
    waiting: Vec<(Span, Step)>,
    done: Vec<(Span, Row)>,
    u_error: f64,
}

/// Tabulates the inverse of `cdf`, which returns the [`Level`] of each point.
pub fn build(cdf: &mut dyn Function, request: &Request) -> Result<Table> {
    let [lower, upper] = request.support;
    let whole = Span {
        from: Point { x: lower.next_down(), level: Level::ZERO },
        to: Point { x: upper, level: Level::ONE },
        excess: f64::INFINITY,
        stalls: 0,
    };
    let mut knots: Vec<f64> = [request.knots, &[lower, 0f64.next_down(), 0.0]].concat();
    knots.retain(|&x| x.is_finite() && lower <= x && x < upper);
    sort_unique(&mut knots);
    let mut builder = Builder {
        request,
        waiting: vec![(whole, Step::Cut(knots))],
        done: Vec::new(),
        u_error: 0.0,
    };
    let mut evaluations = 0;
    while !builder.waiting.is_empty() {
        let batch = std::mem::take(&mut builder.waiting);
        let x: Vec<f64> = batch.iter().flat_map(|(_, step)| step.points()).copied().collect();
        // A round costs a call, however few its points.
        evaluations += x.len().max(64);
        if evaluations > request.budget {
            batch.into_iter().try_for_each(|(span, _)| builder.give_up(span))?;
            break;
        }
        let mut levels = cdf.evaluate(&x)?.into_iter().map(Level);
        let mut points = Vec::new();
        for (span, step) in batch {
            points.clear();
            points.push(span.from);
            points.extend(
                step.points().iter().zip(&mut levels).map(|(&x, level)| Point { x, level }),
            );
            points.push(span.to);
            builder.advance(span, step, &mut points)?;
        }
    }
    Ok(assemble::table(builder.done, builder.u_error))
}

impl Builder<'_> {
    /// `nodes` holds the span's ends around the points of its step.
    fn advance(&mut self, span: Span, step: Step, nodes: &mut [Point]) -> Result<()> {
        if let Some(point) = nodes.iter().find(|p| p.level.0.is_nan()) {
            return self.refuse(span, format!("is NaN at x = {}.", Short(point.x)));
        }
        if let Step::Test(fit) = step {
            return self.test(span, &fit, &nodes[1..]);
        }
        let mut last = span.from.level;
        for point in &mut *nodes {
            let fall = last.minus(point.level).max(point.level.minus(span.to.level));
            if fall > SAFETY * self.request.accuracy.absolute {
                let at = Short(point.x);
                return self
                    .refuse(span, format!("decreases near x = {at}, which a cdf never does."));
            }
            last = point.level.within(last, span.to.level);
            point.level = last;
        }
        let rising = nodes.windows(2).all(|p| p[1].level.minus(p[0].level) > 0.0);
        match (step, <&[Point; NODES]>::try_from(&*nodes)) {
            (Step::Nodes(_), Ok(nodes)) if rising => self.fit(span, nodes),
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
        let too_wide = span.mass() > 3.0 * span.least_tail().max(resolved_from);
        if span.least_tail() + span.mass() < self.request.least_tail {
            self.done.push((span, span.row(f64::NAN, 0.0)));
        } else if steps(a, b) <= 1 {
            self.done.push((span, span.row(b, 0.0)));
        } else if too_wide || steps(a, b) < 64 || !(b - a).is_finite() {
            self.waiting.push((span, Step::Cut(span.cuts(8))));
        } else {
            self.waiting.push((span, Step::Nodes(fit::inner_nodes(a, b))));
        }
    }

    fn fit(&mut self, span: Span, nodes: &[Point; NODES]) -> Result<()> {
        let slope = (span.to.x - span.from.x) / span.mass();
        if span.mass() <= self.request.accuracy.allowed(span.least_tail()) {
            // Any value in the span will do.
            let slope = if slope.is_finite() { slope } else { 0.0 };
            let lead = Level::of(span.first_u()).minus(span.from.level);
            self.u_error = self.u_error.max(span.mass());
            self.done.push((span, span.row(span.from.x.next_up() + slope * lead, slope)));
        } else if let Some(fit) = Fit::new(nodes, span.first_u()) {
            self.waiting.push((span, Step::Test(Box::new(fit))));
        } else {
            let narrow = span.mass() < span.least_tail() / 64.0;
            let stalled = narrow && !spans_magnitudes(span.from.x, span.to.x);
            return self.split(span, span.excess, stalled, 6);
        }
        Ok(())
    }

    fn test(&mut self, span: Span, fit: &Fit, points: &[Point]) -> Result<()> {
        let error = fit.error(points);
        let excess = error / self.request.accuracy.allowed(span.least_tail());
        if excess <= 1.0 {
            self.u_error = self.u_error.max(error);
            self.done.push((span, fit.row));
            return Ok(());
        }
        // On a smooth stretch the error falls with the seventh power of the width.
        let parts = (1.15 * excess.powf(1.0 / NODES as f64)).ceil().clamp(2.0, 8.0);
        self.split(span, excess, excess > span.excess / 2.0, parts as u32)
    }

    fn split(&mut self, span: Span, excess: f64, stalled: bool, parts: u32) -> Result<()> {
        let stalls = if stalled { span.stalls.saturating_add(1) } else { 0 };
        if stalls >= 2 && self.request.leave_rough {
            return self.give_up(span);
        }
        let cuts = span.cuts(parts);
        self.waiting.push((Span { excess, stalls, ..span }, Step::Cut(cuts)));
        Ok(())
    }

    fn give_up(&mut self, span: Span) -> Result<()> {
        let problem = format!(
            "cannot be inverted to the accuracy asked for within {} evaluations: it is too rough \
             or noisy near x = {}. Raise `tol`, or compute it more precisely.",
            self.request.budget,
            Short(span.to.x)
        );
        self.refuse(span, problem)
    }

    fn refuse(&mut self, span: Span, problem: String) -> Result<()> {
        if !self.request.leave_rough {
            return Err(Error::Function(problem));
        }
        self.done.push((span, span.row(f64::NAN, 0.0)));
        Ok(())
    }
}
