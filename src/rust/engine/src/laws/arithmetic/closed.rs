//! Families that are closed under addition, such as gammas of one scale.

use std::sync::Arc;

use super::derived::short_period;
use super::{Term, WeightedSum};
use crate::core::{Law, Tails};
use crate::laws::family::{self, Member};
use crate::numeric::column::Values;
use crate::numeric::simd::Path;

/// Parameters this close are taken as equal. A scale comes from moments, and has their rounding.
const ROUNDING: f64 = 1e-14;
/// Below this, a variance has lost digits to underflow.
const LEAST_VARIANCE: f64 = 1e-300;

/// What a term gives to the sum of its family.
#[derive(Clone, Copy)]
struct Addend {
    family: &'static str,
    /// The parameter that all the terms must share, or zero.
    shared: f64,
    /// The coefficient that is left when the family has taken in what it can. All must share it too.
    coef: f64,
    /// The numbers that add up.
    amounts: [f64; 2],
}

impl Addend {
    fn of(term: &Term, draw: usize) -> Option<Self> {
        // A non-central family has rough tails.
        let member = Member::of(&*term.law).filter(|law| law.shape().tails == Tails::Precise)?;
        let (family, p, coef) = (member.family(), member.point(draw), term.coef);
        let [mean, variance] = family.moments(p).unwrap_or([f64::NAN; 2]);
        let (family, shared, coef, amounts) = match family.facts().name {
            "norm" => ("norm", 0.0, 1.0, [coef * mean, coef * coef * variance]),
            "cauchy" => ("cauchy", 0.0, 1.0, [coef * p[0], coef.abs() * p[1]]),
            "pois" => ("pois", 0.0, coef, [mean, 0.0]),
            "exp" | "chisq" | "gamma" => {
                let scale = variance / mean;
                ("gamma", coef.abs() * scale, coef.signum(), [mean / scale, 0.0])
            }
            "bernoulli" => ("binom", p[0], coef, [1.0, 0.0]),
            "binom" => ("binom", p[1], coef, [p[0], 0.0]),
            "geom" => ("nbinom", mean, coef, [1.0, mean]),
            "nbinom" => ("nbinom", mean / p[0], coef, [p[0], mean]),
            _ => return None,
        };
        Some(Self { family, shared, coef, amounts: amounts.map(|x| x * term.times as f64) })
    }

    fn adds_to(&self, other: &Self) -> bool {
        let close = |a: f64, b: f64| (a - b).abs() <= ROUNDING * a.abs();
        self.family == other.family
            && close(self.coef, other.coef)
            && close(self.shared, other.shared)
    }

    /// The sum of the terms for one draw, if they all add up.
    fn total(terms: &[&Term], draw: usize) -> Option<Self> {
        let mut total = Self::of(terms.first()?, draw)?;
        for term in &terms[1..] {
            let own = Self::of(term, draw).filter(|own| own.adds_to(&total))?;
            total.amounts = [0, 1].map(|k| total.amounts[k] + own.amounts[k]);
        }
        (total.family != "norm" || total.amounts[1] > LEAST_VARIANCE).then_some(total)
    }

    /// In the family's order.
    fn parameters(&self) -> [Option<f64>; 3] {
        let [first, second] = self.amounts;
        match self.family {
            "norm" => [Some(first), Some(second.sqrt()), None],
            "cauchy" => [Some(first), Some(second), None],
            "gamma" => [Some(first), None, Some(self.shared)],
            "binom" => [Some(first), Some(self.shared), None],
            "nbinom" => [Some(first), None, Some(second)],
            _ => [Some(first), None, None],
        }
    }
}

/// The member that has these parameters, unless one is out of range.
pub fn member(path: Path, name: &str, parameters: [Option<f64>; 3]) -> Option<Member> {
    Member::new(path, family::named(name)?, parameters.map(|x| x.map(Values::Fixed))).ok()
}

/// The one term that stands for all of `terms`, for one draw or for all.
fn merged(path: Path, terms: &[&Term], draw: Option<usize>) -> Option<Term> {
    let periods: Vec<usize> = terms.iter().map(|term| term.law.shape().period).collect();
    let draws = draw.map(|draw| draw..draw + 1).or_else(|| Some(0..short_period(&periods)?))?;
    let first = Addend::total(terms, draws.start)?;
    let mut columns = first.parameters().map(|given| given.map(|_| Vec::new()));
    for draw in draws {
        for (column, x) in columns.iter_mut().zip(Addend::total(terms, draw)?.parameters()) {
            column.iter_mut().for_each(|column| column.extend(x));
        }
    }
    let parameters = columns.map(|column| column.map(Values::from));
    let law = Member::new(path, family::named(first.family)?, parameters).ok()?;
    Some(Term { law: Arc::new(law), coef: first.coef, times: 1 })
}

/// Puts one term in place of each set of them that adds up to a family.
pub fn add_families(path: Path, terms: Vec<Term>, draw: Option<usize>) -> Vec<Term> {
    let addend = |(i, term)| Some((Addend::of(term, draw.unwrap_or(0))?, i));
    let mut addends: Vec<(Addend, usize)> = terms.iter().enumerate().filter_map(addend).collect();
    addends.sort_by(|(a, _), (b, _)| {
        a.family.cmp(b.family).then(a.coef.total_cmp(&b.coef)).then(a.shared.total_cmp(&b.shared))
    });
    let mut kept: Vec<Option<Term>> = terms.iter().cloned().map(Some).collect();
    for set in addends.chunk_by(|a, b| a.0.adds_to(&b.0)) {
        let own: Vec<&Term> = set.iter().map(|&(_, i)| &terms[i]).collect();
        let is_alone = own.len() == 1 && own[0].times == 1;
        if let Some(term) = if is_alone { None } else { merged(path, &own, draw) } {
            set.iter().for_each(|&(_, i)| kept[i] = None);
            kept[set[0].1] = Some(term);
        }
    }
    kept.into_iter().flatten().collect()
}

impl WeightedSum {
    /// The normal, Poisson or gamma law that the sum is, if its own terms are all of that family and
    /// the same for all draws.
    pub fn equal_family(&self, path: Path) -> Option<Member> {
        let terms: Vec<&Term> = self.used().collect();
        let alike = self.terms.iter().all(|term| term.law.shape().period == 1);
        let mut total = Addend::total(&terms, 0).filter(|total| alike && total.coef == 1.0)?;
        match total.family {
            "norm" => total.amounts[0] += self.shift,
            "pois" | "gamma" if self.shift == 0.0 => {}
            _ => return None,
        }
        member(path, total.family, total.parameters())
    }
}
