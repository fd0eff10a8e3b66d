//! Sums, mixtures and random sums of laws, computed from their parts' cdfs.
//!
//! A [`Measure`] is a list of [`atoms`] and a continuous [`curve`]. A [`part`] is taken in as one,
//! a [`blend`] of measures gives the tails of their sum at any place, and [`fit`] makes a curve of
//! that again. A [`Reading`] answers questions about the result.

mod atoms;
mod blend;
mod convolve;
mod curve;
mod fit;
mod fourier;
mod part;
mod piece;
mod reading;
#[cfg(test)]
mod tests;
pub mod transform;

pub use atoms::Atoms;
pub(crate) use fit::Query;
pub(crate) use part::Facts;
pub use reading::Reading;

use crate::error::ensure;
use crate::numeric::Poll;
use crate::{Error, Result};
use blend::Blend;
use curve::Curve;

/// Tails lighter than this are not followed. It leaves a tail of 1e-25 all of its digits.
pub const DEPTH: f64 = 1e-40;
/// The work that one operation may take, in evaluations of an integrand: some ten seconds.
const BUDGET: usize = 2_000_000_000;
/// More different terms than this would take over a tenth of a second with all of their tails.
const MANY_TERMS: usize = 50;
/// The work between two looks for an interrupt.
const POLL_EVERY: usize = 1 << 20;

/// How exactly to work, and how much has been done. An [`Error::Function`] here is a clause that
/// says why the law cannot be computed.
pub struct Work<'a> {
    /// The error that each fit aims at, relative to the tail.
    tolerance: f64,
    depth: f64,
    spent: usize,
    poll: Poll<'a>,
}

impl<'a> Work<'a> {
    /// For a u-error of 1e-10, with room for a million terms. If coarse, for one of 1e-8 over the many
    /// convolutions of a random sum.
    pub fn new(poll: Poll<'a>, is_coarse: bool) -> Self {
        let (tolerance, depth) = if is_coarse { (2e-11, 1e-24) } else { (2e-13, DEPTH) };
        Self { tolerance, depth, spent: 0, poll }
    }

    /// For a sum of many different terms. Far tails are most of the work, and each fit is used
    /// once.
    fn lighten(&mut self) {
        (self.tolerance, self.depth) = (self.tolerance.max(4e-12), self.depth.max(1e-22));
    }

    pub fn spend(&mut self, cost: usize) -> Result<()> {
        if (self.spent + cost) / POLL_EVERY != self.spent / POLL_EVERY {
            (self.poll)()?;
        }
        self.spent += cost;
        if self.spent > BUDGET {
            return Err(Error::Function(
                "it has too many jumps, peaks or values to tabulate".into(),
            ));
        }
        Ok(())
    }
}

/// A law, or a share of one.
#[derive(Clone, Debug, Default)]
pub struct Measure {
    pub atoms: Atoms,
    curve: Option<Curve>,
}

impl Measure {
    pub fn discrete(atoms: Atoms) -> Self {
        Self { atoms, curve: None }
    }

    /// From the atoms, and the tails of the rest.
    pub(crate) fn from_tails(
        atoms: Atoms,
        tails: part::TailsAt,
        facts: part::Facts,
        work: &mut Work,
    ) -> Result<Self> {
        Ok(Self { atoms, curve: Some(part::from_tails(tails, facts, work)?) })
    }

    /// The least and the greatest value of the continuous part.
    pub fn continuous_ends(&self) -> Option<[f64; 2]> {
        self.curve.as_ref().map(|curve| curve.ends)
    }

    /// The least and the greatest value that it lists or covers.
    pub fn ends(&self) -> [f64; 2] {
        let points = &self.atoms.points;
        let all = points.first().into_iter().chain(points.last()).copied();
        let all = all.chain(self.continuous_ends().into_iter().flatten());
        all.fold([f64::INFINITY, f64::NEG_INFINITY], |ends, x| [ends[0].min(x), ends[1].max(x)])
    }

    /// Where the density is not smooth.
    pub fn knots(&self) -> &[f64] {
        self.curve.as_ref().map_or(&[], |curve| &curve.knots)
    }

    /// About the memory that it takes.
    pub fn bytes(&self) -> usize {
        let pieces = self.curve.as_ref().map_or(0, |curve| size_of_val(&*curve.pieces));
        pieces + 2 * size_of_val(&*self.atoms.points)
    }

    /// For each tail, the mass below which it has no digits.
    pub fn floors(&self) -> [f64; 2] {
        self.curve
            .as_ref()
            .map_or([0.0; 2], |curve| curve.floors)
            .map(|floor| floor + self.atoms.lost)
    }

    /// The error of the cdf.
    pub fn error(&self) -> f64 {
        self.curve.as_ref().map_or(0.0, |curve| curve.error)
            + self.floors()[0].max(self.floors()[1])
    }

    pub fn scaled(&self, scale: f64, work: &mut Work) -> Result<Self> {
        if scale == 1.0 {
            return Ok(self.clone());
        }
        let mut blend = Blend::default();
        self.curve.iter().for_each(|curve| blend.add_copies(curve, scale, Atoms::point(0.0)));
        Ok(Self { atoms: self.atoms.scaled(scale), curve: blend.fit(work)? })
    }

    /// Adds to `sums` the atoms that the sum of two has at infinity, where either term puts it.
    fn add_infinite_sums(&self, other: &Self, sums: &mut Atoms) -> Result<()> {
        const INFINITIES: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];
        let [x, y] = [self, other].map(|term| INFINITIES.map(|end| term.atoms.mass_at(end)));
        if [x, y] == [[0.0; 2]; 2] {
            return Ok(());
        }
        let clash = x[0] * y[1] + x[1] * y[0];
        if clash > transform::NEGLIGIBLE {
            return Err(Error::Function("infinite values of both signs meet in it".into()));
        }
        let [finite_x, finite_y] = [self, other].map(|term| {
            term.atoms.finite().mass() + term.curve.as_ref().map_or(0.0, |curve| curve.mass)
        });
        let masses = [0, 1].map(|side| x[side] * (finite_y + y[side]) + y[side] * finite_x);
        let infinite = Atoms { points: INFINITIES.to_vec(), masses: masses.to_vec(), lost: clash };
        *sums = Atoms::mix([(1.0, &*sums), (1.0, &infinite)].into_iter());
        Ok(())
    }

    /// The sum of a pair, if one is given, mixed with weighted others. One fit serves for all.
    fn combine(pair: Option<[&Self; 2]>, others: &[(f64, &Self)], work: &mut Work) -> Result<Self> {
        let (mut blend, mut sums) = (Blend::default(), Atoms::default());
        if let Some([x, y]) = pair {
            let finite = [x, y].map(|measure| measure.atoms.finite());
            sums = finite[0].plus(&finite[1], work)?;
            x.add_infinite_sums(y, &mut sums)?;
            for (moved, by) in [x, y].into_iter().zip(finite.into_iter().rev()) {
                if let Some(curve) = &moved.curve {
                    blend.add_copies(curve, 1.0, by);
                }
            }
            x.curve.iter().zip(&y.curve).for_each(|(x, y)| blend.set_pair(x, y));
        }
        for &(weight, other) in others {
            let stay = || Atoms { masses: vec![weight], ..Atoms::point(0.0) };
            other.curve.iter().for_each(|curve| blend.add_copies(curve, 1.0, stay()));
        }
        let atoms = if others.is_empty() {
            sums
        } else {
            Atoms::mix(
                others.iter().map(|&(weight, other)| (weight, &other.atoms)).chain([(1.0, &sums)]),
            )
        };
        Ok(Self { atoms, curve: blend.fit(work)? })
    }

    pub fn mixture(parts: &[(f64, &Self)], work: &mut Work) -> Result<Self> {
        Self::combine(None, parts, work)
    }

    pub fn plus(&self, other: &Self, work: &mut Work) -> Result<Self> {
        Self::combine(Some([self, other]), &[], work)
    }

    /// The sum of `count` independent copies, by doubling.
    pub fn times(&self, count: u64, work: &mut Work) -> Result<Self> {
        match count {
            0 => Ok(Self::discrete(Atoms::point(0.0))),
            1 => Ok(self.clone()),
            _ if count % 2 == 1 => self.times(count - 1, work)?.plus(self, work),
            _ => {
                let half = self.times(count / 2, work)?;
                half.plus(&half, work)
            }
        }
    }

    /// Each term is a part, its coefficient and the number of its copies.
    pub fn weighted_sum(terms: &[(&Self, f64, u64)], shift: f64, work: &mut Work) -> Result<Self> {
        let copies = terms
            .iter()
            .map(|&(part, _, times)| part.times(times, work))
            .collect::<Result<Vec<_>>>()?;
        if terms.len() > MANY_TERMS {
            work.lighten();
        }
        let mut all = vec![Self::discrete(Atoms::point(shift))];
        for (copies, term) in copies.iter().zip(terms) {
            all.push(copies.scaled(term.1, work)?);
        }
        Self::sum(all, work)
    }

    /// The sum of all, in pairs, so that errors pile up with the logarithm of their number. The
    /// continuous go first: each smooths the next, whereas atoms multiply knots.
    fn sum(mut terms: Vec<Self>, work: &mut Work) -> Result<Self> {
        terms.sort_by_key(|term| term.curve.is_none());
        let discrete = terms.split_off(terms.partition_point(|term| term.curve.is_some()));
        if terms.is_empty() {
            return Self::in_pairs(discrete, work);
        }
        let mut total = Self::in_pairs(terms, work)?;
        // Whole numbers have few sums. Other atoms may have too many to list, but not to add in
        // turn.
        let (whole, rest): (Vec<Self>, _) = discrete
            .into_iter()
            .partition(|term| term.atoms.points.iter().all(|x| x.fract() == 0.0));
        for term in [Self::in_pairs(whole, work)?].iter().chain(&rest) {
            total = total.plus(term, work)?;
        }
        Ok(total)
    }

    fn in_pairs(mut terms: Vec<Self>, work: &mut Work) -> Result<Self> {
        if terms.len() <= 1 {
            return Ok(terms.pop().unwrap_or_else(|| Self::discrete(Atoms::point(0.0))));
        }
        let second = Self::in_pairs(terms.split_off(terms.len() / 2), work)?;
        Self::in_pairs(terms, work)?.plus(&second, work)
    }

    /// The sum of a random number of copies. That is a polynomial in this law, with the masses of
    /// `counts` for coefficients, and Paterson and Stockmeyer (1973) evaluate one in twice the
    /// square root of its degree in products.
    pub fn compound(&self, counts: &Atoms, work: &mut Work) -> Result<Self> {
        let counts = counts.clone().trimmed(work.depth);
        ensure(!counts.is_empty() && counts.points[0] >= 0.0, "its counts are negative")?;
        let first = counts.points[0] as u64;
        let terms: Vec<(u64, f64)> =
            counts.iter().map(|(n, mass)| (n as u64 - first, mass)).collect();
        let stride = (terms.len() as f64).sqrt().ceil() as u64;
        let mut powers = vec![self.times(0, work)?, self.clone()];
        let needed = stride.min(terms[terms.len() - 1].0) as usize;
        while powers.len() <= needed {
            let k = powers.len();
            powers.push(powers[k / 2].plus(&powers[k - k / 2], work)?);
        }
        let (mut total, mut reached) = (Self::default(), 0);
        for block in terms.chunk_by(|a, b| a.0 / stride == b.0 / stride).rev() {
            let index = block[0].0 / stride;
            let others: Vec<(f64, &Self)> =
                block.iter().map(|&(n, mass)| (mass, &powers[(n % stride) as usize])).collect();
            let step =
                (reached > 0).then(|| powers[needed].times(reached - index, work)).transpose()?;
            total = Self::combine(step.as_ref().map(|step| [step, &total]), &others, work)?;
            reached = index;
        }
        total.atoms.lost += counts.lost;
        self.times(first, work)?.plus(&total, work)
    }
}
