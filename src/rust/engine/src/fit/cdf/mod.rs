//! From a cdf, known only as a function, to a table of its inverse.
//!
//! [`survey`] finds the range over which the cdf rises and its levels at the two ends. Between them
//! it is rescaled to run from 0 to 1, and tabulated: value by value if it lives on the [`whole`]
//! numbers, else by polynomials. [`ends`] then tells the support from mere rounding.

mod ends;
mod survey;
mod whole;

use crate::error::Short;
use crate::fit::table::{self, Accuracy, Measured, Table};
use crate::numeric::float::ulp;
use crate::numeric::level::Level;
use crate::numeric::limit::{Limit, Traits};
use crate::numeric::noise::{GROWTH, LOOSEST_DEFAULT};
use crate::numeric::probe::{is_round, Probe};
use crate::numeric::Mapping;
use crate::Result;
use survey::Rise;

/// The most points at which a table evaluates the cdf, and one that solves for each value.
const BUDGETS: [usize; 2] = [2_000_000, 40_000];
/// Atoms that hold all but this much of the mass make a law discrete.
const UNCOUNTED: f64 = 1e-9;

pub struct Request<'a> {
    pub bounds: [f64; 2],
    pub breaks: &'a [f64],
    /// The u-error aimed at.
    pub tolerance: f64,
    pub traits: Traits,
    /// Whether the lower bound cuts a law that is known to start before it.
    pub raised: bool,
}

pub struct Prepared {
    pub table: Table,
    /// A finite range that holds the mass, and the function's values at its ends.
    pub reach: [f64; 2],
    pub levels: [f64; 2],
    pub support: [f64; 2],
    /// `None` if there are too many to list.
    pub atoms: Option<Vec<f64>>,
    /// The mass of the atoms, which is 1 for a discrete law.
    pub atom_mass: f64,
    /// Whether the law is that of the function at `floor(x)`.
    pub whole: bool,
    /// What most limits the accuracy.
    pub limit: Limit,
    /// The size of the function's own noise, or zero if none was met.
    pub noise: f64,
    pub evaluations: usize,
}

pub enum Outcome {
    Prepared(Box<Prepared>),
    /// The function rises by only this much between the bounds, too little against its rounding.
    TooFewDigits(f64),
}

/// The user's function, rescaled to run from 0 to 1 over its reach.
struct Rescaled<'a> {
    function: &'a mut dyn Mapping,
    survey: &'a Rise,
    evaluations: usize,
}

impl Mapping for Rescaled<'_> {
    fn evaluate(&mut self, x: &[f64]) -> Result<Vec<f64>> {
        let Rise { reach: [from, to], levels: [low, high], .. } = *self.survey;
        let inside: Vec<f64> = x.iter().copied().filter(|x| (from..to).contains(x)).collect();
        self.evaluations += inside.len();
        let values = self.function.evaluate(&inside)?;
        let mut values = values.into_iter().map(|y| ((y - low) / (high - low)).clamp(0.0, 1.0));
        let value = |x: &f64| (from..to).contains(x).then(|| values.next()).flatten();
        Ok(x.iter().map(value).zip(x).map(|(y, &x)| y.unwrap_or(f64::from(x >= to))).collect())
    }
}

/// Comes as near the tolerance as the function allows. `below` is the same function for points
/// under the lower bound, where it gives NaN for any failure.
pub fn prepare(
    function: &mut dyn Mapping,
    below: &mut dyn Mapping,
    request: &Request,
) -> Result<Outcome> {
    let (survey, mut limit) = survey::survey(function, below, request)?;
    let (tolerance, [low, high]) = (request.tolerance, survey.levels);
    // The step that the function's last digit makes in the rescaled cdf.
    let quantum = ulp(high.next_down()) / (high - low);
    if quantum.is_nan() || 16.0 * quantum > tolerance.max(LOOSEST_DEFAULT) {
        return Ok(Outcome::TooFewDigits(high - low));
    }
    let mut cdf = Rescaled { function, survey: &survey, evaluations: 0 };
    let mut marks = ends::marks(&mut cdf)?;
    let whole = whole::tabulate(&mut cdf, &mut marks)?;
    let is_whole = whole.is_some();
    let (mut table, atoms, atom_mass, noise) = match whole {
        Some((table, atoms)) => (table, atoms, 1.0, 0.0),
        None => {
            let mut measured = tabulate(&mut cdf, request, quantum, limit.error)?;
            let (atoms, atom_mass) = atoms(&mut cdf, &mut measured, request.traits)?;
            let Measured { table, noise, exhausted, .. } = measured;
            limit.add(table.u_error, || match exhausted {
                Some(x) => {
                    format!("has more steps than set-up can follow, as near x = {}", Short(x))
                }
                None if noise.y > LOOSEST_DEFAULT => {
                    format!("decreases or is coarsely rounded near x = {}", Short(noise.x))
                }
                None if noise.y > 16.0 * quantum => {
                    format!("is noisy or coarsely rounded near x = {}", Short(noise.x))
                }
                None => format!("rises by only {}, which leaves few digits", Short(high - low)),
            });
            (table, Some(atoms), atom_mass, noise.y)
        }
    };
    limit.add(quantum, || format!("rises by only {}, which leaves few digits", Short(high - low)));
    table.u_error = limit.error;
    Ok(Outcome::Prepared(Box::new(Prepared {
        table,
        reach: survey.reach,
        levels: survey.levels,
        support: ends::support(&marks, survey.reach, request.bounds, noise),
        atoms,
        atom_mass,
        whole: is_whole,
        limit,
        noise,
        evaluations: survey.probes.len() + cdf.evaluations,
    })))
}

/// `spent` is the error that the ends of the cdf already have.
fn tabulate(cdf: &mut Rescaled, request: &Request, quantum: f64, spent: f64) -> Result<Measured> {
    let tolerance = request.tolerance;
    let breaks = request.breaks.iter().flat_map(|&x| [x.next_down(), x]);
    let knots: Vec<f64> = cdf.survey.probes.iter().map(|p| p.x).chain(breaks).collect();
    let settings = table::Request {
        support: cdf.survey.reach,
        knots: &knots,
        // A cdf near 1 has no digits for a tail below some hundred steps of the doubles.
        accuracy: Accuracy {
            absolute: (tolerance - spent).max(tolerance / 4.0).max(16.0 * quantum),
            relative: 1e-6,
            floor: (tolerance / 1000.0).max(2e-14).max(32.0 * quantum),
        },
        budget: BUDGETS[usize::from(request.traits.solves)],
        leave_rough: false,
        least_tail: 0.0,
    };
    let mut levels = |x: &[f64]| -> Result<Vec<f64>> {
        Ok(cdf.evaluate(x)?.into_iter().map(|p| Level::of(p).0).collect())
    };
    table::build_within_noise(&mut levels, &settings, request.traits)
}

/// The places and the whole mass of the jumps that are atoms. Those that are rounding are added to
/// the table's error instead.
fn atoms(cdf: &mut Rescaled, measured: &mut Measured, traits: Traits) -> Result<(Vec<f64>, f64)> {
    let mut jumps = std::mem::take(&mut measured.jumps);
    // Below this a jump may be a few steps of the cdf's last digit.
    jumps.retain(|jump| jump.y > 1e-12);
    // A steep cdf also jumps between doubles, but then the next step is much the same.
    let x: Vec<f64> = jumps.iter().flat_map(|jump| [jump.x, jump.x.next_up()]).collect();
    let values = cdf.evaluate(&x)?;
    let mut next_steps = values.chunks(2).map(|pair| pair[1] - pair[0]);
    jumps.retain(|jump| next_steps.next().is_some_and(|step| step < jump.y / 1000.0));

    // People put atoms at round numbers. Rounding puts its steps anywhere, and they grow little by
    // little out of the noise.
    let mut by_size: Vec<Probe> = jumps.iter().copied().filter(|j| !is_round(j.x)).collect();
    by_size.sort_by(|a, b| a.y.total_cmp(&b.y));
    let of_solver = if traits.solves { LOOSEST_DEFAULT / 4.0 } else { 0.0 };
    for jump in by_size {
        if jump.y > measured.noise.y && jump.y <= of_solver.max(GROWTH * measured.noise.y) {
            measured.noise = jump;
            measured.table.u_error = measured.table.u_error.max(3.0 * jump.y);
        }
    }
    // Much of a solver's error is smooth, and shows only where it jumps.
    if traits.solves {
        let unseen = (4.0 * measured.noise.y).min(0.9 * LOOSEST_DEFAULT);
        measured.table.u_error = measured.table.u_error.max(unseen);
    }
    jumps.retain(|jump| jump.y > measured.noise.y || is_round(jump.x));

    if jumps.iter().map(|jump| jump.y).sum::<f64>() > 1.0 - UNCOUNTED {
        // Steps too small to have been followed are left to the search, which finds them exactly.
        for row in measured.table.rows.iter_mut().filter(|row| row.0[2] != 0.0) {
            row.0[1] = f64::NAN;
        }
        return Ok((jumps.iter().map(|jump| jump.x).collect(), 1.0));
    }
    // In a law that is not discrete, an atom too small to show in any sample is not called one.
    jumps.retain(|jump| jump.y > 1e-6);
    Ok((jumps.iter().map(|jump| jump.x).collect(), jumps.iter().map(|jump| jump.y).sum()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn prepared(f: impl Fn(f64) -> f64 + Copy, bounds: [f64; 2]) -> Prepared {
        let batch = || move |x: &[f64]| Ok(x.iter().map(|&x| f(x)).collect());
        let request = Request {
            bounds,
            breaks: &[],
            tolerance: 1e-10,
            traits: Traits::default(),
            raised: false,
        };
        match prepare(&mut batch(), &mut batch(), &request).unwrap() {
            Outcome::Prepared(law) => *law,
            Outcome::TooFewDigits(rise) => panic!("rises by {rise}"),
        }
    }

    fn largest_error(table: &Table, cdf: impl Fn(f64) -> f64) -> f64 {
        let tails = (10..40).flat_map(|k| [0.5f64.powi(k), 1.0 - 0.5f64.powi(k)]);
        let errors = (1..5000).map(|i| f64::from(i) / 5000.0).chain(tails).map(|u| {
            let row = table.rows[table.edges.partition_point(|&edge| edge < u)];
            (cdf(row.at::<false>(u)) - u).abs()
        });
        errors.fold(0.0, f64::max)
    }

    #[test]
    fn stops_where_the_law_has_ended() {
        let logistic = |x: f64| 1.0 / (1.0 + (-x).exp());
        let f = |x: f64| if x.abs() > 100.0 { 0.3 } else { logistic(x) };
        let law = prepared(f, [f64::NEG_INFINITY, f64::INFINITY]);
        assert!(largest_error(&law.table, logistic) <= law.table.u_error);
        assert!(law.table.u_error <= 1e-10);
    }

    #[test]
    fn owns_up_to_rounding_that_ends_in_steps() {
        let law = prepared(|x| 1.0 - (1.0 + (-x).exp_m1()).powf(0.3), [0.0, f64::INFINITY]);
        let error = largest_error(&law.table, |x| -(-0.3 * x).exp_m1());
        assert!(1e-6 < error && error <= law.table.u_error && law.table.u_error < 1e-4);
        assert_eq!(law.atom_mass, 0.0);
    }

    #[test]
    fn lists_whole_numbers_from_an_atom_on_the_bound() {
        let steps = |x: f64| if x < 0.0 { f64::NAN } else { [0.5, 0.8, 1.0][x as usize] };
        let law = prepared(steps, [0.0, 2.0]);
        assert!(law.whole && law.levels == [0.0, 1.0]);
        assert_eq!(law.atoms, Some(vec![0.0, 1.0, 2.0]));
    }
}
