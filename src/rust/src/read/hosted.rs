//! The laws that R answers for: those of the user's functions, and other packages' families.

use std::ffi::CStr;
use std::sync::Arc;

use extendr_api::Robj;
use variates_engine::core::exact_quantiles;
use variates_engine::core::Sampler;
use variates_engine::core::{Cdf, Law, Moments, Nature, Purpose, Shape, Tails};
use variates_engine::function::Context;
use variates_engine::function::Question;
use variates_engine::numeric::probability::Scale;
use variates_engine::{Error, Result};

use crate::r::Registered;
use crate::r::{self, View};
use crate::read;
use crate::read::plan;

/// Calls `helper(law, question, x, draws, lower_tail, log)` in R. Draws count from 1, and are left
/// out if the law is the same for all.
fn ask(
    context: &mut Context,
    (helper, law, shape): (&CStr, &Registered, Shape),
    (question, scale): (&str, Scale),
    x: &[f64],
) -> Result<Robj> {
    let law = law.get()?;
    context.host.poll()?;
    let rows = if shape.period > 1 { x.len() } else { 0 };
    let draws: Vec<f64> = (0..rows).map(|row| (context.draw(row) + 1) as f64).collect();
    let flags = [scale.lower_tail, scale.log].map(Robj::from);
    r::call_helper(
        helper,
        &[&law, &r::string(question)?, &r::doubles(x)?, &r::doubles(&draws)?, &flags[0], &flags[1]],
    )
}

fn answer(
    context: &mut Context,
    asked: (&CStr, &Registered, Shape),
    question: Question,
    x: &[f64],
    out: &mut [f64],
) -> Result<()> {
    if x.is_empty() {
        return Ok(());
    }
    let question = match question {
        Question::Density { log } => ("density", Scale { lower_tail: true, log }),
        Question::Cdf(scale) => ("cdf", scale),
        Question::Quantile(scale) => ("quantile", scale),
    };
    let values =
        View::from(&ask(context, asked, question, x)?).to_vec()?.filter(|y| y.len() == out.len());
    out.copy_from_slice(
        &values.ok_or_else(|| Error::Function("must return one value for each point.".into()))?,
    );
    Ok(())
}

/// A law of a kind whose methods are written in R.
pub struct Hosted {
    law: Registered,
    shape: Shape,
    support: [f64; 2],
    /// Whether R is asked for quantiles, or is itself waiting for a search of its cdf.
    has_quantiles: bool,
}

impl Hosted {
    /// The law as only a cdf, with all its mass in `support`.
    pub fn cdf_of(law: &Robj, support: [f64; 2]) -> Arc<dyn Law> {
        let (law, shape) = (Registered::new(law.clone()), Shape::of(Nature::Unknown));
        Arc::new(Self { law, shape, support, has_quantiles: false })
    }

    pub fn read(law: View) -> Result<Arc<dyn Law>> {
        if law.field("kind").text() == Some("discrete") {
            return read::own(law, read::LISTED_ONLY);
        }
        let nature = read::nature_of(law);
        let count = |name| law.field(name).number().map_or(1, |count| (count as usize).max(1));
        let shape = Shape {
            whole: nature == Nature::Discrete && law.field("storage").text() != Some("double"),
            cdf: if nature == Nature::Multivariate { Cdf::Absent } else { Cdf::Known },
            exact_density: match law.field("kind").text() {
                Some("quantile") => law.field("partner").field("kind").text() == Some("density"),
                kind => kind != Some("cdf"),
            },
            gaps: true,
            tails: Tails::Rough,
            foreign: true,
            period: count("draws"),
            periodic: count("draws") == 1,
            uniforms: count("uniforms"),
            ..Shape::of(nature)
        };
        Ok(Arc::new(Self {
            law: Registered::new(law.to_robj()),
            shape,
            support: read::support_of(law)?,
            has_quantiles: true,
        }))
    }

    fn asked(&self) -> (&CStr, &Registered, Shape) {
        (c"answer_engine", &self.law, self.shape)
    }
}

impl Law for Hosted {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn ends(&self, _: usize) -> [f64; 2] {
        self.support
    }

    fn density(&self, context: &mut Context, x: &[f64], log: bool, out: &mut [f64]) -> Result<()> {
        answer(context, self.asked(), Question::Density { log }, x, out)
    }

    fn cdf(&self, context: &mut Context, x: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        answer(context, self.asked(), Question::Cdf(scale), x, out)
    }

    fn quantile(
        &self,
        context: &mut Context,
        p: &[f64],
        scale: Scale,
        out: &mut [f64],
    ) -> Result<()> {
        if !self.has_quantiles {
            return exact_quantiles(self, context, p, scale, out);
        }
        answer(context, self.asked(), Question::Quantile(scale), p, out)
    }

    fn guess(&self, context: &mut Context, p: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        out.fill(f64::NAN);
        if self.has_quantiles {
            self.quantile(context, p, scale, out)?;
        }
        Ok(())
    }

    fn moments(&self, context: &mut Context) -> Result<Moments> {
        let found =
            View::from(&ask(context, self.asked(), ("moments", Scale::LOWER), &[0.0])?).to_vec()?;
        let moment = |k: usize| found.as_ref()?.get(k).copied().filter(|x| !r::is_missing(*x));
        Ok(Moments { mean: moment(0), variance: moment(1) })
    }

    fn atoms(&self, context: &mut Context, most: f64) -> Result<Option<Vec<f64>>> {
        View::from(&ask(context, self.asked(), ("atoms", Scale::LOWER), &[most])?).to_vec()
    }

    fn sampler(
        self: Arc<Self>,
        context: &mut Context,
        purpose: Purpose,
    ) -> Result<Box<dyn Sampler>> {
        let law = self.law.get()?;
        context.host.poll()?;
        let arguments =
            [&law, &r::string("plan")?, &purpose.inverse.into(), &r::doubles(&[purpose.draws])?];
        plan::compile(&r::call_helper(c"ask", &arguments)?, purpose)
    }
}
