//! R's functions as the engine's [`Function`]. `R/user-evaluator.R` is the other half.

use std::ffi::CStr;
use std::sync::{Arc, Mutex};

use extendr_api::Robj;
use extendr_ffi::SEXPTYPE;
use variates_engine::function::{Asking, Context, Cost, Function, PerDraw};
use variates_engine::numeric::limit::Traits;
use variates_engine::{Error, Result};

use crate::r::{self, Registered, View};
use crate::record::{damaged, Record, ToR};

/// Points in one call of an R function, so that an interrupt never waits long.
pub const BATCH: usize = 1 << 15;

/// Calls an evaluator on each batch of the columns. It is told their draws only if it is `per_draw`.
fn call_in_batches(
    context: &mut Context,
    function: &Robj,
    per_draw: bool,
    inputs: &[&[f64]],
    out: &mut [f64],
) -> Result<()> {
    for (start, out) in (0..).step_by(BATCH).zip(out.chunks_mut(BATCH)) {
        context.host.poll()?;
        let rows = start..start + out.len();
        let columns = inputs.iter().map(|x| r::doubles(&x[rows.clone()]));
        let count = if per_draw { rows.len() } else { 0 };
        let draws = r::positions(rows.clone().take(count).map(|row| context.draw(row)));
        let arguments: Vec<Robj> = [draws].into_iter().chain(columns).collect::<Result<_>>()?;
        let value = r::call(function, &arguments.iter().collect::<Vec<_>>())?;
        if let Some(reason) = View::from(&value).text() {
            return Err(Error::NoTable(reason.into()));
        }
        r::expand(&value)?;
        match value.as_real_slice() {
            Some(values) if values.len() == out.len() => out.copy_from_slice(values),
            None if View::from(&value).is_null() => return Err(Error::Restart),
            _ => return Err(Error::Function("must return one value for each point.".into())),
        }
        drop((arguments, value));
        context.host.note_evaluations(out.len())?;
    }
    Ok(())
}

/// A function as a law keeps it: bound to its arguments, of which some may differ by draw.
pub struct UserFunction {
    name: String,
    /// Its `bound`, `varying` and `laws`.
    user: Registered,
    per_draw: Vec<PerDraw>,
    /// For each way of asking, an evaluator and the number of the call that it was made in.
    evaluators: Mutex<[Option<(u64, Registered)>; 4]>,
}

impl UserFunction {
    /// `bound` is from `bind_function()`. `varying` is NULL or a named list of values for each draw.
    /// `laws` is NULL, or for a transform the laws whose values it takes.
    pub fn read(bound: View, varying: View, laws: View) -> Result<Arc<dyn Function>> {
        let column = |x: View| {
            let is_number =
                matches!(x.kind(), SEXPTYPE::REALSXP | SEXPTYPE::INTSXP) && !x.inherits(c"factor");
            let codes = (!x.is_numbers()).then(|| r::call_helper(c"draw_codes", &[&x.to_robj()]));
            let values = codes.transpose()?.as_ref().map_or(x, View::from).to_values()?;
            Ok(PerDraw { values: values.ok_or_else(|| damaged("varying"))?, is_number })
        };
        Ok(Arc::new(Self {
            name: Record(bound).text("name")?.into(),
            user: Registered::new(record!(bound: bound, varying: varying, laws: laws)?),
            per_draw: varying.elements().map(column).collect::<Result<_>>()?,
            evaluators: Mutex::default(),
        }))
    }

    /// For one that takes one variable and is the same for all draws.
    pub fn plain(bound: View) -> Result<Arc<dyn Function>> {
        Self::read(bound, View::null(), View::null())
    }

    /// The value of `helper(user, ...)` in R.
    fn ask(&self, helper: &CStr, numbers: &[f64]) -> Result<Robj> {
        let numbers = numbers.iter().map(f64::to_r);
        let all: Vec<Robj> = [self.user.get()].into_iter().chain(numbers).collect::<Result<_>>()?;
        r::call_helper(helper, &all.iter().collect::<Vec<_>>())
    }

    /// Each call from R starts afresh, so that what it finds does not depend on earlier calls. Only
    /// the evaluator for draws is kept, since its first batch is slow and it never changes its mind.
    fn evaluator(&self, asking: Asking) -> Result<Robj> {
        let user = self.user.get()?;
        let call = if asking == Asking::ForDraws { 0 } else { r::call_number() };
        // R code may come back to this function, so the lock is never held while any runs.
        let slots = || self.evaluators.lock().map_err(|_| Error::NeedsHost);
        if let Some((_, kept)) = slots()?[asking as usize].as_ref().filter(|kept| kept.0 == call) {
            return kept.get();
        }
        let (name, state) = match asking {
            Asking::ForDraws => ("draws", Robj::default()),
            Asking::WithinMass => ("within", r::call_state()?),
            Asking::Astray => ("astray", r::call_state()?),
            Asking::ForSetUp => ("set-up", r::call_state()?),
        };
        let made = r::call_helper(c"evaluator", &[&user, &r::string(name)?, &state])?;
        slots()?[asking as usize] = Some((call, Registered::new(made.clone())));
        Ok(made)
    }
}

impl Function for UserFunction {
    fn evaluate(
        &self,
        context: &mut Context,
        asking: Asking,
        inputs: &[&[f64]],
        out: &mut [f64],
    ) -> Result<()> {
        let per_draw = !self.per_draw.is_empty();
        call_in_batches(context, &self.evaluator(asking)?, per_draw, inputs, out)
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn calls_back(&self) -> bool {
        true
    }

    fn per_draw(&self) -> &[PerDraw] {
        &self.per_draw
    }

    fn of_draw(&self, draw: usize) -> Result<Option<Arc<dyn Function>>> {
        if self.per_draw.is_empty() {
            return Ok(None);
        }
        let (bound, user) = (self.ask(c"bound_for_draw", &[draw as f64 + 1.0])?, self.user.get()?);
        Self::read((&bound).into(), View::null(), View::from(&user).field("laws")).map(Some)
    }

    fn show_inputs(&self, inputs: &[f64], draw: usize) -> Result<String> {
        let shown = self.ask(c"show_inputs", &[&[draw as f64 + 1.0], inputs].concat())?;
        Ok(View::from(&shown).text_at(0).unwrap_or_default().into())
    }

    fn show_arguments(&self, draw: usize) -> Result<Vec<String>> {
        let shown = self.ask(c"show_arguments", &[draw as f64 + 1.0])?;
        Ok((0..).map_while(|i| View::from(&shown).text_at(i)).map(String::from).collect())
    }

    fn traits(&self) -> Result<Traits> {
        let traits = self.ask(c"user_traits", &[])?;
        let flag = |name| Record::from(&traits).flag(name);
        Ok(Traits { solves: flag("solves"), grows: false, interpolates: flag("interpolates") })
    }

    fn cost(&self) -> Result<Cost> {
        Ok(match View::from(&self.ask(c"user_cost", &[])?).text() {
            Some("constant") => Cost::Constant,
            Some("growing") => Cost::Growing,
            _ => Cost::Unknown,
        })
    }

    fn written_numbers(&self) -> Result<Vec<f64>> {
        Ok(View::from(&self.ask(c"user_numbers", &[])?).to_vec()?.unwrap_or_default())
    }

    fn linear_form(&self) -> Result<Option<Vec<f64>>> {
        View::from(&self.ask(c"user_linear_form", &[])?).to_vec()
    }

    fn overflows_between(&self, context: &mut Context, inside: f64, outside: f64) -> Result<bool> {
        context.host.poll()?;
        let numbers = [inside, outside, context.draw(0) as f64 + 1.0];
        Ok(View::from(&self.ask(c"user_overflows", &numbers)?).flag() == Some(true))
    }

    fn value_or_nan(&self, context: &mut Context, x: f64) -> Result<f64> {
        context.host.poll()?;
        let value = self.ask(c"user_value", &[x, context.draw(0) as f64 + 1.0])?;
        Ok(View::from(&value).number().unwrap_or(f64::NAN))
    }
}
