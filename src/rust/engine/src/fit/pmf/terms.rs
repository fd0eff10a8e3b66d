//! A law from a pmf, or from its logarithm.

use super::comb::{self, Comb, Strided};
use super::ends::{bad_term, too_heavy, Ending, Side, Takeover};
use super::survey::{Sighted, FARTHEST, SHORT_RANGE};
use super::weighed::Terms;
use super::{Cost, Formula, Limit, Prepared, Request, FAINTEST, MOST_TERMS, OUTWARD};
use crate::error::Short;
use crate::{Error, Result};

pub fn from_terms(f: &mut dyn Formula, request: &Request) -> Result<Prepared> {
    prepare(f, request, FARTHEST)
}

fn prepare(f: &mut dyn Formula, request: &Request, farthest: f64) -> Result<Prepared> {
    let mut survey = Sighted::new(f, request, farthest)?;
    if survey.top() == f64::NEG_INFINITY {
        let mut doubt = Limit::default();
        if let Some(p) =
            survey.seen.0.iter().find(|p| p.y != if request.log { -f64::INFINITY } else { 0.0 })
        {
            doubt.add(f64::INFINITY, || bad_term(p.x, p.y, request.log));
        }
        return Ok(Prepared::refused(doubt));
    }
    let tails = [take_over(f, &survey, request, 0)?, take_over(f, &survey, request, 1)?];
    for tail in tails.iter().flatten() {
        too_heavy(tail.power.exponent - 1.0).map_or(Ok(()), |why| Err(Error::Function(why)))?;
    }
    let mut inner = *request;
    for (side, tail) in tails.iter().enumerate() {
        inner.bounds[side] = tail.map_or(inner.bounds[side], |tail| tail.first);
    }
    survey.seen.0.retain(|p| (inner.bounds[0]..=inner.bounds[1]).contains(&p.x));
    let capped = tails.map(|tail| tail.is_some());
    if capped == [false; 2] {
        match comb::fill(f, &mut survey, request)? {
            Comb::Seen => {}
            Comb::Lattice(lattice) => return on_lattice(f, request, lattice),
            Comb::TooLong(x) => return cut_short(f, &survey, request, x),
        }
    }
    survey.refine(f)?;
    loop {
        let mut terms = Terms::new(f, &survey, &inner)?;
        if super::is_fatal(&terms.doubt) {
            return Ok(Prepared::refused(terms.doubt));
        }
        if !request.log && survey.top() < FAINTEST.ln() {
            return Err(Error::Function(
                "is so small that its terms underflow. Give its logarithm as `log_pmf`.".into(),
            ));
        }
        let drawn = terms.ranges(&terms.drawn());
        let count: f64 = drawn.iter().map(|[first, last]| last - first + 1.0).sum();
        // The terms that can be drawn are all looked at if they are to be listed, or are few.
        let most = match (capped, request.cost) {
            ([false, false], _) => MOST_TERMS,
            (_, Cost::Constant) => SHORT_RANGE,
            _ => 0.0,
        };
        let unseen = if count <= most { survey.unseen(&drawn) } else { Vec::new() };
        if !unseen.is_empty() {
            survey.seen.add(f, unseen)?;
        } else if capped == [false; 2] && count <= most {
            return Ok(terms.listed(&drawn));
        } else {
            return terms.summed(f, request, tails)?.or_else(|x| cut_short(f, &survey, request, x));
        }
    }
}

fn take_over(
    f: &mut dyn Formula,
    survey: &Sighted,
    request: &Request,
    side: usize,
) -> Result<Option<Takeover>> {
    let origin = 0f64.clamp(request.bounds[0], request.bounds[1]);
    let view = Side { survey, request, side };
    let power = if request.bounds[side].is_finite() { None } else { view.power(origin) };
    let Some(power) = power else { return Ok(None) };
    let first = origin + OUTWARD[side] * power.start;
    let ending = if power.drowned { None } else { view.ending(f)? };
    Ok(match ending {
        Some((_, Ending::Edge)) => None,
        Some((last, ending)) => Some(Takeover { power, first, last: last.x, ending }),
        None => Some(Takeover { power, first, last: first, ending: Ending::Faint }),
    })
}

fn on_lattice(f: &mut dyn Formula, request: &Request, lattice: [f64; 2]) -> Result<Prepared> {
    let [offset, stride] = lattice;
    let [lower, upper] = request.bounds.map(|x| (x - offset) / stride);
    let request = Request { bounds: [lower.ceil(), upper.floor()], ..*request };
    let mut law = prepare(&mut Strided(f, lattice), &request, (FARTHEST / stride).floor() - 1.0)?;
    let place = |x: &mut f64| *x = offset + stride * *x;
    law.support.iter_mut().chain(&mut law.left_out[0]).for_each(place);
    place(&mut law.parts.offset);
    law.parts.stride *= stride;
    law.doubt.cause += &format!(" (There, x counts steps of {stride} from {offset}.)");
    Ok(law)
}

/// Terms that are rough near `x` and too many to list: those that hold nearly all the mass are
/// listed, and the rest is a doubt.
fn cut_short(f: &mut dyn Formula, survey: &Sighted, request: &Request, x: f64) -> Result<Prepared> {
    /// The shares that may be left out on each side, as powers of ten.
    const SHARES: std::ops::RangeInclusive<i32> = -11..=-5;
    /// The sparse grid gives only an estimate of what is left out.
    const SAFETY: f64 = 2.0;
    let cause = format!(
        "is not smooth near x = {}, so its terms cannot be summed without listing them, and they \
         pass the limit of 1e7 terms. Give `lower` and `upper` to truncate it, or its `values` if \
         they are few. If it is a difference of cdfs, give the `cdf` itself.",
        Short(x)
    );
    let terms = Terms::new(f, survey, request)?;
    let mut windows = SHARES.map(|power| terms.window(10f64.powi(power)));
    let Some(bounds) = windows.find(|[first, last]| last - first < MOST_TERMS) else {
        return Err(Error::Function(cause));
    };
    let mut inner = Sighted { seen: Default::default(), log: request.log };
    inner.seen.add(f, inner.unseen(&[bounds]))?;
    let mut law = Terms::new(f, &inner, &Request { bounds, ..*request })?.listed(&[bounds]);
    let (share, unsettled) = terms.outside(bounds);
    law.doubt.add(SAFETY * share + terms.doubt.error, || cause);
    Ok(Prepared { support: request.bounds, unsettled, ..law })
}
