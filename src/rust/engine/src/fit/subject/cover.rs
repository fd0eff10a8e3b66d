//! Covers a stretch of a ray with series, splitting each panel until a judge accepts it.
//!
//! A series must agree with every value ever seen in its panel, so a spike once seen is never lost.

use std::ops::Range;
use std::rc::Rc;

use super::curve::{log_ratio, RayPiece};
use super::ray::{is_sound, Ray};
use crate::numeric::chebyshev::{self, Series, TERMS};
use crate::numeric::math::{exp, greater, lesser, ln};
use crate::numeric::probe::Probe;

/// The most points at which one subject's function is evaluated along a ray.
pub const BUDGET: usize = 2_000_000;
/// A panel with fewer doubles than this is not split.
const FEWEST_DOUBLES: f64 = 1024.0;
/// In a panel with fewer doubles than one over this, forgiving their rounding would hide a pole.
const MOST_BLUR: f64 = 1e-7;
/// A series that misses by more than this share has detail still to be found, and not noise.
const LOUDEST_NOISE: f64 = 1e-2;
/// So many panels that fail at once suggest noise, and the tails are then no longer pursued.
const CROWD: usize = 32;
/// So many that fail by a little, and no less than their parents, are noise that will not go away.
const HOPELESS: usize = 2048;

/// A stretch that is still to be looked at.
pub struct Open {
    pub ends: [f64; 2],
    seen: Vec<Probe>,
    /// Distances to look at beside the nodes.
    pub places: Vec<f64>,
}

pub struct Panel {
    pub piece: RayPiece,
    /// A bound on the error of the mass.
    pub error: f64,
    /// The mass that the panel would have at its lowest value.
    pub least: f64,
    /// A value from a panel none of whose values is sound.
    pub fault: Option<Probe>,
    pub accepted: bool,
    /// Whether the series misses by a little, and its terms have stopped falling.
    pub noisy: bool,
    /// Whether the panel is too narrow to split, or has a fault: the judge has no say.
    pub settled: bool,
    /// The error as a share of the mass at the highest value.
    roughness: f64,
    /// For a panel beside a pole, narrower pieces that follow the pole's power law.
    parts: Vec<RayPiece>,
    /// The value in the middle.
    middle: f64,
    seen: Vec<Probe>,
    /// The round's values and the panel's among them, which join `seen` only if it is split.
    fresh: (Rc<Vec<Probe>>, Range<usize>),
}

/// The panels between `cuts`, which rise, with the values of `seen` that lie clear inside each.
pub fn opens(ray: &Ray, cuts: &[f64], seen: &[Probe]) -> Vec<Open> {
    let open = |pair: &[f64]| {
        let margin = 2.0 * ray.spacing(pair[1]);
        let from = seen.partition_point(|p| p.x <= pair[0] + margin);
        let to = seen.partition_point(|p| p.x < pair[1] - margin).max(from);
        Open { ends: [pair[0], pair[1]], seen: seen[from..to].to_vec(), places: Vec::new() }
    };
    cuts.windows(2).filter(|pair| pair[0] < pair[1]).map(open).collect()
}

/// The ends are moved in by a double, since a value just on a jump may belong to either side.
fn nodes(ray: &Ray, [a, b]: [f64; 2]) -> Series {
    let width = log_ratio(a, b);
    let (first, last) = (a + ray.spacing(a), b - ray.spacing(b));
    let mut x = chebyshev::nodes();
    vectorize!(
        ray.path,
        x.iter_mut().for_each(|t| *t = a * exp::<false>((*t + 1.0) / 2.0 * width))
    );
    (x[0], x[TERMS - 1]) = (first, last);
    x.iter_mut().for_each(|x| *x = greater(lesser(*x, last), lesser(first, last)));
    x
}

/// The largest gap between a series and the values `seen`, whose distances `place` maps to its
/// argument.
#[inline(always)]
fn largest_gap(series: &Series, seen: [&[Probe]; 2], place: impl Fn(f64) -> f64) -> f64 {
    const LANES: usize = 16;
    let mut largest = [0.0; LANES];
    for probes in seen[0].chunks(LANES).chain(seen[1].chunks(LANES)) {
        let (mut t, mut want) = ([probes[0].x; LANES], [probes[0].x * probes[0].y; LANES]);
        for (lane, p) in probes.iter().enumerate() {
            (t[lane], want[lane]) = (p.x, p.x * p.y);
        }
        for t in &mut t {
            *t = place(*t);
        }
        let values = chebyshev::wide_values::<false, LANES>(series, &t);
        for i in 0..LANES {
            largest[i] = greater((values[i] - want[i]).abs(), largest[i]);
        }
    }
    largest.into_iter().fold(0.0, greater)
}

impl Panel {
    /// The `own` values of the `round` are those at the nodes, and then at the stretch's places.
    fn new(
        ray: &Ray,
        Open { ends, seen, .. }: Open,
        round: &Rc<Vec<Probe>>,
        own: Range<usize>,
    ) -> Self {
        let fresh = &round[own.clone()];
        let nodes: &[Probe; TERMS] = &std::array::from_fn(|j| fresh[j]);
        let mut panel = Self {
            piece: RayPiece::empty(ends),
            error: f64::INFINITY,
            least: 0.0,
            fault: None,
            accepted: false,
            noisy: false,
            settled: ends[1] - ends[0] < FEWEST_DOUBLES * ray.spacing(ends[1]),
            roughness: 1.0,
            parts: Vec::new(),
            middle: nodes[TERMS / 2].y,
            seen,
            fresh: (Rc::clone(round), own),
        };
        if panel.settled {
            panel.sum_up(ray, nodes);
        } else if !nodes.iter().any(is_sound) {
            (panel.fault, panel.settled) = (Some(nodes[TERMS / 2]), true);
        } else if fresh.iter().all(is_sound) && panel.seen.iter().all(is_sound) {
            panel.fit(ray, nodes, &fresh[TERMS..]);
        }
        panel
    }

    fn fit(&mut self, ray: &Ray, nodes: &[Probe; TERMS], others: &[Probe]) {
        let [a, b] = self.piece.ends;
        let width = log_ratio(a, b);
        let values = nodes.map(|p| p.x * p.y);
        let (low, high) =
            values.iter().fold((f64::MAX, 0.0), |(l, h), &y| (lesser(y, l), greater(y, h)));
        // Rounding moves each node by about this share of the panel.
        let blur = (ray.spacing(a) / a).max(ray.spacing(b) / b) / width;
        let exact_place = |x: f64| 2.0 * log_ratio(a, x) / width - 1.0;
        let moved = blur * (high - low) > 1e-14 * high;
        let series = match moved {
            true => chebyshev::fit_at(nodes.map(|p| exact_place(p.x)), values),
            false => chebyshev::fit(values),
        };
        let (inverse, stretch) = (1.0 / a, 2.0 / width);
        let gap = match moved {
            true => largest_gap(&series, [&self.seen, others], exact_place),
            false => vectorize!(ray.path, {
                largest_gap(
                    &series,
                    [&self.seen, others],
                    #[inline(always)]
                    |x| ln::<false>(x * inverse) * stretch - 1.0,
                )
            }),
        };
        let mut misfit = gap.max(chebyshev::size(&series[TERMS - 2..]));
        // Terms that have stopped falling are noise. As much as comes of rounding x is forgiven.
        let stalled = !chebyshev::is_converging(&series);
        if stalled && blur < MOST_BLUR {
            misfit -= 8.0 * blur * (high - low);
        }
        self.piece = RayPiece::new([a, b], series);
        self.error = misfit.max(f64::EPSILON * high) * width;
        self.least = low * width;
        self.roughness = misfit / high;
        self.noisy = stalled && self.roughness < LOUDEST_NOISE;
    }

    /// For a panel of few doubles. One that ends at a pole holds mass that no double shows, so a
    /// power law from near either end is tried beside the plain sum.
    fn sum_up(&mut self, ray: &Ray, nodes: &[Probe; TERMS]) {
        let ends = self.piece.ends;
        let sound: Vec<Probe> = nodes.iter().copied().filter(is_sound).collect();
        let (low, high) = sound.iter().fold((f64::MAX, 0.0), |(l, h), p| (p.y.min(l), p.y.max(h)));
        let (width, spacing) = (ends[1] - ends[0], ray.spacing(ends[1]));
        let mean = sound.iter().map(|p| p.y).sum::<f64>() / sound.len().max(1) as f64;
        let mut best = (mean * width, (high - low).max(0.0) * (width - 2.0 * spacing).max(0.0));
        for (end, inward) in [(ends[0], 1.0), (ends[1], -1.0)] {
            for pole in [end, end.next_down(), end.next_up()] {
                let from_pole = |p: &Probe| Probe { x: (p.x - pole) * inward, y: p.y };
                let mut seen: Vec<Probe> = sound.iter().map(from_pole).collect();
                seen.retain(|p| p.x > 0.0);
                seen.sort_by(|p, q| q.x.total_cmp(&p.x));
                let law = seen.get(TERMS / 2).and_then(|&inner| RayPiece::power(seen[0], inner));
                let Some(law) = law.filter(|law| law.misfit(seen.iter()) < best.1) else {
                    continue;
                };
                // Steps that grow as squares stay within a double of the law.
                let steps = (1..32).map(|k| end + inward * f64::from(k * k) * spacing);
                let mut cuts: Vec<f64> = steps.filter(|&x| ends[0] < x && x < ends[1]).collect();
                cuts.extend(ends);
                cuts.sort_by(f64::total_cmp);
                // The piece at the end also takes what lies between it and the pole.
                let within = |x: f64| if x == end { 0.0 } else { law.power_mass((x - pole).abs()) };
                let part =
                    |x: &[f64]| RayPiece::even([x[0], x[1]], (within(x[1]) - within(x[0])).abs());
                self.parts = cuts.windows(2).map(part).collect();
                best = (self.parts.iter().map(|part| part.mass).sum(), law.misfit(seen.iter()));
            }
        }
        (self.piece, self.error) = (RayPiece::even(ends, best.0), best.1);
    }

    /// Two neighbouring values that differ by much of all the panel's change.
    fn suspected_jump(&self) -> Option<[Probe; 2]> {
        let total: f64 = self.seen.windows(2).map(change).sum();
        let pair = self.seen.windows(2).find(|pair| change(pair) >= 0.3 * total)?;
        (total > 0.0).then(|| [pair[0], pair[1]])
    }

    /// The ends of the panels that are to replace this one.
    fn cuts(&self, ray: &mut Ray, jump: Option<[Probe; 2]>) -> Vec<f64> {
        let [a, b] = self.piece.ends;
        let halves = vec![a, a.sqrt() * b.sqrt(), b];
        let Some([p, q]) = jump else { return halves };
        // What looks like a jump between two high values at the very end is a pole there. The
        // panel beside it is too narrow to split, and the others double in width.
        let end = [a, b].into_iter().find(|end| (q.x - end).abs() < 8.0 * ray.spacing(q.x));
        if let Some(end) = end.filter(|_| p.y.min(q.y) > 8.0 * self.middle) {
            let first = 0.95 * FEWEST_DOUBLES * ray.spacing(end);
            let distances = std::iter::successors(Some(2.2 * first), |d| Some(2.0 * d));
            let inner = [first].into_iter().chain(distances).take_while(|&d| d < (b - a) * 0.7);
            let mut cuts: Vec<f64> =
                inner.map(|d| if end == a { a + d } else { b - d }).chain([a, b]).collect();
            cuts.sort_by(f64::total_cmp);
            return cuts;
        }
        if p.y.min(q.y) == 0.0 {
            ray.cliff = ray.cliff.max(p.y.max(q.y) * q.x);
        }
        if a < q.x && q.x < b {
            vec![a, q.x, b]
        } else {
            halves
        }
    }

    pub fn into_pieces(self) -> impl Iterator<Item = RayPiece> {
        self.parts.is_empty().then_some(self.piece).into_iter().chain(self.parts)
    }

    pub fn has_failed(&self) -> bool {
        !self.accepted && !self.settled
    }
}

fn change(pair: &[Probe]) -> f64 {
    match [is_sound(&pair[0]), is_sound(&pair[1])] {
        [true, true] => (pair[1].y - pair[0].y).abs(),
        [false, false] => 0.0,
        _ => f64::INFINITY,
    }
}

/// Narrows each pair to neighbouring doubles, and drops it if its change shrinks with its width.
async fn locate_jumps(ray: &mut Ray<'_>, pairs: &mut [Option<[Probe; 2]>]) {
    loop {
        let is_wide = |[a, b]: [Probe; 2]| b.x - a.x > 1.5 * ray.spacing(a.x);
        let mut wide: Vec<_> = pairs.iter_mut().filter(|pair| pair.is_some_and(is_wide)).collect();
        if wide.is_empty() {
            return;
        }
        let quarters = |[a, b]: [Probe; 2]| [0.25, 0.5, 0.75].map(|t| a.x + t * (b.x - a.x));
        let distances: Vec<f64> =
            wide.iter().filter_map(|pair| **pair).flat_map(quarters).collect();
        for (slot, new) in wide.iter_mut().zip(ray.look(&distances).await.chunks(3)) {
            let Some([a, b]) = **slot else { continue };
            let local = [a, new[0], new[1], new[2], b];
            // Of equal changes the first is taken, as what lies before a fault may still be used.
            let largest = local.windows(2).min_by(|p, q| change(q).total_cmp(&change(p)));
            let narrower = |p: &&[Probe]| p[1].x - p[0].x < b.x - a.x;
            // Within the last doubles before a pole, the change shrinks too.
            let is_last = b.x - a.x < FEWEST_DOUBLES * ray.spacing(a.x);
            let kept =
                largest.filter(narrower).filter(|p| is_last || change(p) >= 0.6 * change(&[a, b]));
            **slot = kept.map(|p| [p[0], p[1]]);
        }
    }
}

/// `judge(panels, crowded)` accepts panels, and may drop the last ones. Panels that have failed
/// are left in the result only if the function is too rough.
pub async fn cover(
    ray: &mut Ray<'_>,
    mut fresh: Vec<Open>,
    mut judge: impl FnMut(&mut Vec<Panel>, bool),
) -> Vec<Panel> {
    let mut panels: Vec<Panel> = Vec::with_capacity(fresh.len());
    let (mut crowded, mut last_faint) = (false, 0);
    loop {
        let mut distances =
            Vec::with_capacity(fresh.iter().map(|open| TERMS + open.places.len()).sum());
        for open in &fresh {
            distances.extend_from_slice(&nodes(ray, open.ends));
            distances.extend_from_slice(&open.places);
        }
        let round = Rc::new(ray.look(&distances).await);
        let (mut own, is_first) = (0..0, panels.is_empty());
        for open in fresh.drain(..) {
            own = own.end..own.end + TERMS + open.places.len();
            panels.push(Panel::new(ray, open, &round, own.clone()));
        }
        if !is_first {
            panels.sort_by(|p, q| p.piece.ends[0].total_cmp(&q.piece.ends[0]));
        }
        judge(&mut panels, crowded);
        let count = panels.iter().filter(|panel| panel.has_failed()).count();
        // A smooth function's panels pass within a halving or two of being nearly right.
        let faint = panels.iter().filter(|p| p.has_failed() && p.roughness < 1e-4).count();
        let hopeless = last_faint >= HOPELESS && 2 * faint >= 3 * last_faint;
        if count == 0 || hopeless || ray.evaluations + 2 * TERMS * count > BUDGET {
            return panels;
        }
        (crowded, last_faint) = (crowded || count >= CROWD, faint);

        let mut failed: Vec<Panel> = panels.extract_if(.., |panel| panel.has_failed()).collect();
        for panel in &mut failed {
            panel.seen.extend_from_slice(&panel.fresh.0[panel.fresh.1.clone()]);
            panel.seen.sort_by(|p, q| p.x.total_cmp(&q.x));
        }
        let mut jumps: Vec<_> = failed.iter().map(Panel::suspected_jump).collect();
        locate_jumps(ray, &mut jumps).await;
        for (panel, jump) in failed.into_iter().zip(jumps) {
            let cuts = panel.cuts(ray, jump);
            fresh.extend(opens(ray, &cuts, &panel.seen));
        }
    }
}
