//! Chooses the ways by trying them on the pilots, whose single laws say what is right.

use std::sync::Arc;

use super::by_search::{DENSITY_STEPS, WHOLE_STEPS};
use super::store::Store;
use super::subjects::few_groups;
use super::{ByCdf, BySearch, Model, Way, Ways};
use crate::core::{Law, Nature};
use crate::function::{restarting, Context, Question};
use crate::laws::user::Role;
use crate::numeric::column::Draws;
use crate::numeric::float::ulp;
use crate::numeric::probability::Scale;
use crate::Result;

/// Each pilot's quantiles are compared at these, which reach into both tails.
const UNIFORMS: [f64; 10] = [1e-6, 0.003, 0.05, 0.21, 0.38, 0.51, 0.66, 0.83, 0.97, 1.0 - 1e-6];
/// Two answers agree within this many times their stated errors, or the spacing of the doubles.
const MARGIN: f64 = 4.0;
/// A step is safe if these multiples of it find all the pilots' mass with no hints. Several are tried,
/// since one grid may hit a narrow peak by luck.
const COARSER: [f64; 3] = [2.6, 3.0, 3.4];
/// Whole numbers are searched this many times as far as any pilot has a tail of `FAR_TAIL`,
const REACH: f64 = 100.0;
const FAR_TAIL: f64 = 1e-9;
/// which is taken to be within these distances. Past the last, no whole number can be told from the next.
const FARTHEST: [f64; 2] = [10.0, 1e16];

/// As in a single law, a density keeps the tails most accurate.
const PREFERRED: [Role; 8] = [
    Role::LogPdf,
    Role::Pdf,
    Role::LogPmf,
    Role::Pmf,
    Role::Ratio,
    Role::Cdf,
    Role::WholeCdf,
    Role::Quantile,
];

/// `pilots` holds draws with their single laws.
pub fn choose_ways(
    model: &Model,
    pilots: &[(usize, Arc<dyn Law>)],
    context: &mut Context,
) -> Result<Ways> {
    if model.is_listed() {
        return Ok(Ways::default());
    }
    let trial = Trial { model, pilots };
    restarting(|| {
        let mut best = None;
        for role in PREFERRED {
            if best.is_none() {
                best = trial.proven_way(role, context)?;
            }
        }
        // As in a single law, any quantile function gives the draws.
        let quantile = match best {
            Some(Way::Quantile) | None => best,
            _ => trial.proven_way(Role::Quantile, context)?.or(best),
        };
        Ok(Ways { quantile, cdf: best, density: best })
    })
}

struct Trial<'a> {
    model: &'a Model,
    pilots: &'a [(usize, Arc<dyn Law>)],
}

/// How many of the pilots' quantiles a way gets wrong, and how many it does not give.
#[derive(Default)]
struct Score {
    wrong: usize,
    unanswered: usize,
}

impl Trial<'_> {
    /// The way that uses this function, if there is one and it gets nothing wrong.
    fn proven_way(&self, role: Role, context: &mut Context) -> Result<Option<Way>> {
        let way = match role {
            _ if self.model.find(role).is_none() => return Ok(None),
            Role::Quantile => Way::Quantile,
            Role::Cdf | Role::WholeCdf => Way::Cdf(self.by_cdf(context)?),
            _ => Way::Search(self.by_search(role, context)?),
        };
        Ok((self.score(way, context)?.wrong == 0).then_some(way))
    }

    fn by_cdf(&self, context: &mut Context) -> Result<ByCdf> {
        let quartiles = self.quantiles([0.25, 0.5, 0.75], context)?;
        let is_discrete = self.pilots.iter().all(|(_, law)| law.shape().nature == Nature::Discrete);
        let spread = median(quartiles.iter().map(|x| x[2] - x[0]));
        Ok(ByCdf {
            whole: is_discrete && quartiles.as_flattened().iter().all(|&x| x == x.floor()),
            guess: median(quartiles.iter().map(|x| x[1])),
            stride: if spread > 0.0 { spread } else { 1.0 },
        })
    }

    fn by_search(&self, role: Role, context: &mut Context) -> Result<BySearch> {
        let reach = REACH * FARTHEST[0];
        let mut way = BySearch { role, step: 0.0, cliffs: false, hinted: true, reach, hull: None };
        let steps: &[f64] = if way.is_of_density() { &DENSITY_STEPS } else { &WHOLE_STEPS };
        way.step = steps[0];
        if !way.is_of_density() {
            let far = self.quantiles([FAR_TAIL, 1.0 - FAR_TAIL], context)?;
            let farthest = far.as_flattened().iter().fold(FARTHEST[0], |most, x| most.max(x.abs()));
            way.reach = REACH * farthest.min(FARTHEST[1]);
        }
        // A drop to zero is an edge if pilots, whose single laws have ruled out an overflow, have one.
        let mut unanswered = |cliffs| {
            self.score(Way::Search(BySearch { cliffs, ..way }), context).map(|s| s.unanswered)
        };
        let without = unanswered(false)?;
        way.cliffs = without > 0 && unanswered(true)? < without;
        for &finer in &steps[1..] {
            if self.is_safe(way, context)? {
                break;
            }
            way.step = finer;
        }
        if way.is_of_density() && few_groups(self.model.arguments())?.is_some() {
            way.hull = Some(self.model.recipe.bounds);
        }
        Ok(way)
    }

    fn is_safe(&self, way: BySearch, context: &mut Context) -> Result<bool> {
        for times in COARSER {
            let coarse = BySearch { step: times * way.step, hinted: false, ..way };
            if self.score(Way::Search(coarse), context)?.wrong > 0 {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn quantiles<const N: usize>(
        &self,
        u: [f64; N],
        context: &mut Context,
    ) -> Result<Vec<[f64; N]>> {
        let of_pilot = |(_, law): &(usize, Arc<dyn Law>)| {
            let mut x = [0.0; N];
            law.invert(context, &u, &mut x).map(|()| x)
        };
        self.pilots.iter().map(of_pilot).collect()
    }

    fn score(&self, way: Way, context: &mut Context) -> Result<Score> {
        let draws: Vec<usize> =
            self.pilots.iter().flat_map(|pilot| UNIFORMS.map(|_| pilot.0)).collect();
        let (u, mut x) = (UNIFORMS.repeat(self.pilots.len()), vec![f64::NAN; draws.len()]);
        let (kept, question) = ((self.model, &Store::new(0)), Question::Quantile(Scale::LOWER));
        way.answer(kept, &mut context.at(&draws), question, &u, &mut x)?;
        let mut score = Score::default();
        for ((_, law), x) in self.pilots.iter().zip(x.chunks(UNIFORMS.len())) {
            let (u, x): (Vec<f64>, Vec<f64>) =
                UNIFORMS.iter().zip(x).filter(|(_, x)| !x.is_nan()).unzip();
            score.unanswered += UNIFORMS.len() - x.len();
            score.wrong += self.count_wrong(&**law, &u, &x, &mut context.with(Draws::Same(0)))?;
        }
        Ok(score)
    }

    /// How many of `x` are not the law's quantiles at `u`.
    fn count_wrong(
        &self,
        law: &dyn Law,
        u: &[f64],
        x: &[f64],
        context: &mut Context,
    ) -> Result<usize> {
        let nature = law.shape().nature;
        let around = |&x: &f64| {
            let is_exact = nature == Nature::Discrete || x.is_infinite();
            let rounding = if is_exact { 0.0 } else { MARGIN * ulp(x) };
            [(x - rounding).next_down(), x + rounding]
        };
        let points: Vec<f64> = x.iter().flat_map(around).collect();
        let mut levels = vec![0.0; points.len()];
        law.cdf(context, &points, Scale::LOWER, &mut levels)?;
        let error = MARGIN * self.model.tolerance().max(law.u_error());
        let is_wrong = |&(&[before, after], &u): &(&[f64; 2], &f64)| {
            // Where few doubles hold much mass, their rounding moves all of the law's probabilities.
            let margin =
                if nature == Nature::Continuous { error.max(after - before) } else { error };
            before > u + margin || after < u - margin
        };
        Ok(levels.as_chunks().0.iter().zip(u).filter(is_wrong).count())
    }
}

/// Of the finite values, or zero if there are none.
fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut sorted: Vec<f64> = values.filter(|x| x.is_finite()).collect();
    sorted.sort_by(f64::total_cmp);
    match sorted.len() {
        0 => 0.0,
        count => sorted[(count - 1) / 2].midpoint(sorted[count / 2]),
    }
}
