//! Makes a [`Curve`] from anything that can give its two tails.
//!
//! Each side of the centre is covered by pieces. One whose series has not converged is split: at a
//! knot if it may hold one, in growing steps toward an anchor or infinity, and else in half. A tail
//! is monotone, so no mass can hide between the nodes. Last, each piece is checked at a fresh
//! place.

mod knots;
mod span;

pub use knots::simplest;

use super::curve::{with_margins, Curve};
use super::piece::{Piece, Place, Profile};
use crate::error::Short;
use crate::numeric::chebyshev::{self, size, Series, TERMS};
use crate::numeric::float::{sort_unique, ulp};
use crate::numeric::search::{self, Lattice, Problem};
use crate::{Error, Result};
use span::{KnotPower, Span, LEAST_OFFSET};

/// The fits that one curve may try, and how many more for each knot that it may have.
const MOST_FITS: [usize; 2] = [30_000, 24];
/// The rounds of asking the source. Halving all the way to zero takes a thousand.
const MOST_ROUNDS: usize = 1500;
/// The pieces stop where the tail is between these shares of its floor.
const STOP: [f64; 2] = [1.0 / 64.0, 1.0 / 8.0];
/// A span of this many steps of the source's resolution has no room for nodes.
const FEWEST_STEPS: f64 = 256.0;
/// The ratio of the distances at which the power beside a knot is measured and checked.
const CAP_STEP: f64 = 16.0;
/// The stalls that show faint noise, noise near the limit, and that there is no hope.
const STALLS: [u8; 3] = [3, 7, 10];
/// Noise in the source is put up with to this many times the tolerance.
const NOISIEST: f64 = 100.0;
/// Midway between two nodes, where an interpolant is worst.
const CHECKED_AT: f64 = 0.098;

/// A place, and whether the tail above it is wanted.
pub type Query = (Place, bool);

pub trait TailSource {
    fn tails(&mut self, queries: &[Query]) -> Result<Vec<f64>>;

    /// The same tails, by another way if there is one.
    fn check(&mut self, queries: &[Query]) -> Result<Vec<f64>> {
        self.tails(queries)
    }

    /// The least distance that the source can tell at `x`.
    fn resolution(&self, x: f64) -> f64;

    /// Whether the source sees a place only as the nearest double.
    fn rounds(&self) -> bool;
}

/// What is known before the fit. The fields are those of [`Curve`].
pub struct Outline {
    pub mass: f64,
    pub ends: [f64; 2],
    /// Ascending. Any that turn out smooth are dropped.
    pub knots: Vec<f64>,
    /// A guess.
    pub centre: f64,
    pub spread: f64,
    pub floors: [f64; 2],
    /// The error that the source already has.
    pub error: f64,
    /// The error to aim at, relative to the tail.
    pub tolerance: f64,
}

enum Job {
    /// Needs the tails at the nodes.
    Fit(Span, Box<Piece>),
    /// Needs the tails between the parts.
    Cut(Span, Vec<Span>),
    /// Looks for where the tail sinks to its floor, between the offsets of the second span.
    Seek(Span, Span),
    /// Needs the tails on the way to the anchor, to see whether they follow a power.
    Cap(Span),
}

impl Job {
    fn span(&self) -> Span {
        let (Self::Fit(span, _) | Self::Cut(span, _) | Self::Seek(span, _) | Self::Cap(span)) =
            self;
        *span
    }
}

struct Fitter<'a> {
    source: &'a mut dyn TailSource,
    outline: Outline,
    jobs: Vec<Job>,
    /// Each piece, and whether it came from the source and so can be checked.
    done: Vec<(Piece, bool)>,
    splits: usize,
    failure: Option<Error>,
    error: f64,
}

pub fn fit(source: &mut dyn TailSource, mut outline: Outline) -> Result<Curve> {
    let tails = settle_centre(source, &mut outline)?;
    let mut fitter = Fitter::run(source, outline, tails, &[])?;
    let found = knots::found_by_halving(&fitter.pieces());
    if !found.is_empty() && fitter.source.rounds() {
        // Cut at its knots a curve has far fewer pieces, and a pole gets all of its digits.
        let Fitter { source, mut outline, .. } = fitter;
        outline.knots.extend(&found);
        sort_unique(&mut outline.knots);
        fitter = Fitter::run(source, outline, tails, &found)?;
    }
    fitter.finish(tails)
}

/// Moves the centre to where both tails are large, a knot if one will do, and returns the tails.
fn settle_centre(source: &mut dyn TailSource, outline: &mut Outline) -> Result<[f64; 2]> {
    let distance = |x: &f64| (x - outline.centre).abs();
    let inside = |x: &&f64| outline.ends[0] < **x && **x < outline.ends[1];
    let knot =
        outline.knots.iter().filter(inside).min_by(|a, b| distance(a).total_cmp(&distance(b)));
    let guess = knot.filter(|x| distance(x) < outline.spread / 8.0).map_or(outline.centre, |x| *x);
    let [lower, upper] = outline.ends.map(|end| end.clamp(-1.0 / LEAST_OFFSET, 1.0 / LEAST_OFFSET));
    let centre = search::least(&[Problem { guess, lower, upper }], Lattice::Doubles, |x, _| {
        let excess = source.tails(&[(Place::at(x[0]), false)])?[0] / outline.mass - 0.5;
        Ok(vec![if excess.abs() < 0.25 { 0.0 } else { excess }])
    })?[0];
    let tails = source.tails(&[false, true].map(|upper| (Place::at(centre), upper)))?;
    outline.centre = centre;
    // The two tails come by separate ways, so this is the first check of the source.
    let off = (tails[0] + tails[1] - outline.mass).abs();
    if off.is_nan() {
        return Err(undefined(centre));
    }
    outline.error = outline.error.max(off);
    Ok([tails[0], tails[1]])
}

fn too_rough(span: &Span) -> Error {
    let near = Short(span.place(span.offsets[span.near()]).rounded());
    Error::Function(format!("a cdf is too rough or noisy near {near}"))
}

fn undefined(x: f64) -> Error {
    Error::Function(format!("a part's cdf is NaN at {}", Short(x)))
}

impl<'a> Fitter<'a> {
    /// `sure` are knots to cut at before anything is tried.
    fn run(
        source: &'a mut dyn TailSource,
        outline: Outline,
        tails: [f64; 2],
        sure: &[f64],
    ) -> Result<Self> {
        let mut fitter = Self {
            source,
            outline,
            jobs: Vec::new(),
            done: Vec::new(),
            splits: 0,
            failure: None,
            error: 0.0,
        };
        for (side, tail) in tails.into_iter().enumerate() {
            let (centre, end) = (fitter.outline.centre, fitter.outline.ends[side]);
            let whole = Span::side(centre, tail, end, side == 1);
            let mut knots: Vec<f64> = sure
                .iter()
                .copied()
                .filter(|x| (x - centre) * (end - centre) > 0.0 && *x != end)
                .collect();
            knots.sort_by(|a, b| (a - centre).abs().total_cmp(&(b - centre).abs()));
            let mut parts = vec![whole];
            for knot in knots.into_iter().chain(Some(end).filter(|x| x.is_finite() && *x != centre))
            {
                let at = side * (parts.len() - 1);
                let mut outer = parts[at];
                outer.offsets[side] = end - outer.anchor;
                parts.splice(at..=at, outer.cut_at_knot(knot));
            }
            fitter.split(whole, parts);
        }
        let most = MOST_FITS[0] + MOST_FITS[1] * fitter.outline.knots.len();
        let mut rounds = 0..MOST_ROUNDS;
        while let Some(job) = fitter.jobs.last() {
            if fitter.splits > most || rounds.next().is_none() {
                return Err(too_rough(&job.span()));
            }
            fitter.round()?;
            fitter.failure.take().map_or(Ok(()), Err)?;
        }
        let middle =
            |piece: &Piece| Place::at(piece.anchor).plus(piece.offsets[0] + piece.width() / 2.0);
        fitter.done.sort_by(|(a, _), (b, _)| {
            let (a, b) = (middle(a), middle(b));
            a.anchor.total_cmp(&b.anchor).then(a.offset.total_cmp(&b.offset))
        });
        Ok(fitter)
    }

    fn pieces(&self) -> Vec<Piece> {
        self.done.iter().map(|(piece, _)| piece.clone()).collect()
    }

    fn floor(&self, span: &Span) -> f64 {
        self.outline.floors[usize::from(span.upper)]
    }

    /// The offset that the source will really see.
    fn seen(&self, span: &Span, offset: f64) -> f64 {
        if self.source.rounds() && span.cap.is_none() {
            (span.anchor + offset) - span.anchor
        } else {
            offset
        }
    }

    fn resolution(&self, span: &Span) -> f64 {
        if span.cap.is_some() {
            return 0.0;
        }
        self.source.resolution(span.place(span.offsets[span.near()]).rounded())
    }

    fn places(&self, job: &Job) -> Vec<Place> {
        match job {
            Job::Fit(span, piece) => (chebyshev::nodes()[1..TERMS - 1].iter())
                .map(|&t| span.place(self.seen(span, piece.offset_at(t))))
                .collect(),
            Job::Cut(_, parts) => {
                parts[1..].iter().map(|part| part.place(part.offsets[0])).collect()
            }
            Job::Seek(_, bracket) => {
                vec![bracket.place(self.seen(bracket, bracket.blank().offset_at(0.0)))]
            }
            Job::Cap(span) => {
                std::iter::successors(Some(span.distances()[1] / CAP_STEP), |d| Some(d / CAP_STEP))
                    .take_while(|&distance| distance > 2.0 * self.resolution(span))
                    .map(|distance| span.place(self.seen(span, span.offset(distance))))
                    .collect()
            }
        }
    }

    /// Asks the source once for all that the waiting jobs need.
    fn round(&mut self) -> Result<()> {
        let jobs = std::mem::take(&mut self.jobs);
        let places: Vec<Vec<Place>> = jobs.iter().map(|job| self.places(job)).collect();
        let queries: Vec<Query> = (jobs.iter().map(Job::span).zip(&places))
            .filter(|(span, _)| span.cap.is_none())
            .flat_map(|(span, places)| places.iter().map(move |&place| (place, span.upper)))
            .collect();
        let answers = self.source.tails(&queries)?;
        if let Some(i) = answers.iter().position(|tail| tail.is_nan()) {
            return Err(undefined(queries[i].0.rounded()));
        }
        let (mut answers, mut failures) = (answers.into_iter(), Vec::new());
        for (job, places) in jobs.into_iter().zip(places) {
            let tails: Vec<f64> = match job.span().cap {
                Some(cap) => places.iter().map(|place| cap.tail(place.offset)).collect(),
                None => answers.by_ref().take(places.len()).collect(),
            };
            match job {
                Job::Fit(span, piece) => failures.extend(self.judge(span, *piece, &places, &tails)),
                Job::Cut(span, parts) => self.take_parts(span, parts, &tails),
                Job::Seek(span, bracket) => self.seek(span, bracket, places[0].offset, tails[0]),
                Job::Cap(span) => self.try_cap(span, &places, &tails),
            }
        }
        for family in failures.chunk_by(|a, b| a.0.parent == b.0.parent) {
            for (span, piece, error) in family {
                self.retry(*span, piece, *error, family.len() > 1);
            }
        }
        Ok(())
    }

    fn split(&mut self, span: Span, mut parts: Vec<Span>) {
        self.splits += 1;
        for i in 1..parts.len() {
            let place = parts[i].place(self.seen(&parts[i], parts[i].offsets[0]));
            if self.source.rounds() {
                parts[i - 1].offsets[1] = place.offset_from(parts[i - 1].anchor);
                parts[i].offsets[0] = place.offset;
            }
        }
        parts.iter_mut().for_each(|part| part.parent = self.splits);
        self.jobs.push(Job::Cut(span, parts));
    }

    fn take_parts(&mut self, span: Span, mut parts: Vec<Span>, between: &[f64]) {
        let mut last = span.tails[0];
        for (part, &tail) in parts.iter_mut().zip(between.iter().chain([&span.tails[1]])) {
            let orderly = tail.max(last.min(span.tails[1])).min(last.max(span.tails[1]));
            self.error = self.error.max((tail - orderly).abs() - self.blur(&span));
            part.tails = [last, orderly];
            last = orderly;
        }
        parts.into_iter().filter(|part| part.width() > 0.0).for_each(|part| self.admit(part));
    }

    /// Goes on toward the anchor by a power law if the tails bear one out, and else double by
    /// double.
    fn try_cap(&mut self, mut span: Span, places: &[Place], tails: &[f64]) {
        span.cap_tried = true;
        let Some((first, tail)) = places.first().zip(tails.first()) else {
            return self.approach(span);
        };
        let at_knot = span.tails[span.near()];
        let (change, width) = (tail - at_knot, first.offset.abs());
        let power = (span.mass() / change.abs()).ln() / (span.distances()[1] / width).ln();
        // A smooth edge has a whole power, and noise should not give it a pole.
        let power = if (power - power.round()).abs() < 1e-6 { power.round() } else { power };
        let (cap, blur) =
            (KnotPower { at_knot, change, width, power }, 4.0 * self.resolution(&span));
        let holds = |(place, tail): (&Place, &f64)| {
            let [own, moved] = [0.0, blur].map(|shift| cap.tail(place.offset.abs() + shift));
            (own - tail).abs()
                <= (own - moved).abs() + self.outline.tolerance * span.most() + self.floor(&span)
        };
        if power >= 0.0 && power.is_finite() && places.iter().zip(tails).all(holds) {
            let mut parts = span.cut(first.offset);
            parts[span.near()].cap = Some(cap);
            self.take_parts(span, parts, &tails[..1]);
        } else {
            self.approach(span);
        }
    }

    /// The width over which the power beside a knot is measured. The source has six digits there,
    /// unless the law is so narrow that a power would not hold so far.
    fn cap_width(&self, span: &Span) -> f64 {
        let resolution = self.resolution(span);
        let balanced = (resolution * self.outline.spread).sqrt() / 4.0;
        balanced.min(2f64.powi(24) * resolution).max(64.0 * FEWEST_STEPS * resolution)
    }

    /// How far the source's resolution can move the tail within a span.
    fn blur(&self, span: &Span) -> f64 {
        let [near, far] = span.distances();
        let length = if near > 0.0 { span.width().min(near * (far / near).ln()) } else { far };
        4.0 * self.resolution(span) * (span.mass() / length)
    }

    fn admit(&mut self, span: Span) {
        let ([near, far], floor) = (span.distances(), self.floor(&span));
        let step = self.resolution(&span).max(ulp(near));
        // Beside a pole a straight line is off by about the square of its width over the distance.
        let tiny =
            (2.0 * step.sqrt() * near.sqrt()).clamp(step, FEWEST_STEPS * step).max(LEAST_OFFSET);
        if span.most() <= STOP[1] * floor {
            // Past the last piece.
        } else if far.is_infinite() && near >= 1.0 / LEAST_OFFSET {
            self.outline.floors[usize::from(span.upper)] = span.most() / STOP[1];
            if span.most() > NOISIEST * self.outline.tolerance {
                self.failure = Some(Error::Function(
                    "too much of its mass lies past the largest double".into(),
                ));
            }
        } else if far.is_infinite() {
            let distance =
                (near * span.ratio).max(2.0 * self.outline.spread).min(1.0 / LEAST_OFFSET);
            let first = near == 0.0;
            self.split(
                span,
                if first { span.cut(span.offset(distance)) } else { span.step(distance) },
            );
        } else if span.width() <= tiny || span.mass() <= self.outline.tolerance * span.least() {
            self.done.push((span.piece(Profile::Straight), false));
        } else if span.width() <= FEWEST_STEPS * step && (near > 0.0 || span.cap_tried) {
            self.split(span, span.cut(span.offsets[0] + span.width() / 2.0));
        } else if span.width() <= FEWEST_STEPS * step {
            self.approach(span);
        } else if span.least() >= STOP[0] * floor {
            self.jobs.push(Job::Fit(span, Box::new(span.blank())));
        } else if near == 0.0 && span.tails[span.near()] == span.least() {
            self.approach(span);
        } else {
            self.jobs.push(Job::Seek(span, span));
        }
    }

    /// Cuts a span that touches its anchor.
    fn approach(&mut self, span: Span) {
        let (far, cap) = (span.distances()[1], self.cap_width(&span));
        let parts = if span.cap_tried && span.cap.is_none() {
            let has_room = far > FEWEST_STEPS * self.resolution(&span);
            span.cut(span.offset(far / if has_room { 8.0 } else { 2.0 }))
        } else if far <= 2.0 * cap {
            return self.jobs.push(Job::Cap(span));
        } else if span.anchor == self.outline.centre && far > 8.0 * self.outline.spread {
            span.cut(span.offset(cap.max(2.0 * self.outline.spread)))
        } else {
            span.step((far / span.ratio).max(cap).max(LEAST_OFFSET))
        };
        self.split(span, parts);
    }

    fn seek(&mut self, span: Span, bracket: Span, offset: f64, tail: f64) {
        let (share, outer) = (tail / self.floor(&span), usize::from(span.upper));
        let exhausted = offset <= bracket.offsets[0]
            || offset >= bracket.offsets[1]
            || bracket.width() < LEAST_OFFSET;
        if !exhausted && !(STOP[0]..=STOP[1]).contains(&share) {
            let rest = bracket.cut(offset)[if share > STOP[1] { outer } else { 1 - outer }];
            return self.jobs.push(Job::Seek(span, rest));
        }
        // So sudden a fall is an end of the support that nobody knew of.
        let end = span.place(bracket.offsets[outer]).rounded();
        let inside = span.offsets[0] < end - span.anchor && end - span.anchor < span.offsets[1];
        if inside && bracket.width() < 1e-4 * offset.abs() {
            self.split(span, span.cut_at_knot(end));
        } else if exhausted {
            // The tail jumps here. What is left past the last piece counts as lying at its end.
            let inner = bracket.offsets[1 - outer];
            if inner != span.offsets[1 - outer] {
                self.split(span, span.cut(inner));
            }
        } else {
            let mut kept = span.cut(offset)[1 - outer];
            kept.tails[outer] = tail;
            self.admit(kept);
        }
    }

    /// Keeps a piece whose series has converged. Else returns it with its error.
    fn judge(
        &mut self,
        span: Span,
        piece: Piece,
        places: &[Place],
        tails: &[f64],
    ) -> Option<(Span, Piece, f64)> {
        let (mut logs, mut nodes): (Series, Series) = ([0.0; TERMS], chebyshev::nodes());
        // Taken against one of them, the logarithms lose no digits to their size.
        let unit = (span.tails[0].sqrt() * span.tails[1].sqrt()).ln().round();
        let log = |tail: f64| (tail.max(span.least() / 2.0) / unit.exp()).ln();
        (logs[0], logs[TERMS - 1]) = (log(span.tails[0]), log(span.tails[1]));
        tails.iter().enumerate().for_each(|(j, &tail)| logs[j + 1] = log(tail));
        let mut series =
            if self.source.rounds() && self.resolution(&span) > 1e-16 * span.distances()[1] {
                places
                    .iter()
                    .enumerate()
                    .for_each(|(j, place)| nodes[j + 1] = piece.variable(place.offset));
                chebyshev::fit_logs_at(nodes, logs)
            } else {
                chebyshev::fit(logs)
            };
        let (last, range) = (size(&series[TERMS - 3..]), (logs[0] - logs[TERMS - 1]).abs());
        let level = last > size(&series[TERMS - 9..TERMS - 6]) / 30.0;
        series[0] += unit;
        let piece = piece.with_series(series);
        let leverage =
            if piece.shape == Profile::Even { span.distances()[1] / span.width() } else { 1.0 };
        let rounding = 2.0 * f64::EPSILON * (unit.abs() + range * leverage);
        let error = last * span.most();
        if last <= self.outline.tolerance + rounding + self.floor(&span) / span.most() {
            self.error = self.error.max(if level { error } else { 0.0 });
        } else if !level || error > self.blur(&span) {
            return Some((span, piece, error));
        }
        self.done.push((piece, span.cap.is_none()));
        None
    }

    /// Detail that is not yet resolved looks like noise too, but is not small against the span's
    /// mass. A source that computes from curves has no noise but theirs, which is relative to the
    /// tail.
    fn is_noise(&self, span: &Span, error: f64) -> bool {
        let most = NOISIEST * self.outline.tolerance;
        // The larger the error, the longer it must have stood.
        let stalls = STALLS[usize::from(self.source.rounds() && error > most / 16.0)];
        if span.stalls < stalls {
            false
        } else if self.source.rounds() {
            error <= most.min(1e-3 * span.mass() + self.floor(span)).max(f64::EPSILON)
        } else {
            error <= most * span.most() + 4.0 * self.floor(span)
        }
    }

    fn retry(&mut self, mut span: Span, piece: &Piece, error: f64, with_sibling: bool) {
        span.stalls = if with_sibling && error > span.error / 4.0 {
            span.stalls.saturating_add(1)
        } else {
            0
        };
        span.error = error;
        let knots = &self.outline.knots;
        let from = knots.partition_point(|x| x - span.anchor <= span.offsets[0]);
        let to = knots.partition_point(|x| x - span.anchor < span.offsets[1]);
        if from < to && span.cap.is_none() {
            let knot = knots[(from + to) / 2];
            self.split(span, Span { stalls: 0, ..span }.cut_at_knot(knot));
        } else if self.is_noise(&span, error) {
            self.error = self.error.max(error);
            if error > 1e4 * self.outline.tolerance * span.most() {
                let floor = &mut self.outline.floors[usize::from(span.upper)];
                *floor = floor.max(error);
            }
            self.done.push((piece.clone(), true));
        } else if span.stalls >= STALLS[2] && self.source.rounds() && error < 1e-3 * span.mass() {
            self.failure = Some(too_rough(&span));
        } else if span.distances()[0] == 0.0 {
            self.approach(span);
        } else {
            self.split(span, span.cut(piece.offset_at(0.0)));
        }
    }

    fn finish(self, at_centre: [f64; 2]) -> Result<Curve> {
        let checked: Vec<(&Piece, Span, f64)> = (self.done.iter().filter(|(_, checked)| *checked))
            .map(|(piece, _)| {
                let span = Span {
                    anchor: piece.anchor,
                    offsets: piece.offsets,
                    tails: piece.tails,
                    ..Span::side(0.0, 0.0, 0.0, piece.upper)
                };
                (piece, span, self.seen(&span, piece.offset_at(CHECKED_AT)))
            })
            .collect();
        let queries: Vec<Query> =
            checked.iter().map(|(_, span, at)| (span.place(*at), span.upper)).collect();
        let blurs: Vec<f64> = checked.iter().map(|(_, span, _)| self.blur(span)).collect();
        let mut error = self.error.max(4.0 * f64::EPSILON * self.outline.mass);
        for (((piece, _, at), tail), blur) in
            checked.iter().zip(self.source.check(&queries)?).zip(blurs)
        {
            let off = (piece.tail(*at) - tail).abs();
            if off.is_nan() {
                return Err(undefined(piece.anchor + at));
            }
            error = error.max(2.0 * (off - blur));
        }
        // Left alone, an error in the mass would double with every doubling of a sum.
        let Outline { mass, ends, centre, floors, tolerance, .. } = self.outline;
        let factor = mass / (at_centre[0] + at_centre[1]);
        let mut pieces: Vec<Piece> = self.done.into_iter().map(|(piece, _)| piece).collect();
        if ![false, true].iter().all(|&upper| pieces.iter().any(|piece| piece.upper == upper)) {
            return Err(Error::Function("a part is narrower than doubles can tell".into()));
        }
        for piece in &mut pieces {
            piece.series[0] += factor.ln();
            piece.tails = piece.tails.map(|tail| tail * factor);
        }
        let mut knots = knots::rough_anchors(&pieces, mass, tolerance);
        knots.extend(knots::found_by_halving(&pieces));
        let outermost = [(&pieces[0], ends[0]), (&pieces[pieces.len() - 1], ends[1])];
        knots.extend(
            outermost
                .iter()
                .filter(|(piece, end)| piece.anchor == *end || piece.shape == Profile::Straight)
                .map(|(piece, _)| piece.anchor),
        );
        sort_unique(&mut knots);
        let spread = quartile(&pieces, mass, true) - quartile(&pieces, mass, false);
        let spread = spread.max(FEWEST_STEPS * ulp(centre)).max(LEAST_OFFSET);
        let error = self.outline.error + error;
        Ok(Curve { pieces: with_margins(pieces), mass, ends, knots, centre, spread, floors, error })
    }
}

/// Roughly where a tail is a fifth of the mass.
fn quartile(pieces: &[Piece], mass: f64, upper: bool) -> f64 {
    let share = |piece: &Piece| (mass / 5.0 - piece.tails[0]) / (piece.tails[1] - piece.tails[0]);
    let side = || pieces.iter().filter(|piece| piece.upper == upper);
    match side().find(|piece| (0.0..=1.0).contains(&share(piece))) {
        Some(piece) => piece.anchor + piece.offset_at(2.0 * share(piece) - 1.0),
        None => f64::NAN,
    }
}
