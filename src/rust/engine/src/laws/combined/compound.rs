//! A family whose parameters are themselves drawn, afresh for each draw.
//!
//! With one such parameter, each answer is the mean of the family's answer over that parameter's
//! law: a sum over its atoms, or an integral over its quantiles.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use crate::core::moments::{of_quantiles, of_weights};
use crate::core::quantile::whole_numbers_reached;
use crate::core::sampler::MOST_UNIFORMS;
use crate::core::{by_nearer_tail, complete, downcast, no_cdf, resolve, Cdf, Sampler, ROUGH_FLOOR};
use crate::core::{inverse_sampler, Law, Moments, Nature, Purpose, Shape, Tails, SEARCH_COST};
use crate::error::ensure;
use crate::function::{Context, Question};
use crate::laws::Listed;
use crate::numeric::column::{checked_period, common_period, Draws, Values};
use crate::numeric::float::sort_unique;
use crate::numeric::probability::{log_if, Scale};
use crate::numeric::quadrature::LOBATTO_7 as RULE;
use crate::{Error, Result};

/// A parameter with up to this many values is summed over.
const MOST_ATOMS: f64 = 1e6;
/// The error allowed in one panel, relative to the whole integral.
const TOLERANCE: f64 = 1e-12;
/// The tail of a parameter that is left out of the integral, at log odds of 256.
const REACH: f64 = 1e-110;
/// Panels for one point: a hundred times what a smooth integrand takes.
const BUDGET: usize = 4000;
/// The parameter's values are kept for so many draws, and so many for each: about 10 MB at most.
const MOST_KEPT: [usize; 2] = [16, 28_000];

/// The parameter's quantiles, by the bits of their log odds.
type Nodes = HashMap<u64, f64>;

/// A family that becomes a law once its random parameters have values.
pub trait Conditional: Send + Sync {
    /// Their laws, in the order of their uniforms.
    fn parameters(&self) -> Vec<Arc<dyn Law>>;

    /// The same family with other laws for them.
    fn with_parameters(&self, laws: Vec<Arc<dyn Law>>) -> Result<Box<dyn Conditional>>;

    /// That of the law for any values of them.
    fn shape(&self) -> Shape;

    /// Bounds on a draw's value, whatever theirs.
    fn ends(&self, draw: usize) -> [f64; 2];

    /// The law for a block, given each parameter's values for its rows. Its draws count from zero.
    fn given(&self, context: &mut Context, drawn: Vec<Vec<f64>>) -> Result<Arc<dyn Law>>;

    /// The mean and variance of a draw for a value of the only parameter, if there is a formula.
    fn moments(&self, _draw: usize, _value: f64) -> Option<[f64; 2]> {
        None
    }
}

pub struct Compound {
    family: Box<dyn Conditional>,
    parameters: Vec<Arc<dyn Law>>,
    shape: Shape,
    /// By draw. A table or a search asks for the same nodes in hundreds of calls.
    nodes: Mutex<HashMap<usize, Nodes>>,
}

impl Compound {
    pub fn new(family: Box<dyn Conditional>) -> Result<Self> {
        let (own, parameters) = (family.shape(), family.parameters());
        let shapes = || parameters.iter().map(|law| law.shape());
        let shape = Shape {
            cdf: match &parameters[..] {
                [only] => only.shape().cdf,
                _ => Cdf::Absent,
            },
            tails: Tails::Rough,
            period: checked_period([
                own.period,
                common_period(shapes().map(|shape| shape.period)),
            ])?,
            periodic: own.periodic && shapes().all(|shape| shape.periodic),
            uniforms: shapes().fold(1, |sum: usize, shape| sum.saturating_add(shape.uniforms)),
            cost: SEARCH_COST,
            ..own
        };
        Ok(Self { family, parameters, shape, nodes: Mutex::default() })
    }

    fn only_parameter(&self) -> Result<&dyn Law> {
        match &self.parameters[..] {
            [law] => Ok(&**law),
            _ => Err(no_cdf("it is a family with several laws as parameters")),
        }
    }

    /// The parameter's values and their probabilities, if it has few enough.
    fn parameter_atoms(&self, context: &mut Context) -> Result<Option<(Vec<f64>, Vec<f64>)>> {
        let law = self.only_parameter()?;
        let atoms = if law.shape().nature == Nature::Discrete {
            law.atoms(context, MOST_ATOMS)?
        } else {
            None
        };
        let Some(atoms) = atoms else { return Ok(None) };
        let mut weights = vec![1.0; atoms.len()];
        if atoms.len() > 1 {
            law.mass(context, &atoms, false, &mut weights)?;
        }
        Ok(Some((atoms, weights)))
    }

    /// The values, with their probabilities, that the atoms of the parameter leave no spread around.
    fn points(&self, context: &mut Context) -> Result<Vec<[f64; 2]>> {
        if self.shape.nature == Nature::Continuous {
            return Ok(Vec::new());
        }
        let law = self.only_parameter()?;
        let atoms = law.atoms(context, MOST_ATOMS)?;
        let atoms = atoms.ok_or_else(|| no_cdf("its parameter has too many values to list"))?;
        if atoms.is_empty() {
            return Ok(Vec::new());
        }
        let mut masses = vec![0.0; atoms.len()];
        law.mass(context, &atoms, false, &mut masses)?;
        let members = self.family.given(context, vec![atoms])?;
        let ends = masses.into_iter().enumerate().map(|(k, mass)| (members.ends(k), mass));
        Ok(ends.filter(|([a, b], _)| a == b).map(|([x, _], mass)| [x, mass]).collect())
    }

    /// The family's answer at `x` for each value of the parameter. Its cdf comes second, since that
    /// shows a narrow peak of the density from afar.
    fn answers(
        &self,
        context: &mut Context,
        values: Vec<f64>,
        question: Question,
        x: f64,
    ) -> Result<[Vec<f64>; 2]> {
        let x = vec![x; values.len()];
        let member = self.family.given(context, vec![values])?;
        let context = &mut context.with(Draws::From(0));
        let mut answers = [(); 2].map(|()| vec![0.0; x.len()]);
        if let Question::Cdf(scale) = question {
            member.cdf(context, &x, scale, &mut answers[0])?;
        } else {
            member.density(context, &x, false, &mut answers[0])?;
            member.cdf(context, &x, Scale::LOWER, &mut answers[1])?;
        }
        Ok(answers)
    }

    /// The mean answer at each point, for a `question` that is not in logarithms.
    fn mean_answers(
        &self,
        context: &mut Context,
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        let Shape { period, periodic, .. } = self.only_parameter()?.shape();
        let own = |row: usize, context: &Context| {
            context.draw(row) % if periodic { period } else { usize::MAX }
        };
        // Rows whose parameter has the same law share its values.
        let mut rows: Vec<(usize, usize)> =
            (0..x.len()).map(|row| (own(row, context), row)).collect();
        rows.sort_unstable();
        for alike in rows.chunk_by(|a, b| a.0 == b.0) {
            let atoms = self.parameter_atoms(&mut context.with(Draws::Same(alike[0].0)))?;
            // They are taken out, since the lock must not be held while the host runs.
            let kept = self.nodes.lock().ok().and_then(|mut all| all.remove(&alike[0].0));
            let mut nodes = kept.unwrap_or_default();
            for &(_, row) in alike {
                context.host.poll()?;
                let context = &mut context.with(Draws::Same(context.draw(row)));
                out[row] = match &atoms {
                    Some((atoms, weights)) => {
                        let [answers, _] =
                            self.answers(context, atoms.clone(), question, x[row])?;
                        of_weights(&answers, weights)[0]
                    }
                    None => self.integrate(context, &mut nodes, question, x[row])?,
                };
            }
            if let Ok(mut all) = self.nodes.lock() {
                if all.len() < MOST_KEPT[0] && nodes.len() <= MOST_KEPT[1] {
                    all.insert(alike[0].0, nodes);
                }
            }
        }
        Ok(())
    }

    /// Integrates over `t`, the log odds of the parameter's level, so that both of its tails count.
    /// `known` keeps the parameter's values, which are the same for every `x`.
    fn integrate(
        &self,
        context: &mut Context,
        known: &mut Nodes,
        question: Question,
        x: f64,
    ) -> Result<f64> {
        let law = self.only_parameter()?;
        let doublings = if law.shape().tails == Tails::Precise { 8 } else { 5 };
        let floors = law.floors();
        let mut rules = |panels: &[[f64; 2]]| -> Result<Vec<[f64; 2]>> {
            let t: Vec<f64> = panels
                .iter()
                .flat_map(|[from, width]| RULE.map(|(s, _)| from + s * width))
                .collect();
            for scale in [Scale::LOWER, Scale::UPPER] {
                let is_new = |t: &&f64| {
                    (**t <= 0.0) == scale.lower_tail && !known.contains_key(&t.to_bits())
                };
                let new: Vec<f64> = t.iter().filter(is_new).copied().collect();
                let rows: Vec<usize> = (0..new.len()).collect();
                let tail = |i: usize| 1.0 / (1.0 + new[i].abs().exp());
                let found =
                    context.on_rows(&rows, tail, |c, p, out| law.quantile(c, p, scale, out))?;
                known.extend(new.iter().map(|t| t.to_bits()).zip(found));
            }
            let answers = self.answers(
                context,
                t.iter().map(|t| known[&t.to_bits()]).collect(),
                question,
                x,
            )?;
            let term = |k: usize, i: usize| {
                RULE[i % RULE.len()].1 * answers[k][i] / (2.0 + 2.0 * t[i].cosh())
            };
            let sum =
                |k, j: usize| (j * RULE.len()..).take(RULE.len()).map(|i| term(k, i)).sum::<f64>();
            Ok((0..panels.len()).map(|j| [0, 1].map(|k| panels[j][1] * sum(k, j))).collect())
        };
        let octaves = (0..doublings).map(|k| [2f64.powi(k); 2]).chain([[0.0, 1.0]]);
        let mut open: Vec<[f64; 2]> =
            octaves.flat_map(|[from, width]| [[from, width], [-from - width, width]]).collect();
        let mut coarse = rules(&open)?;
        let (mut settled, mut spent) = ([0.0; 2], 0);
        while !open.is_empty() {
            let halves: Vec<[f64; 2]> = open
                .iter()
                .flat_map(|&[from, width]| [[from, width / 2.0], [from + width / 2.0, width / 2.0]])
                .collect();
            spent += halves.len();
            if spent > BUDGET {
                return Err(Error::Input(
                    "The law of the parameter is too rough to integrate over. Draw from the law with rlaw().".into(),
                ));
            }
            let fine = rules(&halves)?;
            let totals = [0, 1].map(|k| settled[k] + fine.iter().map(|sums| sums[k]).sum::<f64>());
            let wholes = std::mem::take(&mut coarse);
            open.clear();
            for (j, whole) in wholes.into_iter().enumerate() {
                let sums = [0, 1].map(|k| fine[2 * j][k] + fine[2 * j + 1][k]);
                let [from, width] = halves[2 * j];
                // Near its floor the parameter's quantile is a staircase, which no halving smooths.
                let nearest = from.abs().min((from + 2.0 * width).abs());
                let mass = 2.0 * width / (2.0 + 2.0 * nearest.cosh());
                let noise = floors[usize::from(from >= 0.0)] / mass;
                let allowed = |k: usize| TOLERANCE * totals[k] + noise.min(1.0) * sums[k];
                let rough = (0..2).any(|k| (sums[k] - whole[k]).abs() > allowed(k));
                if rough && width > 16.0 * f64::EPSILON * from.abs().max(1.0) {
                    open.extend(&halves[2 * j..][..2]);
                    coarse.extend(&fine[2 * j..][..2]);
                } else {
                    settled = [settled[0] + sums[0], settled[1] + sums[1]];
                }
            }
        }
        Ok(settled[0])
    }
}

impl Law for Compound {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn ends(&self, draw: usize) -> [f64; 2] {
        self.family.ends(draw)
    }

    fn density(&self, context: &mut Context, x: &[f64], log: bool, out: &mut [f64]) -> Result<()> {
        out.fill(0.0);
        if self.shape.nature == Nature::Mixed {
            self.mass(context, x, false, out)?;
        }
        out.iter_mut().filter(|mass| **mass == 0.0).for_each(|mass| *mass = f64::NAN);
        let density = Question::Density { log: false };
        complete(context, x, out, |context, x, out| self.mean_answers(context, density, x, out))?;
        out.iter_mut().for_each(|y| *y = log_if(log, *y));
        Ok(())
    }

    fn mass(&self, context: &mut Context, x: &[f64], log: bool, out: &mut [f64]) -> Result<()> {
        if self.shape.whole {
            return self.density(context, x, log, out);
        }
        for (row, (out, &x)) in out.iter_mut().zip(x).enumerate() {
            let points = self.points(&mut context.with(Draws::Same(context.draw(row))))?;
            *out = log_if(
                log,
                points.iter().filter(|point| point[0] == x).fold(0.0, |sum, point| sum + point[1]),
            );
        }
        Ok(())
    }

    fn atoms(&self, context: &mut Context, most: f64) -> Result<Option<Vec<f64>>> {
        if self.shape.whole {
            return whole_numbers_reached(self, context, most);
        }
        let points = self.points(&mut context.with(Draws::Same(context.draw(0))))?;
        let mut atoms = points.iter().map(|point| point[0]).collect();
        sort_unique(&mut atoms);
        Ok(Some(atoms))
    }

    fn per_draw(&self) -> Vec<Values> {
        let own = Values::places(self.family.shape().period);
        self.parameters.iter().flat_map(|law| law.per_draw()).chain([own]).collect()
    }

    fn floors(&self) -> [f64; 2] {
        let own = self.family.shape();
        let is_precise = |shape: Shape| shape.tails == Tails::Precise && !shape.by_function;
        match self.only_parameter().ok().filter(|law| is_precise(own) && is_precise(law.shape())) {
            Some(law) if downcast::<Listed>(law).is_some() => law.floors(),
            Some(law) if law.shape().nature != Nature::Discrete => {
                [law.floors().into_iter().fold(REACH, f64::max); 2]
            }
            _ => [ROUGH_FLOOR; 2],
        }
    }

    fn resolved(&self, context: &mut Context) -> Result<Arc<dyn Law>> {
        self.only_parameter()?;
        let parameter = resolve(&self.parameters[0], context)?;
        Ok(Arc::new(Self::new(self.family.with_parameters(vec![parameter])?)?))
    }

    fn cdf(&self, context: &mut Context, x: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        by_nearer_tail(context, (x, scale), out, |context, x, scale, out| {
            self.mean_answers(context, Question::Cdf(Scale { log: false, ..scale }), x, out)?;
            out.iter_mut().for_each(|p| *p = log_if(scale.log, *p));
            Ok(())
        })
    }

    fn moments(&self, context: &mut Context) -> Result<Moments> {
        let unknown = Moments { mean: None, variance: None };
        if self.shape.cdf != Cdf::Known {
            return match self.resolved(context) {
                Err(Error::NoTable(_)) => Ok(unknown),
                law => law?.moments(context),
            };
        }
        let law = self.only_parameter()?;
        let context = &mut context.with(Draws::Same(context.draw(0)));
        let draw = context.draw(0);
        let given = |value: f64| self.family.moments(draw, value);
        if given(law.ends(context.draw(0))[1]).or(given(1.0)).is_none() {
            return Ok(unknown);
        }
        let atoms = self.parameter_atoms(context)?;
        let mut over_parameter = |k: usize| {
            let moment = |value: f64| given(value).map_or(f64::NAN, |moments| moments[k]);
            match &atoms {
                Some((atoms, weights)) => {
                    Ok(of_weights(&atoms.iter().map(|&x| moment(x)).collect::<Vec<_>>(), weights)
                        .into())
                }
                None => of_quantiles(law, context, [false; 2], &moment),
            }
        };
        let (means, within) = (over_parameter(0)?, over_parameter(1)?.mean);
        Ok(Moments {
            mean: means.mean,
            variance: within.zip(means.variance).map(|(within, between)| within + between),
        })
    }

    fn sampler(
        self: Arc<Self>,
        context: &mut Context,
        purpose: Purpose,
    ) -> Result<Box<dyn Sampler>> {
        if purpose.inverse {
            return inverse_sampler(resolve(&(self as _), context)?, context, purpose);
        }
        ensure(self.shape.uniforms <= MOST_UNIFORMS, "its parts are too many")?;
        let each = Purpose { steady: true, ..purpose };
        let parts = self.parameters.iter().map(|law| law.clone().sampler(context, each));
        Ok(Box::new(InStages { parts: parts.collect::<Result<_>>()?, law: self }))
    }

    fn guess(&self, context: &mut Context, p: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        let mut medians = vec![0.0; p.len()];
        self.only_parameter()?.invert(context, &vec![0.5; p.len()], &mut medians)?;
        if p.is_empty() {
            return Ok(());
        }
        self.family.given(context, vec![medians])?.guess(
            &mut context.with(Draws::From(0)),
            p,
            scale,
            out,
        )
    }
}

/// Draws the parameters, and then inverts the family at the last uniform.
struct InStages {
    law: Arc<Compound>,
    parts: Vec<Box<dyn Sampler>>,
}

impl Sampler for InStages {
    fn map(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        let rows = u.chunks(self.uniforms());
        let (mut offset, mut drawn) = (0, Vec::new());
        let mut next = |count: usize| {
            offset += count;
            rows.clone().flat_map(|row| &row[offset - count..offset]).copied().collect::<Vec<f64>>()
        };
        for part in &self.parts {
            let mut values = vec![0.0; out.len()];
            part.map(context, &next(part.uniforms()), &mut values)?;
            drawn.push(values);
        }
        self.law.family.given(context, drawn)?.invert(
            &mut context.with(Draws::From(0)),
            &next(1),
            out,
        )
    }

    fn uniforms(&self) -> usize {
        self.parts.iter().map(|part| part.uniforms()).sum::<usize>() + 1
    }

    fn calls_back(&self) -> bool {
        self.law.family.shape().cost >= SEARCH_COST
            || self.parts.iter().any(|part| part.calls_back())
    }
}
