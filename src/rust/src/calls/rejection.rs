//! The entry points of acceptance-rejection.

use std::sync::Arc;

use extendr_api::prelude::*;
use variates_engine::core::uniform::Source;
use variates_engine::core::{downcast, Law, Nature};
use variates_engine::draw::rejection::ratio::Ratio;
use variates_engine::draw::rejection::refusal::{self, Given};
use variates_engine::draw::rejection::target::{Form, Target};
use variates_engine::draw::rejection::trials::{self, Ending, Trials};
use variates_engine::draw::rejection::{bound, envelope};
use variates_engine::draw::Cell;
use variates_engine::function::{restarting, Asking, Context, Function};
use variates_engine::laws::combined::Mixture;
use variates_engine::numeric::simd::Path;
use variates_engine::{Error, Result};

use crate::arguments::Uniforms;
use crate::calls::drawing::{numbers, ready, Writer};
use crate::function::UserFunction;
use crate::generator::Generator;
use crate::r::{self, View};
use crate::read;
use crate::record::{damaged, Record};
use crate::session::{with_context, Session, PATH};

/// A mixture of more components is searched only as a whole.
const MOST_PARTS: usize = 64;
/// A discrete law with more values is searched like any other function of whole numbers.
const MOST_POINTS: f64 = 1e5;
/// The trials between two collections of R's garbage. One costs as much as 2e5 trials, and a short
/// formula leaves some 50 MB behind in these.
const COLLECT_EVERY: usize = 3 << 19;

/// The target that `engine_pair()` describes in R.
struct Aim {
    function: Option<Arc<dyn Function>>,
    law: Option<Arc<dyn Law>>,
    log: bool,
    /// NaN where the user gave none.
    bounds: [f64; 2],
}

impl Aim {
    fn new(request: Record) -> Result<Self> {
        Ok(Self {
            function: request.find("target").map(UserFunction::plain).transpose()?,
            law: request.find("law").map(read::resolved).transpose()?,
            log: request.flag("log"),
            bounds: request.array("bounds").unwrap_or([f64::NAN; 2]),
        })
    }

    /// `None` if the proposal is to stand for it.
    fn target(&self) -> Option<Target<'_>> {
        let [lower, upper] = self.bounds;
        Some(match &self.function {
            Some(function) => Target {
                form: Form::Function { function: &**function, log: self.log },
                bounds: [lower.max(f64::NEG_INFINITY), upper.min(f64::INFINITY)],
            },
            None => self
                .law
                .as_deref()
                .map(|law| Target { form: Form::Law(law), bounds: law.ends(0) })?,
        })
    }
}

/// Where laws have detail: the simple laws inside them, and the points of their lists and tables.
#[derive(Default)]
struct Details {
    parts: Vec<Arc<dyn Law>>,
    points: Vec<f64>,
}

impl Details {
    fn add(&mut self, law: &Arc<dyn Law>, context: &mut Context) -> Result<()> {
        if law.shape().nature == Nature::Discrete && law.shape().gaps {
            self.points.extend(law.atoms(context, MOST_POINTS)?.unwrap_or_default());
        }
        let rows =
            law.kept_table(context)?.iter().flat_map(|table| &table.rows).collect::<Vec<_>>();
        self.points.extend(rows.iter().map(|row| row.0[1]).filter(|x| x.is_finite()));
        match downcast::<Mixture>(&**law).map(|mixture| mixture.parts(0)) {
            Some(parts) if parts.len() <= MOST_PARTS => {
                return parts.iter().try_for_each(|(_, part)| self.add(part, context))
            }
            _ => self.parts.push(law.clone()),
        }
        Ok(())
    }
}

/// The trials allowed, and whether `max_trials` sets that limit, rather than the pool `u`.
fn trial_limit(request: Record) -> Result<(f64, bool)> {
    let pool = request.find("source").and_then(|source| source.field("u").given());
    let pool = pool.map_or(f64::INFINITY, |u| (u.count() / 2) as f64);
    let most = request.number("max_trials")?;
    Ok((most.min(pool), most < pool || pool == f64::INFINITY))
}

/// R's generator, remembering its states around the last batch so as to give back the unused part.
struct Rewinding<'a> {
    generator: &'a Generator,
    before: Vec<i32>,
    after: Vec<i32>,
}

impl Source for Rewinding<'_> {
    fn fill(&mut self, path: Path, out: &mut [f64]) -> Result<()> {
        self.before = self.generator.snapshot()?;
        self.generator.fill(path, out)?;
        self.after = self.generator.snapshot()?;
        Ok(())
    }
}

impl Rewinding<'_> {
    /// If the user's function has drawn since, going back would hand out its numbers again.
    fn keep_only(&mut self, path: Path, count: usize) -> Result<()> {
        if self.generator.snapshot()? == self.after {
            self.generator.restore(&self.before)?;
            self.generator.fill(path, &mut vec![0.0; count])?;
        }
        self.generator.publish()
    }
}

struct Run<'a> {
    trials: Trials<'a>,
    session: Session<'a>,
    uniforms: &'a Uniforms,
    details: bool,
    outcome: (Ending, trials::Record),
}

impl Writer for Run<'_> {
    fn write<T: Cell>(&mut self, out: &mut [T]) -> Result<()> {
        let (generator, path) = (self.session.generator, PATH.get());
        let context = &mut Context::new(path, &mut self.session);
        if let Some(source) = self.uniforms.seekable()? {
            self.outcome = self.trials.run(context, &mut *source.at(0), self.details, out)?;
        } else if !out.is_empty() {
            self.trials.may_overdraw = generator.rewindable()?.is_some();
            let mut source = Rewinding { generator, before: Vec::new(), after: Vec::new() };
            self.outcome = self.trials.run(context, &mut source, self.details, out)?;
            if let Some(used) = self.outcome.1.used_of_last {
                source.keep_only(path, 2 * used)?;
            }
        }
        // The draws of a run that failed are never returned, but they are looked at.
        let rest = &mut out[self.outcome.1.accepted..];
        rest.chunks_mut(1024)
            .for_each(|cells| _ = T::store(path, &[0.0; 1024][..cells.len()], cells));
        Ok(())
    }
}

/// Returns the draws, or else the proposal at which the bound failed; then the number of trials, the
/// trials of each draw, and the trace row by row.
#[extendr]
fn reject(request: Robj) -> Robj {
    r::entry(|| {
        let request = Record(View::from(&request));
        let (n, proposal) = (request.number("n")?, request.0.field("proposal"));
        let ready = ready(proposal, true, n)?;
        let (aim, proposal) = (Aim::new(request)?, &*read::resolved(proposal)?);
        let (bound, reach) = (request.number("c")?, request.array("reach")?);
        let target = aim.target().filter(|_| !request.flag("exact"));
        let progress = request.find("progress").map(|show| {
            move |count: f64| r::call(&show.to_robj(), &[&r::doubles(&[count])?]).map(drop)
        });
        let (most_trials, is_own_limit) = trial_limit(request)?;
        let uniforms = &Uniforms::new(&request.0.field("source").to_robj())?;
        let generator = &Generator::default();
        let mut run = Run {
            trials: Trials {
                proposal: &*ready.sampler,
                ratio: target.map(|target| Ratio { target, proposal, bound, reach }),
                progress: progress.as_ref().map(|show| show as _),
                most_trials,
                may_overdraw: true,
            },
            session: Session::new(generator, COLLECT_EVERY),
            uniforms,
            details: request.flag("details"),
            outcome: (Ending::Complete, trials::Record::default()),
        };
        let stream = uniforms.is_generator().then_some(generator);
        let x = numbers(&ready.storage, stream, n as usize, &mut run)?;
        let (ending, record) = run.outcome;
        let (x, failure) = match ending {
            Ending::Complete => (x, Robj::default()),
            Ending::BadRatio { y, ratio } if ratio > 0.0 => (Robj::default(), r::doubles(&[y])?),
            Ending::BadRatio { y, ratio } => return Err(refusal::invalid(y, ratio)),
            Ending::Hopeless => {
                return Err(refusal::too_few_trials(
                    &record,
                    n,
                    is_own_limit.then_some(most_trials),
                ))
            }
        };
        record!(x: x, failure: failure, trials: record.trials as f64, per_draw: &record.trials_per_draw[..], trace: record.trace.as_flattened())
    })
}

/// Returns the bound `c`, on the target's scale, and the `reach` within which the target has mass.
#[extendr]
fn find_bound(request: Robj) -> Robj {
    r::entry(|| {
        let request = Record(View::from(&request));
        let (aim, proposal) = (Aim::new(request)?, request.0.field("proposal"));
        let target = aim.target().ok_or_else(|| damaged("target"))?;
        let mut details = Details { points: request.doubles("hints")?, parts: Vec::new() };
        let resolved = read::resolved(proposal)?;
        with_context(|context| details.add(&resolved, context))?;
        // The numbers of labels are positions, which mean nothing to any other law.
        let labelled = !proposal.field("labels").is_null();
        // Listed values are all there is to a function's support, unless bounds say there is more.
        let unbounded = aim.law.is_some() || aim.bounds.iter().all(|bound| bound.is_nan());
        let listed = match proposal.field("kind").text() {
            Some("discrete") => proposal.field("origin").is_null(),
            Some("sum" | "random_sum" | "transform") => {
                resolved.shape().nature == Nature::Discrete && resolved.shape().gaps
            }
            _ => false,
        };
        let (mut bounds, own) = (resolved.ends(0), proposal.field("points").to_vec()?);
        for point in own.into_iter().flatten() {
            details.points.push(point);
            bounds = [bounds[0].min(point), bounds[1].max(point)];
        }
        if let Some(law) = aim.law.as_ref().filter(|_| !labelled) {
            with_context(|context| details.add(law, context))?;
            bounds = law.ends(0);
        } else if !labelled {
            bounds = [0, 1].map(|i| if aim.bounds[i].is_nan() { bounds[i] } else { aim.bounds[i] });
        }
        let given = Given { bound: request.number("c").ok(), log: request.flag("log_bound") };
        let search = bound::Request {
            target,
            proposal: &*resolved,
            bounds,
            listed: labelled || (listed && unbounded),
            parts: &details.parts,
            hints: &details.points,
            log_bound: given.log_bound().unwrap_or(f64::NEG_INFINITY),
        };
        let found = with_context(|context| restarting(|| bound::find(context, &search)))?;
        let settled = given.settle(found, request.flag("failed"), |y| {
            let name = r::call(&request.0.field("show").to_robj(), &[&r::doubles(&[y])?])?;
            Ok(name.as_str().unwrap_or_default().into())
        })?;
        if let (most_trials, true) = trial_limit(request)? {
            given.check_prospects(&settled, request.number("n")?, most_trials)?;
        }
        let bound = match target.is_log() {
            true => settled.log_bound,
            false => given.bound.unwrap_or(settled.log_bound.exp()),
        };
        if !bound.is_finite() {
            return Err(Error::Input(
                "The bound `c` overflows. Give the logarithm of `target`, with `log = TRUE`."
                    .into(),
            ));
        }
        record!(c: bound, reach: &settled.reach[..])
    })
}

/// Returns the knots and areas of steps that cover the law's density, or NULL.
#[extendr]
fn step_envelope(law: Robj) -> Robj {
    r::entry(|| {
        let mut details = Details::default();
        let table = Record::from(&law).table("table")?;
        details.points.extend(
            table
                .iter()
                .flat_map(|table| &table.rows)
                .map(|row| row.0[1])
                .filter(|x| x.is_finite()),
        );
        let law = read::law(&law)?;
        match with_context(|context| envelope::steps(&*law, context, &details.points))? {
            Some(steps) => record!(knots: &steps.knots[..], areas: &steps.areas[..]),
            None => Ok(Robj::default()),
        }
    })
}

#[extendr]
fn target_values(request: Robj) -> Robj {
    r::entry(|| {
        let request = Record(View::from(&request));
        let (aim, y) = (Aim::new(request)?, request.doubles("y")?);
        let (target, mut values) = (aim.target().ok_or_else(|| damaged("target"))?, y.clone());
        with_context(|context| target.values(context, Asking::ForDraws, &y, &mut values))?;
        r::doubles(&values)
    })
}

extendr_module! {
    mod rejection;
    fn reject;
    fn find_bound;
    fn step_envelope;
    fn target_values;
}
