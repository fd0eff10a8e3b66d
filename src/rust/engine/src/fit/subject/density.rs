//! Integrates one of many densities, if it is plain enough. Any doubt gives `None`, and the caller
//! then sets that density up on its own, by the search that also explains what is wrong.
//!
//! The line is cut into rays from the bounds and from zero. Each is surveyed on a grid, its peaks
//! are climbed, and the stretch that holds mass is covered with series.

use super::cover::{cover, opens, Panel};
use super::curve::RayIntegral;
use super::hazard::RELATIVE;
use super::ray::{beside, is_sound, panel_end, rungs, Ray};
use super::Distribution;
use crate::function::together::Asker;
use crate::numeric::float::sums_after;
use crate::numeric::probe::Probe;

/// The distances at which the search is close. A short ray starts at the same share of its length.
const CLOSE: [f64; 2] = [1e-3, 1e6];
/// The ratio of neighbouring distances elsewhere, which is searched for this many times further.
const SPARSE: [f64; 2] = [4.0, 1e12];
/// Stretches with less than this share of the mass are left out.
const UNSEEN: f64 = 1e-24;
/// The least tail that keeps its relative accuracy.
const LEAST_TAIL: f64 = 1e-15;
/// More peaks than this on one ray are noise, or need the closer search.
const MOST_PEAKS: usize = 32;
/// Enough steps to reach the last digits of a peak's place.
const MOST_CLIMBS: usize = 80;

#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub bounds: [f64; 2],
    pub log: bool,
    pub tolerance: f64,
    /// The share of the distance between the points of the grid.
    pub step: f64,
    /// Whether the density may drop to zero at once. If not, that is taken for an overflow.
    pub cliffs: bool,
    pub hints: &'a [f64],
}

struct Side<'a> {
    ray: Ray<'a>,
    length: f64,
    seen: Vec<Probe>,
}

impl Side<'_> {
    fn close(&self) -> [f64; 2] {
        [CLOSE[0] * self.length.min(1.0), CLOSE[1].min(self.length)]
    }

    async fn add(&mut self, mut distances: Vec<f64>) {
        let nearest = 64.0 * self.ray.spacing(0.0);
        distances.retain(|&d| nearest < d && d < self.length);
        self.seen.extend(self.ray.raw(&distances).await);
        self.seen.sort_by(|p, q| p.x.total_cmp(&q.x));
        self.seen.dedup_by_key(|p| p.x);
    }

    async fn survey(&mut self, request: &Request<'_>) -> Option<()> {
        let ([from, to], ratio) = (self.close(), 1.0 + request.step);
        let mut distances: Vec<f64> = rungs(from / SPARSE[1], from, SPARSE[0])
            .chain(rungs(from, to, ratio))
            .chain(rungs(to, self.length.min(to * SPARSE[1]), SPARSE[0]))
            .chain([self.length * (1.0 - 1e-9)])
            .collect();
        let hints = request.hints.iter().flat_map(|&hint| beside(hint));
        distances.extend(hints.map(|x| (x - self.ray.origin) * self.ray.direction));
        self.add(distances).await;
        let Some((top, width)) = self.climb(request.log).await? else { return Some(()) };
        // A peak that is narrow for its distance may have neighbours that the grid passed over.
        if width < top * request.step / 2.0 {
            let offsets = rungs(width, top.min(1e4 * width), ratio);
            self.add(offsets.flat_map(|d| [top - d, top + d]).collect()).await;
            self.climb(request.log).await?;
        }
        Some(())
    }

    /// Closes in on every peak until its neighbours are nearly as high. Gives the place of the
    /// highest, if there is one, and the distance to its farther neighbour.
    async fn climb(&mut self, log: bool) -> Option<Option<(f64, f64)>> {
        for _ in 0..MOST_CLIMBS {
            let is_peak =
                |p: &&[Probe]| p[1].y > p[0].y && p[1].y >= p[2].y && (log || p[1].y > 0.0);
            let is_steep = |p: &&[Probe]| {
                let side = p[0].y.min(p[2].y);
                let steep = if log { side < p[1].y - 0.5 } else { side < 0.6 * p[1].y };
                steep && p[2].x - p[0].x > 1e-11 * p[1].x + 64.0 * self.ray.spacing(p[1].x)
            };
            let peaks = self.seen.windows(3).filter(is_peak);
            let between = |p: &[Probe]| [p[0].x, p[2].x].map(|x| (x + 2.0 * p[1].x) / 3.0);
            let distances: Vec<f64> = peaks.clone().filter(is_steep).flat_map(between).collect();
            if distances.is_empty() {
                let highest = peaks.max_by(|p, q| p[1].y.total_cmp(&q[1].y));
                return Some(highest.map(|p| (p[1].x, (p[2].x - p[1].x).max(p[1].x - p[0].x))));
            }
            (distances.len() <= 2 * MOST_PEAKS).then_some(())?;
            self.add(distances).await;
        }
        None
    }

    /// The mass that each value stands for.
    fn masses(&self) -> Vec<f64> {
        let at = |i: usize| self.seen[i.min(self.seen.len() - 1)];
        let mass = |i: usize| at(i).y * (at(i + 1).x - at(i.saturating_sub(1)).x) / 2.0;
        (0..self.seen.len()).map(|i| if is_sound(&at(i)) { mass(i) } else { 0.0 }).collect()
    }

    /// `beyond` is the mass that lies behind the ray and ahead of it. Gives the squared error too.
    async fn integrate(
        &mut self,
        total: f64,
        beyond: [f64; 2],
        tolerance: f64,
    ) -> Option<(RayIntegral, f64)> {
        let (mut masses, mut pieces, mut squares) = (self.masses(), Vec::new(), 0.0);
        let matters = |mass: &f64| *mass > UNSEEN * total;
        if self.length.is_infinite() && masses.last().is_some_and(matters) {
            let far: Vec<f64> = rungs(self.seen.last()?.x, 1e150, 1e3).collect();
            self.seen.extend(self.ray.look(&far).await);
            masses = self.masses();
        }
        let Some(first) = masses.iter().position(matters) else {
            return Some((RayIntegral::new(pieces), 0.0));
        };
        let after = self.seen.get(masses.iter().rposition(matters)? + 1);
        let end = after.map(|p| p.x).or(self.length.is_finite().then_some(self.length))?;
        // A formula that fails beside its mass needs an explanation.
        let edges = [first.checked_sub(1).map(|i| &self.seen[i]), after];
        edges.into_iter().flatten().all(is_sound).then_some(())?;
        let allowed = |mass: f64, tail: f64| {
            let needed = tolerance * (mass / 8.0).max(total / 200.0);
            needed.min(RELATIVE * tail.max(LEAST_TAIL * total))
        };
        let mut start = edges[0].map_or(0.0, |p| p.x);
        let top = self.close()[0].min(end * CLOSE[0]);
        if start < top * CLOSE[0] {
            let cap = self.ray.cap(top, &self.seen, |mass| allowed(mass, mass + beyond[0]));
            let cap = cap.await.ok()?;
            (start, squares) = (cap.piece.ends[1], (cap.error / total).powi(2));
            pieces.push(cap.piece);
        }
        let next = |&from: &f64| (from < end).then(|| panel_end(from, self.close()).min(end));
        let cuts: Vec<f64> = std::iter::successors(Some(start), next).collect();
        let fresh = opens(&self.ray, &cuts, &self.seen);
        let behind = beyond[0] + pieces.first().map_or(0.0, |cap| cap.mass);
        let judge = |panels: &mut Vec<Panel>, _| {
            let ahead = sums_after(panels.iter().map(|panel| panel.piece.mass));
            let mut behind = behind;
            for (panel, ahead) in panels.iter_mut().zip(ahead) {
                let tail = behind.min(ahead + beyond[1]).max(panel.least);
                panel.accepted = panel.error <= allowed(panel.piece.mass, tail);
                behind += panel.piece.mass;
            }
        };
        for panel in cover(&mut self.ray, fresh, judge).await {
            (!panel.has_failed() && panel.fault.is_none()).then_some(())?;
            squares += (panel.error / total).powi(2);
            pieces.extend(panel.into_pieces());
        }
        Some((RayIntegral::new(pieces), squares))
    }
}

/// A ray's origin, its direction and its integral.
type Part = (f64, f64, RayIntegral);

pub struct Integrated {
    /// From left to right.
    parts: Vec<Part>,
    total: f64,
    shift: f64,
}

fn sides(asker: &Asker, [lower, upper]: [f64; 2]) -> Vec<Side<'_>> {
    let anchors =
        if lower < 0.0 && upper > 0.0 { vec![lower, 0.0, upper] } else { vec![lower, upper] };
    let facing = |pair: &[f64]| {
        let length = (pair[1] - pair[0]) / 2.0;
        [(pair[0], 1.0, length), (pair[1], -1.0, length)]
    };
    let side = |(origin, direction, length)| Side {
        ray: Ray::new(asker, origin, direction),
        length,
        seen: Vec::new(),
    };
    anchors.windows(2).flat_map(facing).filter(|ray| ray.0.is_finite()).map(side).collect()
}

pub async fn integrate(asker: Asker, request: Request<'_>) -> Option<Integrated> {
    let mut sides = sides(&asker, request.bounds);
    for side in &mut sides {
        side.survey(&request).await?;
    }
    let values = || sides.iter().flat_map(|side| &side.seen).map(|p| p.y);
    let top = values().filter(|y| y.is_finite()).reduce(f64::max)?;
    let usable = match request.log {
        true => f64::EPSILON * top.abs() < request.tolerance / 16.0,
        // Below this the tails underflow.
        false => top > 1e-280 && values().all(|y| y >= 0.0 || y.is_nan()),
    };
    usable.then_some(())?;
    for side in &mut sides {
        side.ray.shift = request.log.then_some(top);
        side.ray.convert(&mut side.seen);
    }
    let masses: Vec<f64> = sides.iter().map(|side| side.masses().iter().sum()).collect();
    let rough: f64 = masses.iter().sum();
    let (mut parts, mut squares, mut cliff) = (Vec::new(), 0.0, 0.0);
    for (i, side) in sides.iter_mut().enumerate() {
        let mut beyond: [f64; 2] = [&masses[..i], &masses[i + 1..]].map(|part| part.iter().sum());
        if side.ray.direction < 0.0 {
            beyond.reverse();
        }
        let (curve, error) = side.integrate(rough, beyond, request.tolerance).await?;
        parts.push((side.ray.origin, side.ray.direction, curve));
        (squares, cliff) = (squares + error, side.ray.cliff.max(cliff));
    }
    let total: f64 = parts.iter().map(|part| part.2.total()).sum();
    let accurate = squares.sqrt() * rough < request.tolerance / 2.0 * total;
    let whole = request.cliffs || cliff < request.tolerance / 8.0 * total;
    (accurate && whole && total > rough / 100.0 && total.is_finite()).then_some(Integrated {
        parts,
        total,
        shift: if request.log { top } else { 0.0 },
    })
}

impl Distribution for Integrated {
    fn quantile(&self, level: f64) -> Option<f64> {
        let inward = 1f64.copysign(level);
        let mut amount = level.abs() * self.total;
        (level.abs() >= LEAST_TAIL / 16.0).then_some(())?;
        for i in 0..self.parts.len() {
            let (origin, direction, curve) =
                &self.parts[if inward > 0.0 { i } else { self.parts.len() - 1 - i }];
            if amount < curve.total() {
                let outward = *direction == inward;
                let distance =
                    if outward { curve.advance(0.0, amount) } else { curve.retreat(amount) };
                return Some(origin + direction * distance?);
            }
            amount -= curve.total();
        }
        None
    }

    fn tails(&self, x: f64) -> [f64; 2] {
        let mut tails = [0.0; 2];
        for (origin, direction, curve) in &self.parts {
            let (distance, inner) =
                (((x - origin) * direction).max(0.0), usize::from(*direction < 0.0));
            tails[inner] += curve.between(0.0, distance) / self.total;
            tails[1 - inner] += curve.between(distance, f64::INFINITY) / self.total;
        }
        tails
    }

    fn log_mass(&self) -> f64 {
        self.total.ln() + self.shift
    }

    fn bytes(&self) -> usize {
        size_of::<Self>() + self.parts.iter().map(|(_, _, curve)| curve.bytes()).sum::<usize>()
    }
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{Beta, Cauchy, Continuous, ContinuousCDF, Gamma, Laplace};

    use super::*;
    use crate::function::together::alone;

    const LINE: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

    fn integrated(
        f: impl Fn(f64) -> f64 + Send + Sync,
        bounds: [f64; 2],
        log: bool,
    ) -> Option<Integrated> {
        let request =
            Request { bounds, log, tolerance: 1e-10, step: 0.04, cliffs: false, hints: &[] };
        alone(f, |asker| integrate(asker, request))
    }

    fn check(law: impl Continuous<f64, f64> + ContinuousCDF<f64, f64> + Sync, bounds: [f64; 2]) {
        let found = integrated(|x| law.ln_pdf(x) + 900.0, bounds, true).unwrap();
        assert!((found.log_mass() - 900.0).abs() < 1e-10);
        for u in [1e-6, 0.01, 0.3, 0.5] {
            let (low, high) = (found.quantile(u).unwrap(), found.quantile(-u).unwrap());
            assert!((law.cdf(low) - u).abs() < 1e-10 && (law.sf(high) - u).abs() < 1e-10);
            assert!(
                (found.tails(low)[0] - u).abs() < 1e-10 && (found.tails(high)[1] - u).abs() < 1e-10
            );
        }
    }

    #[test]
    fn poles_kinks_heavy_tails_and_distant_mass_are_integrated() {
        check(Gamma::new(0.3, 1e-4).unwrap(), [0.0, f64::INFINITY]);
        check(Beta::new(0.5, 2.5).unwrap(), [0.0, 1.0]);
        check(Cauchy::new(-3.0, 0.1).unwrap(), LINE);
        check(Laplace::new(12_345.0, 2.0).unwrap(), LINE);
    }

    #[test]
    fn what_is_in_doubt_is_given_back() {
        assert!(integrated(|_| 1.0, LINE, false).is_none());
        assert!(integrated(|x| x * (-x * x).exp(), LINE, false).is_none());
        let overflows = |x: f64| (500.0 * x).exp() / (1.0 + x.exp()).powi(800);
        assert!(integrated(overflows, [-1.0, 1.0], false).is_none());
    }
}
