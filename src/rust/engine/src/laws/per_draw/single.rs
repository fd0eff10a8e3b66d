//! The full set-up of one draw's law, which also explains what is wrong with it.

use std::sync::Arc;

use super::subjects::own_hints;
use super::Model;
use crate::core::Law;
use crate::function::{of_draw, Context, Host, Question};
use crate::laws::user::{self, Recipe, Role};
use crate::numeric::column::{Column, Draws};
use crate::{Error, Result};

/// A law holds at most a point and a weight for each value that its function gave,
const BYTES_PER_EVALUATION: usize = 16;
/// and is counted as no smaller than this, for the host's objects that it keeps alive.
const LEAST_BYTES: usize = 1 << 13;

pub struct Single {
    pub law: Arc<dyn Law>,
    /// The first warning of its set-up, as a sentence and a u-error.
    warning: Option<(String, f64)>,
    pub bytes: usize,
}

impl Single {
    pub fn new(model: &Model, context: &mut Context, draw: usize) -> Result<Self> {
        let (path, draws, [lower, upper]) = (context.path, Draws::Same(draw), model.bounds(draw));
        let mut host = Overhearing { host: context.host, warning: None, evaluations: 0 };
        let context = &mut Context { path, host: &mut host, draws, interior: false };
        let law = match &model.listing {
            Some(listing) => listing.single_law(model, context),
            None if lower == upper && !model.on_whole_numbers() => {
                Err(Error::NoMass([lower, upper]))
            }
            None => user::make(&recipe_of(model, draw)?, context),
        };
        Ok(Self {
            law: law.map_err(|error| model.blame(draw, error))?,
            warning: host.warning,
            bytes: LEAST_BYTES.max(BYTES_PER_EVALUATION * host.evaluations),
        })
    }

    /// Passes on its warning, as one about `draw`. False if it has none.
    pub fn warn(&self, model: &Model, context: &mut Context, draw: usize) -> Result<bool> {
        let Some((sentence, u_error)) = &self.warning else { return Ok(false) };
        context.host.warn_of_accuracy(&model.about(draw, sentence)?, *u_error).map(|()| true)
    }
}

fn recipe_of(model: &Model, draw: usize) -> Result<Recipe> {
    let bounds = model.bounds(draw);
    let mut recipe = Recipe { bounds, ..model.recipe.clone() };
    for (_, function) in &mut recipe.functions {
        *function = of_draw(function, draw)?;
    }
    if let Some(density) = model.find(Role::Pdf).or(model.find(Role::LogPdf)) {
        let hints = own_hints(density, draw);
        recipe.breaks.extend(hints.filter(|&x| bounds[0] < x && x < bounds[1]));
    }
    Ok(recipe)
}

/// A host that holds back the warnings of a set-up, and counts its evaluations.
struct Overhearing<'a> {
    host: &'a mut dyn Host,
    warning: Option<(String, f64)>,
    evaluations: usize,
}

impl Host for Overhearing<'_> {
    fn poll(&mut self) -> Result<()> {
        self.host.poll()
    }

    fn note_evaluations(&mut self, count: usize) -> Result<()> {
        self.evaluations += count;
        self.host.note_evaluations(count)
    }

    fn warn_of_accuracy(&mut self, message: &str, u_error: f64) -> Result<()> {
        self.warning.get_or_insert_with(|| (message.into(), u_error));
        Ok(())
    }

    fn reference(
        &mut self,
        name: &str,
        parameters: &[Column],
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        self.host.reference(name, parameters, question, x, out)
    }
}
