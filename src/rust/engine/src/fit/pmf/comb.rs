//! A pmf with zeros between its values, such as one on the even numbers, can hide from a sparse
//! grid. So all the whole numbers around such teeth are looked at, or their spacing is found.

use super::survey::{Sighted, SHORT_RANGE};
use super::{whole_numbers, Formula, Request, MOST_TERMS};
use crate::numeric::probe::Probe;
use crate::numeric::Mapping;
use crate::Result;

pub enum Comb {
    /// The survey now holds every tooth.
    Seen,
    /// They are many, but have this offset and stride.
    Lattice([f64; 2]),
    /// They reach this far.
    TooLong(f64),
}

/// Looks at every whole number out to twice as far as any tooth is found.
pub fn fill(f: &mut dyn Formula, survey: &mut Sighted, request: &Request) -> Result<Comb> {
    /// Runs of positive values that are shorter than this may be teeth, and more than so many are.
    const SHORT_RUN: usize = 32;
    const FEW_RUNS: usize = 8;
    /// Teeth below `exp(SLIGHT)` times the largest term are not followed.
    const SLIGHT: f64 = -50.0;
    loop {
        let (top, points) = (survey.top(), &survey.seen.0);
        let teeth: Vec<&[Probe]> = points
            .chunk_by(|a, b| survey.is_positive(a.y) == survey.is_positive(b.y))
            .filter(|run| survey.is_positive(run[0].y) && run.len() < SHORT_RUN)
            .collect();
        let lone: Vec<f64> =
            teeth.iter().filter(|run| run.len() == 1).map(|run| run[0].x).collect();
        let mut found =
            teeth.iter().copied().flatten().filter(|p| survey.log_of(p.y) > top + SLIGHT);
        let (low, high) = match (found.next(), found.next_back(), &lone[..]) {
            (Some(low), Some(high), _) if teeth.len() > FEW_RUNS || lone.len() > 1 => {
                (2.0 * low.x - high.x, 2.0 * high.x - low.x)
            }
            // One value alone on the sparse grid may be the only tooth that it met.
            (.., &[x]) if !survey.unseen(&[[x - 1.0, x + 1.0]]).is_empty() => {
                let reach = (x.abs() / 500.0).min(SHORT_RANGE / 2.0).floor();
                (x - reach, x + reach)
            }
            _ => return Ok(Comb::Seen),
        };
        let range = [low.max(request.bounds[0]), high.min(request.bounds[1])];
        if range[1] - range[0] > SHORT_RANGE {
            let farthest = teeth[teeth.len() - 1][0].x;
            if let Some(lattice) = lattice(f, survey, request)? {
                return Ok(Comb::Lattice(lattice));
            } else if range[1] - range[0] > MOST_TERMS {
                return Ok(Comb::TooLong(farthest));
            }
        }
        let unseen = survey.unseen(&[range]);
        if unseen.is_empty() {
            return Ok(Comb::Seen);
        }
        survey.seen.add(f, unseen)?;
    }
}

/// The offset and stride, if above 1, of all the positive terms.
fn lattice(
    f: &mut dyn Formula,
    survey: &mut Sighted,
    request: &Request,
) -> Result<Option<[f64; 2]>> {
    /// A stride must show in this many terms, and be short enough to be checked number by number.
    const LEAST_TERMS: usize = 32;
    const LONGEST: f64 = 65_536.0;
    let spacing = |survey: &Sighted| {
        let positive: Vec<&Probe> =
            survey.seen.0.iter().filter(|p| survey.is_positive(p.y)).collect();
        let highest = positive.iter().max_by(|a, b| a.y.total_cmp(&b.y))?.x;
        let stride = positive.iter().fold(0.0, |mut divisor: f64, p| {
            let mut rest = (p.x - highest).abs();
            while rest > 0.0 {
                (divisor, rest) = (rest, divisor % rest);
            }
            divisor
        });
        (positive.len() >= LEAST_TERMS && stride > 1.0 && stride <= LONGEST)
            .then_some([highest, stride])
    };
    let Some([highest, stride]) = spacing(survey) else { return Ok(None) };
    let [lower, upper] = request.bounds;
    survey.seen.add(
        f,
        whole_numbers((highest - stride).max(lower), (highest + stride).min(upper)).collect(),
    )?;
    Ok(spacing(survey).map(|[x, stride]| [x.rem_euclid(stride), stride]))
}

/// A formula whose argument counts strides.
pub struct Strided<'a>(pub &'a mut dyn Formula, pub [f64; 2]);

impl Mapping for Strided<'_> {
    fn evaluate(&mut self, x: &[f64]) -> Result<Vec<f64>> {
        let [offset, stride] = self.1;
        self.0.evaluate(&x.iter().map(|x| offset + stride * x).collect::<Vec<_>>())
    }
}

impl Formula for Strided<'_> {
    fn ends_between(&mut self, last: f64, next: f64) -> Result<bool> {
        let [offset, stride] = self.1;
        self.0.ends_between(offset + stride * last, offset + stride * next)
    }
}
