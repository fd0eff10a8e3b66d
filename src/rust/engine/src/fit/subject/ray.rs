//! A subject's function as seen from one point, by distance. Distances keep their digits near that
//! point, where poles are, and in their logarithm a power of the distance is smooth.

use super::curve::RayPiece;
use crate::function::together::Asker;
use crate::numeric::float::ulp;
use crate::numeric::probe::Probe;
use crate::numeric::simd::Path;

/// The width of a panel, in the logarithm of the distance, where the search is close.
pub const NARROW: f64 = 1.25;
/// The same elsewhere.
const WIDE: f64 = 4.0;
/// The ratio of neighbouring distances on the way down to the origin.
const RUNG: f64 = 8.0;
/// The rungs that a power law must fit below the place where it takes over.
const RUNGS_BELOW: usize = 3;

pub struct Ray<'a> {
    asker: &'a Asker,
    /// The loops that take it fuse nothing, so every path gives the same bits.
    pub path: Path,
    pub origin: f64,
    /// 1 or -1.
    pub direction: f64,
    /// If the function gives logarithms, what to take from them.
    pub shift: Option<f64>,
    /// A negative value counts as zero if its size times its distance is at most this.
    pub faint: f64,
    pub evaluations: usize,
    /// The largest value times distance from which the function has been seen to drop to zero.
    pub cliff: f64,
}

/// Whether a value can be integrated.
pub fn is_sound(p: &Probe) -> bool {
    p.y >= 0.0 && p.y * p.x <= 1e300
}

/// A power law from the origin, its error, and the values seen beyond it.
pub struct PowerStart {
    pub piece: RayPiece,
    pub error: f64,
    pub beyond: Vec<Probe>,
}

impl<'a> Ray<'a> {
    pub fn new(asker: &'a Asker, origin: f64, direction: f64) -> Self {
        let path = Path::fastest();
        Self { asker, path, origin, direction, shift: None, faint: 0.0, evaluations: 0, cliff: 0.0 }
    }

    /// The least step that moves the function's argument, about `distance`.
    pub fn spacing(&self, distance: f64) -> f64 {
        ulp(distance.max((self.origin + self.direction * distance).abs()).min(1e308))
    }

    /// The function's own values, each with the distance that rounding left it at.
    pub async fn raw(&mut self, distances: &[f64]) -> Vec<Probe> {
        self.evaluations += distances.len();
        let (origin, direction) = (self.origin, self.direction);
        let place = move |d: &f64| origin + direction * d;
        let probe = |(d, &y): (&f64, &f64)| Probe { x: (place(d) - origin).abs(), y };
        let read = |values: &[f64]| distances.iter().zip(values).map(probe).collect();
        self.asker.ask(distances.iter().map(place), read).await
    }

    /// Turns the function's own values into those that are integrated.
    pub fn convert(&self, probes: &mut [Probe]) {
        match self.shift {
            Some(shift) => probes.iter_mut().for_each(|p| p.y = (p.y - shift).exp()),
            None => {
                let is_faint = |p: &&mut Probe| p.y < 0.0 && -p.y * p.x <= self.faint;
                probes.iter_mut().filter(is_faint).for_each(|p| p.y = 0.0);
            }
        }
    }

    pub async fn look(&mut self, distances: &[f64]) -> Vec<Probe> {
        let mut probes = self.raw(distances).await;
        self.convert(&mut probes);
        probes
    }

    /// Goes down from `start` to where a power law serves for the rest of the way. It must fit
    /// the rungs below it, and the `witnesses`, within `allowed(its mass up to there)`. If the function's
    /// rounding lets none do that, the best is taken. Fails with a value that is not sound, or with
    /// an infinite one at distance zero if the integral is infinite.
    pub async fn cap(
        &mut self,
        start: f64,
        witnesses: &[Probe],
        allowed: impl Fn(f64) -> f64,
    ) -> Result<PowerStart, Probe> {
        let nearest = (16.0 * self.spacing(0.0)).max(1e-300);
        let mut rungs: Vec<Probe> = Vec::new();
        let (mut best, mut tried): (Option<(RayPiece, f64)>, usize) = (None, 0);
        let mut fault = Probe { x: 0.0, y: f64::INFINITY };
        'descent: loop {
            let top = rungs.last().map_or(start, |p| p.x / RUNG);
            let wanted = rungs.len().max(10);
            let ladder = std::iter::successors(Some(top), |d| Some(d / RUNG));
            let distances: Vec<f64> = ladder.take(wanted).take_while(|&d| d >= nearest).collect();
            let seen = self.look(&distances).await;
            let sound = seen.iter().take_while(|p| is_sound(p)).count();
            rungs.extend(&seen[..sound]);
            while tried + RUNGS_BELOW < rungs.len() {
                if let Some(piece) = RayPiece::power(rungs[tried], rungs[tried + 1]) {
                    let below = witnesses.iter().filter(|p| p.x < piece.ends[1] && is_sound(p));
                    let all = rungs[tried..].iter().chain(below);
                    let local = piece.drift(rungs[tried + 2]);
                    let fits = |p: &Probe| {
                        piece.misfit(std::iter::once(p)) <= allowed(piece.power_mass(p.x))
                    };
                    if local <= allowed(piece.mass) && all.clone().all(fits) {
                        let error = piece.misfit(all).max(local);
                        best = Some((piece, error));
                        break 'descent;
                    }
                    if best.as_ref().is_none_or(|(_, least)| local < *least) {
                        best = Some((piece, local));
                    }
                }
                tried += 1;
            }
            if let Some(&unsound) = seen.get(sound) {
                // Only rounding can be forgiven, and it does not make a function negative.
                if unsound.y < 0.0 {
                    return Err(unsound);
                }
                fault = if rungs.len() > RUNGS_BELOW { fault } else { unsound };
            }
            if sound < wanted {
                break;
            }
        }
        let (piece, error) = best.ok_or(fault)?;
        rungs.retain(|p| p.x > piece.ends[1]);
        rungs.reverse();
        Ok(PowerStart { piece, error, beyond: rungs })
    }
}

/// Where the panel that starts at `from` ends, if the search is close within `close`.
pub fn panel_end(from: f64, close: [f64; 2]) -> f64 {
    if from < close[0] {
        (from * WIDE.exp()).min(close[0].max(from * NARROW.exp()))
    } else {
        from * if from < close[1] { NARROW } else { WIDE }.exp()
    }
}

/// Distances in `(from, to)`, each `ratio` times the last.
pub fn rungs(from: f64, to: f64, ratio: f64) -> impl Iterator<Item = f64> {
    let count = ((to.ln() - from.ln()) / ratio.ln() + 0.5) as usize;
    let mut next = from * ratio.sqrt();
    (0..count).map(move |_| {
        let rung = next;
        next *= ratio;
        rung
    })
}

/// A point just on each side of a hint. At the hint itself a formula may give 0 / 0.
pub fn beside(hint: f64) -> [f64; 2] {
    [hint * (1.0 - 1e-10), hint * (1.0 + 1e-10)]
}
