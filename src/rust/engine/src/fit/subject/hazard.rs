//! Integrates a hazard forward from the time of entry, as far as it is needed.
//!
//! A subject with hazard ratio `r` has its event when `r` times the integral reaches `-ln(1 - u)`.
//! An error `e` made after an integral of `H` therefore moves a probability by `e r exp(-r H)`.
//! What is found up to any time never depends on how much further the march goes.

use super::cover::{cover, opens, Panel};
use super::curve::{RayIntegral, RayPiece};
use super::ray::{beside, is_sound, panel_end, rungs, Ray, NARROW};
use crate::function::together::Asker;
use crate::numeric::probe::Probe;

/// The error allowed relative to the mass of a tail, a tenth of what is promised.
pub const RELATIVE: f64 = 1e-7;
/// A hazard that has died away by this time is taken never to come back.
const FOREVER: f64 = 1e18;
/// A hazard has died away if, times the time and the ratio, it is below this.
const DEAD: f64 = 1e-18;
/// A hazard that turns infinite after this integral has divided by a survival that rounded to zero.
/// One that does so sooner means that nobody lives longer.
const ROUNDED: f64 = 20.0;

#[derive(Clone, Copy)]
pub struct Request<'a> {
    /// The earliest and the latest entry.
    pub entries: [f64; 2],
    /// The least and the greatest hazard ratio.
    pub ratios: [f64; 2],
    pub horizon: f64,
    pub tolerance: f64,
    /// The least probability of an early event that must keep its relative accuracy.
    pub least_tail: f64,
    /// The march may stop once it has this integral since the latest entry, and is past this time.
    pub needed: [f64; 2],
    /// It also stops after about so many evaluations.
    pub patience: usize,
    /// A time by which events have begun.
    pub scale: f64,
    /// The search is close from this share of `scale`, or of an earlier time with a high hazard,
    pub depth: f64,
    /// up to this time,
    pub reach: f64,
    /// in steps of this share of the time.
    pub step: f64,
    /// Places of jumps, in order.
    pub breaks: &'a [f64],
    /// Places to look at.
    pub hints: &'a [f64],
}

/// What comes after the last piece.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    /// The march could go on.
    Open,
    /// No event, before the horizon or ever.
    Never,
    /// Whoever is left has the event.
    Certain,
    /// The hazard has this value, which is negative or NaN, or infinite with no finite integral.
    Fault(f64),
    /// The hazard cannot be integrated accurately enough.
    Rough,
}

pub struct Integral {
    pub curve: RayIntegral,
    pub ending: Ending,
    /// Where the curve ends, or where its fault is.
    pub end: f64,
    /// An estimate of the largest u-error.
    pub error: f64,
}

impl Integral {
    /// The time of the event, if the curve tells it.
    pub fn time(&self, entry: f64, amount: f64) -> Option<f64> {
        self.curve.advance(entry, amount).or(match self.ending {
            Ending::Never => Some(f64::INFINITY),
            Ending::Certain => Some(self.end.max(entry)),
            _ => None,
        })
    }

    /// The integral from `entry` to `time`, if the curve tells it.
    pub fn amount(&self, entry: f64, time: f64) -> Option<f64> {
        match self.ending {
            Ending::Certain if time >= self.end => Some(f64::INFINITY),
            Ending::Open | Ending::Fault(_) | Ending::Rough if time > self.end => None,
            _ => Some(self.curve.between(entry, time)),
        }
    }
}

impl Request<'_> {
    /// The most that an error moves a probability, after `gathered` since the latest entry.
    fn weight(&self, gathered: f64) -> f64 {
        let ratio = (1.0 / gathered).clamp(self.ratios[0], self.ratios[1]);
        ratio * (-ratio * gathered).exp()
    }

    /// The error allowed where any integral that takes it in is at least `scale`.
    fn allowed(&self, scale: f64, gathered: f64, with_tails: bool) -> f64 {
        let needed = self.tolerance * (scale / 8.0).max(1.0 / (200.0 * self.weight(gathered)));
        let tail = scale.max(gathered.min(1.0 / self.ratios[0]));
        let wanted = RELATIVE * tail.max(self.least_tail / self.ratios[1]);
        needed.min(if with_tails { wanted } else { f64::INFINITY })
    }
}

struct March<'a> {
    request: Request<'a>,
    pieces: Vec<RayPiece>,
    /// The integral since the latest entry.
    gathered: f64,
    /// The sum of the squares of the u-errors that exceed a share of their own panel's mass.
    squares: f64,
    /// The largest error relative to a panel's own mass, among the others.
    relative: f64,
}

impl March<'_> {
    fn counted(&self, piece: &RayPiece) -> f64 {
        if piece.ends[0] >= self.request.entries[1] {
            piece.mass
        } else {
            0.0
        }
    }

    /// Panels past a fault, or past all that is needed, are dropped.
    fn judge(&self, panels: &mut Vec<Panel>, crowded: bool) {
        let (request, mut gathered) = (&self.request, self.gathered);
        let last = panels.iter_mut().position(|panel| {
            let scale = panel.least.max(panel.piece.mass.min(gathered));
            panel.accepted |=
                panel.error <= request.allowed(scale, gathered, !(crowded && panel.noisy));
            gathered += if panel.has_failed() { 0.0 } else { self.counted(&panel.piece) };
            panel.fault.is_some() || self.has_enough(gathered, panel.piece.ends[1])
        });
        panels.truncate(last.map_or(usize::MAX, |last| last + 1));
    }

    fn has_enough(&self, gathered: f64, time: f64) -> bool {
        gathered > self.request.needed[0] && time >= self.request.needed[1]
    }

    /// Counts a piece in, unless its error is too much.
    fn admit(&mut self, piece: &RayPiece, error: f64) -> bool {
        if error <= self.request.tolerance / 8.0 * piece.mass {
            self.relative = self.relative.max(error / piece.mass);
        } else {
            self.squares += (error * self.request.weight(self.gathered)).powi(2);
        }
        let fits = self.squares.sqrt() <= self.request.tolerance / 2.0;
        if fits {
            self.gathered += self.counted(piece);
        }
        fits
    }

    /// Whether the hazard has died away, and stayed so while the time doubled.
    fn has_died(&self) -> bool {
        let Some(last) = self.pieces.last() else { return false };
        let recent =
            self.pieces.iter().rev().take_while(|piece| piece.ends[1] > last.ends[1] / 2.0);
        recent.map(|piece| piece.mass).sum::<f64>() * self.request.ratios[1] <= DEAD
    }

    /// Whether the last doubles each added a noticeable integral, as they do before a pole that
    /// nobody outlives.
    fn has_soared(&self) -> bool {
        let Some(last) = self.pieces.last() else { return false };
        let recent =
            self.pieces.iter().rev().take_while(|p| p.ends[0] > last.ends[1] * (1.0 - 1e-12));
        recent.map(|piece| piece.mass).sum::<f64>() > 0.1
    }

    fn finish(self, ending: Ending, at: f64) -> Integral {
        let reached = self.pieces.last().map_or(self.request.entries[0], |piece| piece.ends[1]);
        let left = (-self.request.ratios[0] * self.gathered).exp();
        let mut error = self.squares.sqrt().min(self.request.tolerance / 2.0) + self.relative;
        // A pole lies at the end of the panel that could not be integrated.
        let reached = if ending == Ending::Rough && self.has_soared() { at } else { reached };
        let ending = match ending {
            Ending::Open => ending,
            _ if self.has_soared() => Ending::Certain,
            Ending::Never => ending,
            Ending::Fault(f64::INFINITY) if at > 0.0 && self.gathered < ROUNDED => Ending::Certain,
            // A formula may overflow long after the hazard has gone.
            Ending::Fault(value) if value.is_nan() && self.gathered > 0.0 && self.has_died() => {
                Ending::Never
            }
            _ if left <= self.request.tolerance / 4.0 => {
                error += left;
                Ending::Certain
            }
            _ => ending,
        };
        let end = if matches!(ending, Ending::Fault(_)) { at } else { reached };
        Integral { curve: RayIntegral::new(self.pieces), ending, end, error }
    }
}

/// The points of `sorted` in `(from, to]`.
fn within(sorted: &[f64], from: f64, to: f64) -> &[f64] {
    &sorted[sorted.partition_point(|&x| x <= from)..sorted.partition_point(|&x| x <= to)]
}

pub async fn integrate(asker: Asker, request: Request<'_>) -> Integral {
    let mut ray = Ray::new(&asker, 0.0, 1.0);
    ray.faint = request.tolerance / 4.0 / request.ratios[1];
    let mut march = March {
        request,
        pieces: Vec::with_capacity(12),
        gathered: 0.0,
        squares: 0.0,
        relative: 0.0,
    };
    let horizon = request.horizon.min(f64::MAX);
    let (mut time, mut scale) = (request.entries[0], request.scale.min(horizon / 2.0));
    let mut hints: Vec<f64> = request.hints.iter().flat_map(|&hint| beside(hint)).collect();
    hints.retain(|&hint| hint < horizon);
    hints.sort_by(f64::total_cmp);
    let mut seen: Vec<Probe> = Vec::new();
    if time == 0.0 && horizon > 0.0 {
        // Events may come far sooner than `scale`: this goes down to about 1e-12 of it.
        for _ in 0..4 {
            match ray.look(&[scale]).await[0] {
                p if is_sound(&p) && p.x * p.y * request.ratios[1] <= 30.0 => break,
                _ => scale /= 1000.0,
            }
        }
        let first_break = within(request.breaks, 0.0, horizon).first().copied();
        let start = (scale * request.depth).min(first_break.unwrap_or(horizon) / 2.0);
        let early = ray.look(within(&hints, 0.0, start)).await;
        let cap = match ray.cap(start, &early, |mass| request.allowed(mass, 0.0, true)).await {
            Ok(cap) => cap,
            Err(fault) => return march.finish(Ending::Fault(fault.y), fault.x),
        };
        (time, seen) = (cap.piece.ends[1], cap.beyond);
        if !march.admit(&cap.piece, cap.error) {
            return march.finish(Ending::Rough, time);
        }
        march.pieces.push(cap.piece);
    }
    let close = [scale * request.depth, request.reach.max(request.entries[1] * 100.0)];
    let last_hint = hints.last().copied().unwrap_or(0.0);
    let mut cuts = Vec::with_capacity(16);
    while time < horizon {
        // All that is early is taken in one go, and after that a panel at a time.
        cuts.clear();
        cuts.push(time);
        let mut end = time;
        while end == time || end * NARROW.exp() < scale.min(horizon) {
            end = panel_end(end, close).min(horizon);
            cuts.push(end);
        }
        cuts.extend(within(request.breaks, time, end).iter().chain(within(
            &request.entries,
            time,
            end,
        )));
        cuts.sort_by(f64::total_cmp);
        let mut fresh = opens(&ray, &cuts, &seen);
        for open in &mut fresh {
            let [a, b] = open.ends;
            let grid = rungs(a.max(close[0]), b.min(close[1]), 1.0 + request.step);
            // A hint on the panel's last doubles may lie past a jump at its end.
            open.places =
                grid.chain(within(&hints, a, b * (1.0 - 1e-15)).iter().copied()).collect();
        }
        seen.retain(|p| p.x > end);
        for panel in cover(&mut ray, fresh, |panels, crowded| march.judge(panels, crowded)).await {
            time = panel.piece.ends[1];
            if let Some(fault) = panel.fault {
                return march.finish(Ending::Fault(fault.y), fault.x);
            }
            if panel.has_failed() || !march.admit(&panel.piece, panel.error) {
                return march.finish(Ending::Rough, time);
            }
            march.pieces.extend(panel.into_pieces());
        }
        let tired = ray.evaluations > request.patience;
        if time < horizon && (march.has_enough(march.gathered, time) || tired) {
            return march.finish(Ending::Open, time);
        }
        if time > FOREVER.max(last_hint).max(close[1]) && march.gathered > 0.0 && march.has_died() {
            break;
        }
    }
    march.finish(Ending::Never, time)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::function::together::alone;

    const PLAIN: Request = Request {
        entries: [0.0; 2],
        ratios: [1.0; 2],
        horizon: f64::INFINITY,
        tolerance: 1e-10,
        least_tail: 1e-15,
        needed: [40.0, 0.0],
        patience: usize::MAX,
        scale: 0.937,
        depth: 1e-4,
        reach: 1e9,
        step: 1e-3,
        breaks: &[],
        hints: &[],
    };

    fn integral_of(hazard: impl Fn(f64) -> f64 + Send + Sync, request: Request) -> Integral {
        alone(hazard, |asker| integrate(asker, request))
    }

    type Pair = (fn(f64) -> f64, fn(f64) -> f64);

    #[test]
    fn times_invert_the_true_integral_for_any_ratio() {
        let cases: [Pair; 7] = [
            (|t| 1.5 * t.sqrt(), |t| t.powf(1.5)),
            (|t| 0.1 * t.powf(-0.9), |t| t.powf(0.1)),
            (|t| 1e-4 * (0.1 * t).exp(), |t| 1e-3 * (0.1 * t).exp_m1()),
            (|t| (-t).exp(), |t| -(-t).exp_m1()),
            (
                |t| if (1.0..3.0).contains(&t) { 0.0 } else { 2.0 },
                |t| 2.0 * (t.min(1.0) + (t - 3.0).max(0.0)),
            ),
            (
                |t| 0.1 + if (5.0..5.01).contains(&t) { 99.0 } else { 0.0 },
                |t| 0.1 * t + 99.0 * (t.clamp(5.0, 5.01) - 5.0),
            ),
            (|t| if t > 2.0 { 0.5 / (t - 2.0).sqrt() } else { 0.0 }, |t| (t - 2.0).max(0.0).sqrt()),
        ];
        for (case, (hazard, truth)) in cases.into_iter().enumerate() {
            for ratio in [1e-8, 1.0, 1e8] {
                let request = Request { ratios: [ratio; 2], needed: [40.0 / ratio, 0.0], ..PLAIN };
                let integral = integral_of(hazard, request);
                for exponential in [1e-15, 1e-6, 0.01, 0.3, 0.7, 0.9, 2.0, 30.0] {
                    let time = integral.time(0.0, exponential / ratio);
                    let time =
                        time.unwrap_or_else(|| panic!("{case} {ratio} {:?}", integral.ending));
                    let [low, high] = [1.0 - 5e-16, 1.0 + 5e-16].map(|f| ratio * truth(time * f));
                    let over = (low - exponential).max(if time.is_finite() {
                        exponential - high
                    } else {
                        0.0
                    });
                    let allowed = (1e-10 * f64::exp(exponential)).min(1e-6 * exponential.min(1.0));
                    assert!(over <= allowed, "{case} {ratio} {exponential}: {over}");
                }
            }
        }
    }

    #[test]
    fn late_entry_keeps_its_digits() {
        let request = Request { entries: [0.0, 30.0], ratios: [1e13; 2], ..PLAIN };
        let integral = integral_of(|t| (-t).exp(), request);
        let amount = (-30f64).exp() / 2.0;
        assert!((integral.time(30.0, amount).unwrap() - 30.0 - 2f64.ln()).abs() < 1e-10);
    }

    #[test]
    fn the_ending_says_what_stopped_the_march() {
        let ending = |hazard: fn(f64) -> f64| integral_of(hazard, PLAIN).ending;
        assert_eq!(ending(|t| t * t * (-t).exp()), Ending::Never);
        let frail = Request { ratios: [0.1; 2], needed: [400.0, 0.0], ..PLAIN };
        assert_eq!(integral_of(|t| 1.0 / (1.0 - t), frail).ending, Ending::Certain);
        assert_eq!(ending(|t| 1.0 / t), Ending::Fault(f64::INFINITY));
        assert!(matches!(ending(|t| 1.0 - t), Ending::Fault(value) if value < 0.0));
        assert_eq!(ending(|t| 1.0 + 1e-6 * (t.to_bits() % 7) as f64), Ending::Rough);
    }
}
