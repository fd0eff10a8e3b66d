//! The continuous part of a sum or mixture, as a source of tails: copies of curves that atoms have
//! moved, and convolutions of pairs of curves.

use super::atoms::Atoms;
use super::convolve::Convolution;
use super::curve::Curve;
use super::fit::{self, Outline, Query, TailSource};
use super::piece::{Place, LANES};
use super::{Work, DEPTH};
use crate::numeric::float::{sums_after, sums_before, ulp};
use crate::numeric::simd::Path;
use crate::Result;

/// The sums of knots that are kept track of. Past that, halving finds those that matter.
const MOST_KNOTS: usize = 1 << 18;
/// What one look-up in a curve costs, in the units of [`Work`].
const LOOK_UP: usize = 4;
/// Each atom of a long tail would make a bump of its own. They are followed down to this mass.
const FAINT: f64 = 1e-12;

/// `scale` times a curve, plus an atom.
struct Copies<'a> {
    curve: &'a Curve,
    scale: f64,
    shifts: Atoms,
    path: Path,
    /// For each atom, the mass before it and the mass after it.
    beyond: [Vec<f64>; 2],
    /// For each tail, the mass of atoms that may have been left out.
    left_out: [f64; 2],
}

impl Copies<'_> {
    fn tail(&self, (z, upper): Query) -> (f64, usize) {
        let reach = [0, 1].map(|side| self.scale * self.curve.reach(side).0.rounded());
        let (x, points) = (z.rounded(), &self.shifts.points);
        let slack = |end: f64| 8.0 * ulp(end.abs().max(x.abs()));
        let (low, high) = (reach[0].min(reach[1]), reach[0].max(reach[1]));
        // Copies before `from` lie wholly below z, and those from `to` on wholly above.
        let from = points.partition_point(|shift| shift + high < x - slack(high));
        let to = points.partition_point(|shift| shift + low <= x + slack(low));
        let whole = match upper {
            false if from > 0 => self.beyond[0][from - 1] + self.shifts.masses[from - 1],
            true if to < points.len() => self.beyond[1][to] + self.shifts.masses[to],
            _ => 0.0,
        };
        let (side, mut total, mut work) =
            (upper != (self.scale < 0.0), whole * self.curve.mass, LOOK_UP);
        let place = |shift: f64| z.plus(-shift).over(self.scale);
        let mut next = from;
        while next < to {
            let (piece, offset) = self.curve.find(place(points[next]));
            let (mut offsets, mut count) = ([offset; LANES], 1);
            // Neighbouring atoms often fall in one piece, which then takes them all at once.
            while count < LANES.min(to - next) && piece.mass() > 0.0 {
                let offset = place(points[next + count]).offset_from(piece.anchor);
                if !(piece.offsets[0] < offset && offset < piece.offsets[1]) {
                    break;
                }
                (offsets[count], count) = (offset, count + 1);
            }
            let mut tails = if count > 2 {
                vectorize!(self.path, F => piece.tails_at::<F>(&offsets))
            } else {
                [0.0; LANES]
            };
            // The first may lie on the piece's very end.
            (0..if count > 2 { 1 } else { count }).for_each(|i| tails[i] = piece.tail(offsets[i]));
            for (tail, mass) in tails[..count].iter().zip(&self.shifts.masses[next..]) {
                total += mass * self.curve.turned(piece, *tail, side);
            }
            (next, work) = (next + count, work + LOOK_UP + count);
        }
        (total, work)
    }

    /// Where a place of the curve comes to lie.
    fn moved(&self, x: f64, shift: f64) -> Place {
        let anchor = self.scale * x;
        Place { anchor, offset: self.scale.mul_add(x, -anchor) }.plus(shift)
    }
}

#[derive(Default)]
pub struct Blend<'a> {
    copies: Vec<Copies<'a>>,
    pair: Option<[&'a Curve; 2]>,
}

/// What one term adds to the [`Outline`].
struct Share {
    mass: f64,
    ends: [f64; 2],
    centre: f64,
    spread: f64,
    floors: [f64; 2],
    error: f64,
}

impl<'a> Blend<'a> {
    pub fn add_copies(&mut self, curve: &'a Curve, scale: f64, shifts: Atoms) {
        let left_out = shifts.has_long_tails().map(|is_long| if is_long { FAINT } else { 0.0 });
        let shifts = shifts.trimmed_to(left_out);
        if !shifts.is_empty() {
            let masses = || shifts.masses.iter().copied();
            let beyond = [sums_before(masses()), sums_after(masses())];
            self.copies.push(Copies {
                curve,
                scale,
                shifts,
                beyond,
                left_out,
                path: Path::fastest(),
            });
        }
    }

    pub fn set_pair(&mut self, x: &'a Curve, y: &'a Curve) {
        self.pair = Some([x, y]);
    }

    fn shares(&self) -> Vec<Share> {
        let of_copies =
            self.copies.iter().map(|Copies { curve, scale, shifts, beyond, left_out, .. }| {
                let (weight, points) = (shifts.mass(), &shifts.points);
                let at = |share: f64| {
                    points[beyond[0].partition_point(|&sum| sum <= share * weight) - 1]
                };
                let side = |k: usize| k ^ usize::from(*scale < 0.0);
                Share {
                    mass: weight * curve.mass,
                    ends: [0, 1]
                        .map(|k| scale * curve.ends[side(k)] + points[k * (points.len() - 1)]),
                    centre: scale * curve.centre + at(0.5),
                    spread: (scale * curve.spread).hypot(at(0.75) - at(0.25)),
                    floors: [0, 1]
                        .map(|k| weight * curve.floors[side(k)] + left_out[k] * curve.mass),
                    error: weight * curve.error,
                }
            });
        let of_pair = self.pair.map(|[x, y]| Share {
            mass: x.mass * y.mass,
            ends: [0, 1].map(|k| x.ends[k] + y.ends[k]),
            centre: x.centre + y.centre,
            spread: x.spread.hypot(y.spread),
            floors: [0, 1].map(|k| x.floors[k] * y.mass + y.floors[k] * x.mass),
            // Each factor smooths the other's error, so over many doublings errors add in squares.
            error: (x.error * y.mass).hypot(y.error * x.mass),
        });
        of_copies.chain(of_pair).collect()
    }

    /// Each sum of knots, and how far it is from the double that stands for it.
    fn knots(&self) -> Vec<[f64; 2]> {
        let of_copies = self.copies.iter().flat_map(|copies| {
            let moved =
                move |&shift| copies.curve.knots.iter().map(move |&x| copies.moved(x, shift));
            copies.shifts.points.iter().flat_map(moved)
        });
        let of_pair = self.pair.iter().flat_map(|[x, y]| {
            x.knots.iter().flat_map(|&a| y.knots.iter().map(move |&b| Place::at(a).plus(b)))
        });
        let mut places: Vec<Place> = of_copies.chain(of_pair).take(MOST_KNOTS).collect();
        places.sort_by(|a, b| a.anchor.total_cmp(&b.anchor));
        let size = self.shares().iter().fold(0.0, |most, share| share.spread.max(most));
        let same =
            |a: &Place, b: &Place| b.anchor - a.anchor <= 8.0 * ulp(a.anchor.abs().max(size));
        let merged = |run: &[Place]| {
            let knot = fit::simplest(run[0].anchor, run[run.len() - 1].anchor);
            [knot, run.iter().fold(0.0, |most, place| place.offset_from(knot).abs().max(most))]
        };
        places.chunk_by(same).map(merged).collect()
    }

    /// `None` if there is no continuous mass to speak of.
    pub fn fit(self, work: &mut Work) -> Result<Option<Curve>> {
        let shares = self.shares();
        let total = |part: &dyn Fn(&Share) -> f64| shares.iter().map(part).sum::<f64>();
        let mass = total(&|share| share.mass);
        let floors = [0, 1].map(|k| total(&|share| share.floors[k]).max(work.depth));
        let Some(heaviest) = shares
            .iter()
            .max_by(|a, b| a.mass.total_cmp(&b.mass))
            .filter(|_| mass > 100.0 * work.depth.max(DEPTH))
        else {
            return Ok(None);
        };
        if let (None, [Copies { curve, scale: 1.0, shifts, .. }]) = (self.pair, &self.copies[..]) {
            if shifts.points == [0.0] && shifts.masses == [1.0] {
                return Ok(Some((*curve).clone()));
            }
        }
        let knots = self.knots();
        let ends = [
            shares.iter().fold(f64::INFINITY, |least, share| least.min(share.ends[0])),
            shares.iter().fold(f64::NEG_INFINITY, |most, share| most.max(share.ends[1])),
        ];
        let outline = Outline {
            mass,
            ends,
            knots: knots.iter().map(|knot| knot[0]).collect(),
            centre: heaviest.centre,
            spread: heaviest.spread,
            floors,
            error: total(&|share| share.error),
            tolerance: work.tolerance,
        };
        fit::fit(&mut Evaluation { blend: self, knots, work }, outline).map(Some)
    }
}

struct Evaluation<'a, 'b, 'c> {
    blend: Blend<'a>,
    knots: Vec<[f64; 2]>,
    work: &'b mut Work<'c>,
}

impl Evaluation<'_, '_, '_> {
    /// `first` is the index of the curve of the pair whose density is integrated.
    fn tails_by(&mut self, first: usize, queries: &[Query]) -> Result<Vec<f64>> {
        let tolerance = self.work.tolerance / 16.0;
        let mut pair =
            self.blend.pair.map(|pair| Convolution::new(pair[first], pair[1 - first], tolerance));
        let mut tail = |&(z, upper): &Query| {
            let terms = self.blend.copies.iter().map(|copies| copies.tail((z, upper)));
            let (tail, cost) = (terms.chain(pair.as_mut().map(|pair| pair.tail(z, upper))))
                .fold((0.0, 0), |sum, term| (sum.0 + term.0, sum.1 + term.1));
            self.work.spend(cost).map(|()| tail)
        };
        queries.iter().map(&mut tail).collect()
    }
}

impl TailSource for Evaluation<'_, '_, '_> {
    fn tails(&mut self, queries: &[Query]) -> Result<Vec<f64>> {
        self.tails_by(0, queries)
    }

    /// With the two curves in each other's roles, the integral shares no term with the first.
    fn check(&mut self, queries: &[Query]) -> Result<Vec<f64>> {
        self.tails_by(1, queries)
    }

    fn resolution(&self, x: f64) -> f64 {
        let from = self.knots.partition_point(|knot| knot[0] < x).saturating_sub(1);
        let near = |knot: &&[f64; 2]| (knot[0] - x).abs() <= 2.0 * knot[1];
        let blur = |knot: &[f64; 2]| knot[1].max((knot[0] - x).abs());
        self.knots[from..].iter().take(2).find(near).map_or(0.0, blur)
    }

    fn rounds(&self) -> bool {
        false
    }
}
