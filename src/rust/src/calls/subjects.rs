//! The entry point for laws that differ from subject to subject, and the plans of their samplers.
//!
//! A request's `f(x, subjects)` gives the user's function for subjects numbered from 1. A field
//! that can differ between subjects has a value for each, or one for all. Questions come as
//! `values`, each with its subject in `owners`, and NaN answers one that the engine cannot.

use std::future::Future;

use extendr_api::prelude::*;
use variates_engine::error::ensure;
use variates_engine::fit::subject::curve::Curve;
use variates_engine::fit::subject::hazard::{self, Ending, Integral};
use variates_engine::fit::subject::rising::{self, Outcome};
use variates_engine::fit::subject::{density, terms, Distribution, Probe};
use variates_engine::function::together::{together, Asker};
use variates_engine::function::{Asking, Context, Function};
use variates_engine::numeric::column::Values;
use variates_engine::Result;

use crate::arguments;
use crate::fields::{self, pack, Fields};
use crate::r;
use crate::session::{with_context, PATH};

/// The evaluations between two collections of R's young garbage, which keep that to some 15 MB.
const COLLECT_EVERY: usize = 1 << 18;

/// A number for each subject.
#[derive(Clone, Copy)]
struct Each<'a>(&'a [f64]);

impl<'a> Each<'a> {
    fn new(values: &'a Robj) -> Result<Self> {
        let values = fields::doubles(values, "subjects")?;
        ensure(!values.is_empty(), "a subject has no value")?;
        Ok(Self(values))
    }

    fn at(self, subject: usize) -> f64 {
        self.0[subject % self.0.len()]
    }
}

fn each<'a, const N: usize>(request: &'a Fields, names: [&str; N]) -> Result<[Each<'a>; N]> {
    let mut found = [Each(&[]); N];
    for (slot, name) in found.iter_mut().zip(names) {
        *slot = Each::new(request.get(name)?)?;
    }
    Ok(found)
}

/// The places of `owners`, each below `count`, in the order of their owners, and where each
/// owner's places start among them, with the end of the last.
fn sort_by_owner(owners: &[usize], count: usize) -> (Vec<usize>, Vec<usize>) {
    let mut starts = vec![0; count + 2];
    owners.iter().for_each(|&owner| starts[owner + 2] += 1);
    (2..starts.len()).for_each(|i| starts[i] += starts[i - 1]);
    let mut order = vec![0; owners.len()];
    for (place, &owner) in owners.iter().enumerate() {
        order[starts[owner + 1]] = place;
        starts[owner + 1] += 1;
    }
    starts.pop();
    (order, starts)
}

struct Questions<'a> {
    values: &'a [f64],
    order: Vec<usize>,
    starts: Vec<usize>,
}

impl<'a> Questions<'a> {
    fn new(request: &'a Fields, count: usize) -> Result<Self> {
        let values = request.doubles("values")?;
        let owners: Vec<usize> =
            request.doubles("owners")?.iter().map(|&i| (i as usize).wrapping_sub(1)).collect();
        let owned = owners.len() == values.len() && owners.iter().all(|&owner| owner < count);
        ensure(owned, "a draw has no subject")?;
        let (order, starts) = sort_by_owner(&owners, count);
        Ok(Self { values, order, starts })
    }

    /// The places and values of one subject's questions.
    fn of(&self, subject: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        let places = &self.order[self.starts[subject]..self.starts[subject + 1]];
        places.iter().map(|&place| (place, self.values[place]))
    }
}

/// The places to look at: those for all subjects, and a column of `own_hints` for each.
struct Hints<'a> {
    shared: &'a [f64],
    own: &'a [f64],
    count: usize,
}

impl<'a> Hints<'a> {
    fn new(request: &'a Fields, count: usize) -> Result<Self> {
        Ok(Self { shared: request.doubles("hints")?, own: request.doubles("own_hints")?, count })
    }

    fn of(&self, subject: usize) -> Vec<f64> {
        let own = self.own.iter().skip(subject).step_by(self.count);
        own.chain(self.shared).copied().filter(|x| x.is_finite()).collect()
    }
}

fn search<F: Future>(
    request: &Fields,
    count: usize,
    start: impl Fn(usize, Asker) -> F,
    finish: impl FnMut(usize, F::Output) -> Result<()>,
) -> Result<()> {
    let function = BySubject(r::Registered::new(request.get("f")?.clone()), Default::default());
    let draws: Vec<usize> = (0..count).collect();
    with_context(|c| together((&function, Asking::WithinMass), c, &draws, start, finish))
}

struct BySubject(r::Registered, std::sync::atomic::AtomicUsize);

impl Function for BySubject {
    fn evaluate(&self, c: &mut Context, _: Asking, x: &[&[f64]], out: &mut [f64]) -> Result<()> {
        let numbers = r::positions((0..out.len()).map(|row| c.draw(row)))?;
        let found = r::call(&self.0.get()?, &[&r::doubles(x[0])?, &numbers])?;
        let values = fields::doubles(&found, "function")?;
        ensure(values.len() == out.len(), "its function has given too few values")?;
        out.copy_from_slice(values);
        let before = self.1.fetch_add(out.len(), std::sync::atomic::Ordering::Relaxed);
        if (before + out.len()) / COLLECT_EVERY != before / COLLECT_EVERY {
            r::call_helper(c"collect_young", &[])?;
        }
        r::poll()
    }
}

/// The ending's code, the value at a fault, the end and the error. R knows the codes.
fn facts(integral: &Integral) -> [f64; 4] {
    let (code, value) = match integral.ending {
        Ending::Open => (1.0, 0.0),
        Ending::Never => (2.0, 0.0),
        Ending::Certain => (3.0, 0.0),
        Ending::Fault(value) => (4.0, value),
        Ending::Rough => (5.0, 0.0),
    };
    [code, value, integral.end, integral.error]
}

/// An integral that a law holds, as its pieces and its packed [`facts`].
fn stored_integral(stored: &Robj) -> Result<Integral> {
    let stored = Fields::new(stored)?;
    let facts = stored.packed("facts")?;
    ensure(facts.len() == 4, "its cumulative hazard has no end")?;
    let ending = match facts[0] {
        2.0 => Ending::Never,
        3.0 => Ending::Certain,
        _ => Ending::Open,
    };
    let curve = Curve::restore(&stored.packed("pieces")?)?;
    Ok(Integral { curve, ending, end: facts[2], error: facts[3] })
}

fn answer(integral: &Integral, inverse: bool, entry: f64, value: f64) -> f64 {
    let found = if inverse { integral.time(entry, value) } else { integral.amount(entry, value) };
    found.unwrap_or(f64::NAN)
}

/// Integrates each subject's hazard as far as `needed(subject)`.
fn integrate_hazards(
    request: &Fields,
    count: usize,
    needed: impl Fn(usize) -> [f64; 2],
    finish: impl FnMut(usize, Integral) -> Result<()>,
) -> Result<()> {
    let [first, last, least, most] =
        each(request, ["first_entry", "last_entry", "least_ratio", "most_ratio"])?;
    let [least_tail, scale, step] = each(request, ["least_tail", "scale", "step"])?;
    let [horizon, tolerance, patience, depth, reach] =
        each(request, ["horizon", "tol", "patience", "depth", "reach"])?;
    let (hints, breaks) = (Hints::new(request, count)?, request.doubles("breaks")?);
    ensure(step.0.iter().all(|&step| step >= 1e-5) && breaks.is_sorted(), "its search is unsound")?;
    let start = |i: usize, asker| {
        let hints = hints.of(i);
        let settings = hazard::Request {
            entries: [first.at(i), last.at(i)],
            ratios: [least.at(i), most.at(i)],
            horizon: horizon.at(i),
            tolerance: tolerance.at(i),
            least_tail: least_tail.at(i),
            needed: needed(i),
            patience: patience.at(i) as usize,
            scale: scale.at(i),
            depth: depth.at(i),
            reach: reach.at(i),
            step: step.at(i),
            breaks,
            hints: &[],
        };
        async move { hazard::integrate(asker, hazard::Request { hints: &hints, ..settings }).await }
    };
    search(request, count, start, finish)
}

/// For each subject, its pieces and its facts.
fn whole_hazards(request: &Fields, count: usize) -> Result<Robj> {
    let [needed] = each(request, ["needed"])?;
    let mut found = vec![Robj::default(); count];
    let keep = |i: usize, integral: Integral| {
        found[i] = r::list(&[pack(&integral.curve.store())?, pack(&facts(&integral))?])?;
        Ok(())
    };
    integrate_hazards(request, count, |i| [needed.at(i), 0.0], keep)?;
    r::list(&found)
}

/// The answers, and the first question that has none followed by its subject's facts.
fn ask_hazards(request: &Fields, count: usize) -> Result<Robj> {
    let (questions, inverse) = (Questions::new(request, count)?, request.flag("inverse"));
    let [entry] = each(request, ["first_entry"])?;
    let needed = |i| {
        let most = questions.of(i).map(|(_, value)| value).fold(0.0, f64::max);
        if inverse {
            [most, 0.0]
        } else {
            [-1.0, most]
        }
    };
    let (mut answers, mut failure) = (vec![0.0; questions.values.len()], Vec::new());
    let keep = |i, integral: Integral| {
        for (place, value) in questions.of(i) {
            answers[place] = answer(&integral, inverse, entry.at(i), value);
            let number = place as f64 + 1.0;
            if answers[place].is_nan() && failure.first().is_none_or(|&first| number < first) {
                failure = [number].into_iter().chain(facts(&integral)).collect();
            }
        }
        Ok(())
    };
    integrate_hazards(request, count, needed, keep)?;
    r::list(&[r::doubles(&answers)?, r::doubles(&failure)?])
}

/// Here each question has its own `entries`.
fn ask_integrals(request: &Fields, count: usize) -> Result<Robj> {
    let (questions, inverse) = (Questions::new(request, count)?, request.flag("inverse"));
    let [entries] = each(request, ["entries"])?;
    let mut answers = vec![f64::NAN; questions.values.len()];
    for (i, stored) in request.list("integrals")?.iter().enumerate().take(count) {
        if questions.of(i).next().is_some() {
            let integral = stored_integral(stored)?;
            for (place, value) in questions.of(i) {
                answers[place] = answer(&integral, inverse, entries.at(place), value);
            }
        }
    }
    r::doubles(&answers)
}

/// For each subject the point found, 0 if all is well or 1 at a NaN or 2 at a fall, and then the
/// function's value there.
fn roots(request: &Fields, count: usize) -> Result<Robj> {
    let [target, close, slack, lower, at_lower, upper, guess, stride] = each(
        request,
        ["target", "close", "slack", "lower", "at_lower", "upper", "guess", "stride"],
    )?;
    let bounded = (0..count).all(|i| lower.at(i) <= upper.at(i) && stride.at(i) > 0.0);
    ensure(bounded, "its bounds are out of order")?;
    let start = |i, asker| {
        let problem = rising::Problem {
            target: target.at(i),
            close: close.at(i),
            slack: slack.at(i),
            lower: Probe { x: lower.at(i), y: at_lower.at(i) },
            upper: upper.at(i),
            guess: guess.at(i),
            stride: stride.at(i),
        };
        rising::solve(asker, problem)
    };
    let mut found = [(); 3].map(|()| vec![0.0; count]);
    search(request, count, start, |i, outcome| {
        [found[0][i], found[1][i], found[2][i]] = match outcome {
            Outcome::Found(x) => [x, 0.0, 0.0],
            Outcome::Undefined(p) => [p.x, 1.0, p.y],
            Outcome::Falls(p) => [p.x, 2.0, p.y],
        };
        Ok(())
    })?;
    r::list(&[r::doubles(&found[0])?, r::doubles(&found[1])?, r::doubles(&found[2])?])
}

/// Answers the `question`, with levels as `levels_at()` in R has them.
fn ask_distributions<D: Distribution, F: Future<Output = Option<D>>>(
    request: &Fields,
    count: usize,
    start: impl Fn(usize, Asker) -> F,
) -> Result<Robj> {
    let (questions, question) = (Questions::new(request, count)?, request.text("question")?);
    let mut answers = vec![f64::NAN; questions.values.len()];
    search(request, count, start, |i, found| {
        let Some(law) = found else { return Ok(()) };
        for (place, value) in questions.of(i) {
            answers[place] = match question {
                "quantile" => law.quantile(value).unwrap_or(f64::NAN),
                "cdf" => match law.tails(value) {
                    [below, above] if above < below => -above,
                    [below, _] => below,
                },
                _ => law.log_mass(),
            };
        }
        Ok(())
    })?;
    r::doubles(&answers)
}

/// For a "density", a "pmf" or a "ratio".
fn ask_laws(request: &Fields, count: usize, task: &str) -> Result<Robj> {
    let [lower, upper, step] = each(request, ["lower", "upper", "step"])?;
    ensure(step.0.iter().all(|&step| step >= 1e-5), "its search is unsound")?;
    let (log, cliffs) = (request.flag("log"), request.flag("cliffs"));
    let hints = &Hints::new(request, count)?;
    if task == "density" {
        let tolerance = request.number("tol")?;
        return ask_distributions(request, count, |i, asker| async move {
            let (bounds, step, hints) = ([lower.at(i), upper.at(i)], step.at(i), &hints.of(i));
            let settings = density::Request { bounds, log, tolerance, step, cliffs, hints };
            density::integrate(asker, settings).await
        });
    }
    let reach = request.number("reach")?;
    ask_distributions(request, count, |i, asker| async move {
        let (bounds, step, hints) = ([lower.at(i), upper.at(i)], step.at(i), &hints.of(i));
        let settings = terms::Request { bounds, log, reach, step, cliffs, hints };
        match task {
            "pmf" => terms::list(asker, settings).await,
            _ => terms::multiply(asker, settings).await,
        }
    })
}

fn values(fields: &Fields, name: &str) -> Result<Values> {
    arguments::values(fields.get(name)?.into(), name)
}

/// The places, from 1, of the least and the greatest of some doubles.
fn extremes(request: &Fields) -> Result<[f64; 2]> {
    // Searching by runs lets the comparisons be made several at once.
    const RUN: usize = 64;
    let (ends, all) = (values(request, "values")?.extent(PATH.get()).0, request.doubles("values")?);
    let place = |end: f64| {
        let holds = |run: &[f64]| run.iter().fold(false, |any, &x| any | (x == end));
        let start = all.chunks(RUN).position(holds)? * RUN;
        all[start..].iter().position(|&x| x == end).map(|i| (start + i + 1) as f64)
    };
    Ok(ends.map(|end| place(end).unwrap_or(1.0)))
}

#[extendr]
fn subjects(request: Robj) -> Robj {
    r::entry(|| {
        let request = &Fields::new(&request)?;
        let count = request.number("count").unwrap_or(0.0) as usize;
        match request.text("task")? {
            "range" => r::doubles(&values(request, "values")?.extent(PATH.get()).0),
            "extremes" => r::doubles(&extremes(request)?),
            "whole hazards" => whole_hazards(request, count),
            "hazards" => ask_hazards(request, count),
            "integrals" => ask_integrals(request, count),
            "roots" => roots(request, count),
            task => ask_laws(request, count, task),
        }
    })
}

pub fn groups(plan: &Fields) -> Result<Values> {
    values(plan, "groups")
}

extendr_module! {
    mod subjects;
    fn subjects;
}
