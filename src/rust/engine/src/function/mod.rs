//! The user's functions, and the program that embeds the engine.
//!
//! A law holds a [`Function`] and evaluates it in a [`Context`], which says what draw each point
//! belongs to. [`mapping`] ties one to a single draw for a numerical method, and [`together`] lets
//! the searches of many draws share each call.

mod context;
mod host;
mod standalone;
pub mod together;

pub use context::Context;
pub use host::{Host, Offline, Question};
pub use standalone::Standalone;

use std::sync::Arc;

use crate::error::Short;
use crate::numeric::column::{Draws, Values};
use crate::numeric::limit::Traits;
use crate::numeric::Mapping;
use crate::{Error, Result};

/// Why a function is asked about some points. That decides what its failures mean.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Asking {
    /// The values become the user's draws. Every warning and error is passed on.
    ForDraws,
    /// The engine chose the points, where the law has mass. An error is passed on.
    WithinMass,
    /// The points may lie far from the mass, which is known to exist. A failure gives NaN.
    Astray,
    /// A set-up is looking for the mass. A failure gives NaN once some has shown.
    ForSetUp,
}

/// How the work of one evaluation depends on the argument.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cost {
    Constant,
    Unknown,
    /// As that of a product from 1 to `k` does.
    Growing,
}

/// An argument of a function that has a value for each draw.
#[derive(Clone)]
pub struct PerDraw {
    /// The values themselves if they are numbers, and else codes that are equal where they are.
    pub values: Values,
    pub is_number: bool,
}

/// A user's function: points and their draws in, values out. Only [`Self::evaluate`] is needed, and
/// a closure from `f64` to `f64` has it. The rest tells what is known of the function's code.
pub trait Function: Send + Sync {
    /// `inputs` holds a column for each argument that the engine supplies, as long as `out`.
    ///
    /// Unless it is asked [`Asking::ForDraws`], it may fail once with [`Error::Restart`], so that
    /// work on it belongs inside [`restarting`].
    fn evaluate(
        &self,
        context: &mut Context,
        asking: Asking,
        inputs: &[&[f64]],
        out: &mut [f64],
    ) -> Result<()>;

    /// What the user knows it as, such as `pdf`.
    fn name(&self) -> &str {
        "f"
    }

    /// Whether only the host's own thread can evaluate it.
    fn calls_back(&self) -> bool {
        false
    }

    /// A function that has any must have [`Self::of_draw`] too.
    fn per_draw(&self) -> &[PerDraw] {
        &[]
    }

    /// The function of one draw, for all draws. `None` if it is the same for all already.
    fn of_draw(&self, _draw: usize) -> Result<Option<Arc<dyn Function>>> {
        Ok(None)
    }

    /// What it is called with at one point, for a message.
    fn show_inputs(&self, inputs: &[f64], _draw: usize) -> Result<String> {
        Ok(inputs.iter().map(|&x| Short(x).to_string()).collect::<Vec<_>>().join(", "))
    }

    /// A draw's own arguments for a message, each as `` `k` = 2 ``.
    fn show_arguments(&self, _draw: usize) -> Result<Vec<String>> {
        Ok(Vec::new())
    }

    fn traits(&self) -> Result<Traits> {
        Ok(Traits::default())
    }

    fn cost(&self) -> Result<Cost> {
        Ok(Cost::Constant)
    }

    /// The numbers in its code and data, which is where its jumps and spikes are most likely to be.
    fn written_numbers(&self) -> Result<Vec<f64>> {
        Ok(Vec::new())
    }

    /// Its constant and then the coefficient of each input, if it is written as a weighted sum.
    fn linear_form(&self) -> Result<Option<Vec<f64>>> {
        Ok(None)
    }

    /// Whether a step of its formula leaves the doubles on the way from `inside` to `outside`.
    fn overflows_between(&self, _: &mut Context, _inside: f64, _outside: f64) -> Result<bool> {
        Ok(false)
    }

    /// Its value at a point where it need not have one, with NaN for a failure of any kind.
    fn value_or_nan(&self, context: &mut Context, x: f64) -> Result<f64> {
        let mut value = [0.0];
        self.evaluate(context, Asking::Astray, &[&[x]], &mut value).map(|()| value[0])
    }
}

impl<F: Fn(f64) -> f64 + Send + Sync> Function for F {
    fn evaluate(&self, _: &mut Context, _: Asking, x: &[&[f64]], out: &mut [f64]) -> Result<()> {
        out.iter_mut().zip(x[0]).for_each(|(out, &x)| *out = self(x));
        Ok(())
    }
}

/// A function of one variable as a numerical method takes it, for the context's first draw.
pub fn mapping<'a>(
    function: &'a dyn Function,
    context: &'a mut Context,
    asking: Asking,
) -> impl Mapping + 'a {
    let mut context = context.with(Draws::Same(context.draw(0)));
    move |x: &[f64]| {
        let mut values = vec![0.0; x.len()];
        function.evaluate(&mut context, asking, &[x], &mut values).map(|()| values)
    }
}

/// The function of one draw, for all draws.
pub fn of_draw(function: &Arc<dyn Function>, draw: usize) -> Result<Arc<dyn Function>> {
    Ok(function.of_draw(draw)?.unwrap_or_else(|| function.clone()))
}

/// Runs `work`, which must have no effects beyond its value, and again for each function that has
/// taken back its earlier values.
pub fn restarting<T>(mut work: impl FnMut() -> Result<T>) -> Result<T> {
    // Each function restarts at most once for each way of asking, and a law may hold many.
    const MOST_RESTARTS: usize = 1000;
    let settled = |outcome: &Result<T>| !matches!(outcome, Err(Error::Restart));
    (0..=MOST_RESTARTS).map(|_| work()).find(settled).unwrap_or(Err(Error::Restart))
}

/// Starts an [`Error::Function`] with the name of the function that it is about.
pub fn blame(function: &dyn Function, error: Error) -> Error {
    match error {
        Error::Function(rest) => Error::Input(format!("`{}` {rest}", function.name())),
        other => other,
    }
}

/// As in `` for draw 3 (`k` = 2)``, with a leading space, or nothing if all draws are alike.
/// `others` are the law's own values for each draw, with their names.
pub fn show_draw(
    function: Option<&dyn Function>,
    others: &[(&str, &Values)],
    draw: usize,
) -> Result<String> {
    let function = function.filter(|function| !function.per_draw().is_empty());
    let mut shown = function.map_or(Ok(Vec::new()), |function| function.show_arguments(draw))?;
    let varying = others.iter().filter(|(_, values)| values.count() > 1);
    shown.extend(varying.map(|(name, values)| format!("`{name}` = {}", Short(values.at(draw)))));
    shown.truncate(4);
    Ok(match (function, shown.is_empty()) {
        (None, true) => String::new(),
        (_, true) => format!(" for draw {}", draw + 1),
        (_, false) => format!(" for draw {} ({})", draw + 1, shown.join(", ")),
    })
}
