//! Finds where a density's mass is. All values here are logarithms.

use std::sync::LazyLock;

use super::undefined;
use super::{Density, Limit, Request};
use crate::error::Short;
use crate::numeric::float::{sort_unique, steps, ulp};
use crate::numeric::limit::HARMLESS;
use crate::numeric::math::{greater, select};
use crate::numeric::probe::{
    around, edge_between, evenly, ladder, locate_changes, STANDARD_LADDER,
};
use crate::numeric::probe::{Peak, Probe, Probes};
use crate::{Error, Result};

/// Stretches with less than this share of the mass are left out. It is far below
/// [`super::NEGLIGIBLE`], because the survey knows masses only roughly.
const UNSEEN: f64 = 1e-30;
/// A density that stops at less than this share of the mass has underflowed, not ended.
const FADED: f64 = 1e-60;
/// The distances, as powers of ten, and the points a decade of each closer look.
const CLOSER_LOOKS: [(i32, i32, u32); 2] = [(-6, 18, 2000), (0, 7, 20_000)];
/// The points a decade of a look that nothing seen calls for, if each value takes a solver.
const SOLVER_LOOK: u32 = 250;
/// More faint peaks or edges than this are the mark of noise, and are not closed in on.
const THICKET: usize = 16;
/// A peak or edge is faint if it seems to hold less than this share of the mass.
const FAINT: f64 = 1e-6;

/// The distances from the middle of the mass, in units of its spread.
static AROUND_MASS: LazyLock<Vec<f64>> = LazyLock::new(|| ladder(-1, 4, 200));

/// An interval with mass, and whether each end is a knot, where the density may be singular.
pub struct Stretch {
    pub ends: [f64; 2],
    pub at_knot: [bool; 2],
}

/// Where the mass is, as far as the survey can tell.
pub struct MassMap {
    pub probes: Vec<Probe>,
    pub stretches: Vec<Stretch>,
    pub support: [f64; 2],
    /// Rough values of the median, half the interquartile range, the mass and the density.
    pub centre: f64,
    pub spread: f64,
    pub log_mass: f64,
    pub log_typical: f64,
    /// The mass that may be lost where the function is not a number.
    pub limit: Limit,
    /// As in [`super::Prepared`].
    pub drops: Vec<[f64; 2]>,
}

/// What the probes say of the mass.
pub struct Sketch {
    /// Each probe's share of the mass.
    pub shares: Vec<f64>,
    pub log_mass: f64,
    pub quartiles: [Probe; 3],
}

impl Sketch {
    fn new(probes: &[Probe]) -> Option<Self> {
        let finite = |y: f64| select(y < f64::INFINITY, y, f64::NEG_INFINITY);
        let top = probes.iter().fold(f64::NEG_INFINITY, |top, p| greater(finite(p.y), top));
        if top == f64::NEG_INFINITY {
            return None;
        }
        let last = probes.len() - 1;
        let width =
            |i: usize| probes[(i + 1).min(last)].x / 2.0 - probes[i.saturating_sub(1)].x / 2.0;
        let mut shares: Vec<f64> = probes.iter().map(|p| finite(p.y) - top).collect();
        for (i, share) in shares.iter_mut().enumerate() {
            *share = match *share {
                // No width is great enough for this to count.
                height if height < -1500.0 => 0.0,
                // A height this low could underflow before the width makes up for it.
                height if height < -300.0 => (height + width(i).ln()).exp(),
                height => height.exp() * width(i),
            };
        }
        let total: f64 = shares.iter().sum();
        if total <= 0.0 {
            return None;
        }
        shares.iter_mut().for_each(|share| *share /= total);
        let quartiles = [0.25, 0.5, 0.75].map(|level| {
            let mut sum = 0.0;
            let reached = shares.iter().position(|share| {
                sum += share;
                sum >= level
            });
            probes[reached.unwrap_or(0)]
        });
        Some(Self { shares, log_mass: top + total.ln(), quartiles })
    }

    pub fn centre(&self) -> f64 {
        self.quartiles[1].x
    }

    pub fn spread(&self) -> f64 {
        let [low, middle, high] = self.quartiles;
        match high.x / 2.0 - low.x / 2.0 {
            0.0 => (self.log_mass - middle.y).exp(),
            spread => spread,
        }
    }

    /// How far a formula that combines `x` with numbers of the law's size may have moved it.
    pub fn rounding(&self) -> f64 {
        8.0 * ulp(self.centre().abs() + 4.0 * self.spread())
    }

    /// The share of the mass that a stretch of this width holds at the probe's height.
    pub fn share(&self, probe: Probe, width: f64) -> f64 {
        (probe.y + width.abs().ln() - self.log_mass).exp()
    }
}

struct Surveyor<'a, 'b> {
    density: &'a mut Density<'b>,
    bounds: [f64; 2],
    /// Points where the density may be singular, and is never asked for. Sorted.
    knots: Vec<f64>,
    probes: Probes,
    /// Whether a peak was so narrow that the grid met it by luck.
    lucky: bool,
    /// Whether probes have been added or removed at edges since the last sketch.
    has_edges: bool,
    /// The drops at the tops of sharp peaks.
    cliffs: Vec<[Probe; 2]>,
}

/// `closer_looks` is how many of the finer grids to use even if nothing calls for them.
pub fn survey(density: &mut Density, request: &Request, closer_looks: usize) -> Result<MassMap> {
    let [lower, upper] = request.bounds;
    let mut knots = [request.breaks, &[lower, 0.0, upper]].concat();
    knots.retain(|&x| x.is_finite() && lower <= x && x <= upper);
    sort_unique(&mut knots);
    let mut surveyor = Surveyor {
        density,
        bounds: request.bounds,
        knots,
        probes: Probes::default(),
        lucky: false,
        has_edges: false,
        cliffs: Vec::new(),
    };
    let sketch = surveyor.find_mass(request.breaks, closer_looks)?;
    surveyor.check_scale(&sketch)?;
    let drops = surveyor.locate_edges(&sketch)?;
    let Request { bounds, tolerance, .. } = *request;
    let probes = &surveyor.probes.0;
    let far = undefined::check_tails(probes, &sketch, bounds, tolerance)?;
    let mut limit = undefined::check(probes, &sketch, bounds, tolerance, surveyor.density.traits)?;
    limit.add(far, || "has a tail that goes on past the largest double".into());
    surveyor.finish(sketch, limit, drops)
}

/// Drops the peaks of a thicket of faint ones that a step of the climb has not raised. The foot of
/// a narrow peak is faint too, but soars.
fn thinning(log_mass: f64) -> impl FnMut(&mut Vec<Peak>) {
    let idle = move |peak: &Peak| {
        peak.top.y + peak.first_width.ln() < log_mass + FAINT.ln()
            && peak.top.y < peak.last_height + 3.0
    };
    let mut is_thicket = false;
    move |peaks| {
        is_thicket |= peaks.iter().filter(|peak| idle(peak)).count() > THICKET;
        peaks.retain(|peak| !(is_thicket && idle(peak)));
    }
}

impl Surveyor<'_, '_> {
    fn knot_within(&self, from: f64, to: f64) -> bool {
        let next = self.knots.partition_point(|&knot| knot < from);
        self.knots.get(next).is_some_and(|&knot| knot <= to)
    }

    fn add_knots(&mut self, found: impl IntoIterator<Item = f64>) {
        for x in found {
            let place = self.knots.partition_point(|&knot| knot < x);
            let mut neighbours = self.knots.iter().skip(place.saturating_sub(1)).take(2);
            if neighbours.all(|&knot| steps(knot, x) > 2) {
                self.knots.insert(place, x);
            }
        }
    }

    /// Evaluates the points inside the bounds, and climbs every peak that shows.
    fn look(&mut self, mut x: Vec<f64>) -> Result<()> {
        let [lower, upper] = self.bounds;
        x.retain(|&x| lower < x && x < upper && !self.knot_within(x, x));
        let mut probes = std::mem::take(&mut self.probes);
        probes.add(&mut |x: &[f64]| self.density.logs(x), x)?;
        let knots = self.knots.clone();
        let open = |peak: &Peak| {
            let next = knots.partition_point(|&knot| knot < peak.left.x);
            knots.get(next).is_none_or(|&knot| knot > peak.right.x)
        };
        // Every sixteenth probe gives the mass well enough to tell what is faint.
        let log_mass = (probes.0.windows(3).step_by(16).filter(|p| p[1].y.is_finite()))
            .fold(f64::NEG_INFINITY, |most, p| most.max(p[1].y + (p[2].x - p[0].x).ln()));
        let logs = &mut |x: &[f64]| self.density.logs(x);
        let peaks = probes.climb_thinning(logs, 0.1, |x| x, open, thinning(log_mass))?;
        self.probes = probes;
        let sharp = peaks.iter().filter(|peak| peak.is_sharp());
        self.add_knots(sharp.clone().map(Peak::place));
        self.cliffs.extend(sharp.filter_map(Peak::cliff));
        let least = log_mass + (HARMLESS * self.density.tolerance).ln();
        self.lucky |= peaks.iter().any(|peak| {
            // The standard deviation of a bell that drops as this one does.
            let deviation = (peak.right.x - peak.left.x) / (8.0 * peak.drop()).sqrt();
            !peak.is_sharp()
                && deviation < peak.first_width / 40.0
                && peak.top.y + deviation.ln() > least
        });
        Ok(())
    }

    fn has_mass(&self) -> bool {
        self.probes.0.iter().any(|p| p.y.is_finite())
    }

    fn sketch(&self) -> Result<Sketch> {
        Sketch::new(&self.probes.0).ok_or_else(|| self.no_mass())
    }

    /// With no mass in sight, no negative value is small.
    fn refuse_any_negative(&self) -> Result<()> {
        let lowest = self.density.negatives.iter().min_by(|a, b| a.y.total_cmp(&b.y));
        lowest.map_or(Ok(()), |&at| Err(undefined::refuse_negative(at)))
    }

    fn no_mass(&self) -> Error {
        let undefined = self.probes.0.iter().find(|p| p.height() != p.y || p.y == f64::INFINITY);
        let found = undefined.map_or("is zero at every point tried".into(), |p| {
            let value = if p.y.is_nan() { "NaN" } else { "infinite" };
            format!("is {value} at x = {} and has no positive, finite value", Short(p.x))
        });
        self.refuse_any_negative().err().unwrap_or(Error::Function(format!(
            "{found} between x = {} and {}. If its mass lies in a narrow range, give `breaks` \
             there, or `lower` and `upper`; if it underflows or overflows, give `log_pdf`.",
            Short(self.bounds[0]),
            Short(self.bounds[1])
        )))
    }

    /// A grid about zero, the bounds and each break. Where a grid about another point would be no
    /// finer than the one about zero, it is left out.
    fn grid(&self, distances: &[f64], even_steps: u32) -> Vec<f64> {
        let [lower, upper] = self.bounds;
        let mut x: Vec<f64> =
            around(0.0, distances).chain(evenly(lower, upper, even_steps)).collect();
        for bound in self.bounds.into_iter().filter(|bound| bound.is_finite()) {
            let reach = bound.abs().min((upper - lower) / 16.0);
            x.extend(around(bound, &distances[..distances.partition_point(|&d| d < reach)]));
        }
        x
    }

    fn find_mass(&mut self, breaks: &[f64], least_looks: usize) -> Result<Sketch> {
        let mut x = self.grid(&STANDARD_LADDER, 8000);
        let per_decade = (64 / breaks.len().max(1)).clamp(1, 16) as u32;
        let distances = ladder(-15, 15, per_decade);
        for &at in breaks {
            let next = self.knots.partition_point(|&knot| knot <= at);
            let to = self.knots.get(next).map_or(f64::INFINITY, |knot| *knot);
            let from = next.checked_sub(2).map_or(f64::NEG_INFINITY, |i| self.knots[i]);
            x.extend(around(at, &distances).filter(|&x| from < x && x < to));
        }
        self.look(x)?;
        let mut reach = [-15, 15];
        if !self.has_mass() {
            self.refuse_any_negative()?;
            reach = [-300, 300];
            self.look(self.grid(&ladder(-300, 300, 40), 0))?;
        }
        let mut closer_looks = CLOSER_LOOKS.into_iter().enumerate();
        loop {
            let found = self.has_mass();
            if found {
                let sketch = self.follow_tails(&mut reach)?;
                self.look_around_mass(&sketch)?;
            }
            // One narrow peak suggests others like it, which luck may not have shown.
            let unsure = !found || std::mem::take(&mut self.lucky);
            match closer_looks.next().filter(|&(i, _)| unsure || i < least_looks) {
                Some((_, (from, to, fine))) => {
                    let fine =
                        if unsure || !self.density.traits.solves { fine } else { SOLVER_LOOK };
                    self.look(self.grid(&ladder(from, to, fine), 8 * fine))?
                }
                None => return self.sketch(),
            }
        }
    }

    /// Extends the grid towards infinity and towards zero while mass lies at its limits.
    fn follow_tails(&mut self, reach: &mut [i32; 2]) -> Result<Sketch> {
        loop {
            let sketch = self.sketch()?;
            self.density.check_sign(&self.probes.0, [sketch.log_mass, sketch.quartiles[1].y])?;
            let (inner, outer) = (10f64.powi(reach[0] + 1), 10f64.powi(reach[1] - 1));
            let has_mass = |beyond: &dyn Fn(f64) -> bool, least: f64| {
                (self.probes.0.iter().zip(&sketch.shares))
                    .any(|(p, &s)| s > least && beyond(p.x.abs()))
            };
            let (from, to) = if reach[1] < 300 && has_mass(&|x| x > outer, UNSEEN) {
                reach[1] += 19;
                (reach[1] - 19, reach[1])
            } else if reach[0] > -300 && has_mass(&|x| x < inner, 1e-3) {
                reach[0] -= 19;
                (reach[0], reach[0] + 19)
            } else {
                return Ok(sketch);
            };
            self.look(around(0.0, &ladder(from, to, 16)).collect())?;
        }
    }

    /// Looks again on the scale of the mass found, wherever that is.
    fn look_around_mass(&mut self, sketch: &Sketch) -> Result<()> {
        let (centre, spread) = (sketch.centre(), sketch.spread());
        let distances: Vec<f64> = AROUND_MASS.iter().map(|d| d * spread).collect();
        let mut x: Vec<f64> = around(centre, &distances).collect();
        // The first grid is already this fine where a point is about as far from zero.
        x.retain(|x| !(1e-3..1e6).contains(&x.abs()) || (x - centre).abs() < x.abs() / 2.0);
        self.look(x)
    }

    fn check_scale(&self, sketch: &Sketch) -> Result<()> {
        let heights = || self.probes.0.iter().map(|p| p.y).filter(|&y| y < f64::INFINITY);
        // Values below 1e-305 have lost digits, and 1e-20 of the peak is where the tails end.
        let [vanished, least] = [1e-305f64.ln(), 1e-285f64.ln()];
        if !self.density.log && heights().all(|y| y < least) && heights().any(|y| y < vanished) {
            return Err(Error::Function(format!(
                "is so small (about {} at x = {}) that its tails underflow. Give `log_pdf` instead.",
                Short(sketch.quartiles[1].y.exp()),
                Short(sketch.centre())
            )));
        }
        Ok(())
    }

    /// Makes a knot wherever the density starts or stops being positive and finite. Returns the
    /// drops that cut off mass which would matter.
    fn locate_edges(&mut self, sketch: &Sketch) -> Result<Vec<[f64; 2]>> {
        // Where a formula rounds x to zero and fails, the model of a pole has to pass over it.
        let rounded = |p: &Probe| p.x.abs() <= sketch.rounding();
        if self.probes.0.iter().any(|p| rounded(p) && undefined::is_undefined(p)) {
            self.probes.0.retain(|p| !rounded(p));
            self.has_edges = true;
        }
        let change = |a: Probe, b: Probe| f64::from(a.y.is_finite() != b.y.is_finite());
        let share =
            |&[a, b]: &[Probe; 2]| sketch.share(if a.y.is_finite() { a } else { b }, b.x - a.x);
        let mut pairs: Vec<_> = (self.probes.0.windows(2).map(|pair| [pair[0], pair[1]]))
            .filter(|&[a, b]| change(a, b) > 0.0 && !self.knot_within(a.x, b.x))
            .filter(|pair| share(pair) > FADED)
            .collect();
        // Of a thicket only the outermost are needed, for the support. Panels find the others.
        if pairs.iter().filter(|pair| share(pair) < FAINT).count() > THICKET {
            let outermost = [pairs[0][0].x, pairs[pairs.len() - 1][0].x];
            pairs.retain(|pair| share(pair) >= FAINT || outermost.contains(&pair[0].x));
        }
        let edges = locate_changes(&mut |x: &[f64]| self.density.logs(x), pairs, change)?;
        let edges: Vec<[Probe; 2]> = edges.into_iter().flatten().collect();
        self.add_knots(edges.iter().map(|&pair| edge_between(pair)));
        self.probes.merge(edges.concat());
        self.has_edges |= !edges.is_empty();
        let drops = edges.iter().chain(&self.cliffs).filter_map(|&[a, b]| {
            let (before, after) =
                self.probes.0.split_at(self.probes.0.partition_point(|p| p.x <= a.x));
            let (drop, beyond) = if a.y.is_finite() && (a.y > b.y || !b.y.is_finite()) {
                ([a.x, b.x], undefined::mass_beyond(a, before.iter().rev(), sketch))
            } else {
                ([b.x, a.x], undefined::mass_beyond(b, after.iter(), sketch))
            };
            (beyond > HARMLESS * self.density.tolerance).then_some(drop)
        });
        Ok(drops.collect())
    }

    /// Each run of probes with mass, out to the next probe or knot on either side.
    fn stretches(&self, probes: &[Probe], shares: &[f64]) -> Vec<Stretch> {
        let mut seen = (0..probes.len()).filter(|&i| shares[i] > UNSEEN).peekable();
        let mut stretches = Vec::new();
        while let Some(first) = seen.next() {
            let next = self.knots.partition_point(|&knot| knot < probes[first].x);
            let knots = [next.checked_sub(1).map(|k| self.knots[k]), self.knots.get(next).copied()];
            let (mut last, limit) = (first, knots[1].unwrap_or(f64::INFINITY));
            // Short gaps are bridged, or noise about zero would make a stretch of every other
            // probe.
            while let Some(i) = seen.next_if(|&i| i - last <= THICKET && probes[i].x < limit) {
                last = i;
            }
            let sides = [first.wrapping_sub(1), last + 1].map(|i| probes.get(i).map(|p| p.x));
            let at_knot = [
                knots[0].is_some_and(|knot| sides[0].is_none_or(|side| side <= knot)),
                knots[1].is_some_and(|knot| sides[1].is_none_or(|side| side >= knot)),
            ];
            let end = |s: usize| if at_knot[s] { knots[s] } else { sides[s] };
            let ends = [end(0).unwrap_or(probes[first].x), end(1).unwrap_or(probes[last].x)];
            stretches.push(Stretch { ends, at_knot });
        }
        stretches
    }

    fn finish(mut self, mut sketch: Sketch, limit: Limit, drops: Vec<[f64; 2]>) -> Result<MassMap> {
        // Within a few doubles of a knot, rounding decides which side a value belongs to.
        let mut probes = std::mem::take(&mut self.probes.0);
        let mut blurred = vec![false; probes.len()];
        for &knot in &self.knots {
            let from = probes.partition_point(|p| p.x + 4.0 * ulp(p.x) < knot);
            let count = probes[from..].iter().take_while(|p| p.x - 4.0 * ulp(p.x) <= knot).count();
            // They still bound the stretches that their neighbours stand for.
            probes[from..from + count].iter_mut().for_each(|p| p.y = f64::NEG_INFINITY);
            blurred[from..from + count].fill(true);
        }
        if self.has_edges || blurred.contains(&true) {
            sketch = Sketch::new(&probes).ok_or_else(|| self.no_mass())?;
        }
        if blurred.contains(&true) {
            let (mut of_probes, mut of_shares) = (blurred.iter(), blurred.iter());
            probes.retain(|_| of_probes.next() == Some(&false));
            sketch.shares.retain(|_| of_shares.next() == Some(&false));
        }
        let stretches = self.stretches(&probes, &sketch.shares);
        // The support ends at a knot beside the last positive value. With none there, the density
        // has only underflowed.
        let knot_beside = |i: usize, outer: Option<usize>, bound: f64| {
            let (x, limit) =
                (probes[i].x, outer.and_then(|i| probes.get(i)).map_or(bound, |p| p.x));
            let beside =
                self.knots.iter().filter(|&&knot| x.min(limit) <= knot && knot <= x.max(limit));
            beside.copied().min_by_key(|&knot| steps(knot, x)).unwrap_or(bound)
        };
        let positive = |p: &Probe| p.y.is_finite();
        let [lower, upper] = self.bounds;
        let mut support = [
            probes
                .iter()
                .position(positive)
                .map_or(lower, |i| knot_beside(i, i.checked_sub(1), lower)),
            probes.iter().rposition(positive).map_or(upper, |i| knot_beside(i, Some(i + 1), upper)),
        ];
        // A high power of x underflows on its way to zero.
        let near_zero = |p: &Probe| (0.0..1e-3).contains(&(p.x / sketch.centre()));
        let outermost = [probes.iter().find(|p| positive(p)), probes.iter().rfind(|p| positive(p))];
        for (end, last) in support.iter_mut().zip(outermost) {
            if *end * sketch.centre() < 0.0 && last.is_some_and(near_zero) {
                *end = 0.0;
            }
        }
        Ok(MassMap {
            probes,
            stretches,
            support,
            centre: sketch.centre(),
            spread: sketch.spread(),
            log_mass: sketch.log_mass,
            log_typical: sketch.quartiles[1].y,
            limit,
            drops,
        })
    }
}
