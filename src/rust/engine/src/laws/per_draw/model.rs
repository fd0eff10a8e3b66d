//! The functions and bounds of all draws.

use super::Listing;
use crate::error::{ensure, Class, Short};
use crate::function::{show_draw, Function, PerDraw};
use crate::laws::user::{Recipe, Role, DEFAULT_TOLERANCE};
use crate::numeric::column::{checked_period, Values};
use crate::numeric::simd::Path;
use crate::{Error, Result};

pub struct Model {
    /// Its functions all take the same values for each draw, and its bounds hold those of every draw.
    pub(super) recipe: Recipe,
    /// The values of a discrete law that is not on the whole numbers.
    pub(super) listing: Option<Listing>,
    /// Everything that tells draws apart: the functions' arguments, and then the two bounds.
    pub(super) columns: Vec<Values>,
    pub(super) period: usize,
}

impl Model {
    /// `bounds` take the place of the recipe's own.
    pub fn new(mut recipe: Recipe, bounds: [Values; 2], listing: Option<Listing>) -> Result<Self> {
        ensure(!recipe.functions.is_empty(), "it has no function")?;
        let [lower, upper] = bounds.each_ref().map(|bound| bound.extent(Path::fastest()).0);
        recipe.bounds = [lower[0], upper[1]];
        ensure(!(lower[0].is_nan() || upper[0].is_nan()), "a bound is missing")?;
        let arguments = recipe.functions[0].1.per_draw().iter().map(|column| column.values.clone());
        let columns: Vec<Values> = arguments.chain(bounds).collect();
        let period = checked_period(columns.iter().map(Values::count).collect::<Vec<_>>())?;
        let model = Self { recipe, listing, columns, period };
        let is_crossed = |&draw: &usize| matches!(model.bounds(draw), [from, to] if from > to);
        match (lower[1] > upper[0]).then(|| (0..period).find(is_crossed)).flatten() {
            Some(draw) => Err(model.blame(draw, Error::NoMass(model.bounds(draw)))),
            None => Ok(model),
        }
    }

    /// Everything that tells draws apart.
    pub fn per_draw(&self) -> Vec<PerDraw> {
        let bound = |values: &Values| PerDraw { values: values.clone(), is_number: true };
        let bounds = self.columns[self.arguments().len()..].iter().map(bound);
        self.first_function().1.per_draw().iter().cloned().chain(bounds).collect()
    }

    pub fn is_listed(&self) -> bool {
        self.listing.is_some()
    }

    pub(super) fn on_whole_numbers(&self) -> bool {
        let role = self.first_function().0;
        !self.is_listed() && matches!(role, Role::Pmf | Role::LogPmf | Role::Ratio | Role::WholeCdf)
    }

    /// The columns that go to the functions.
    pub(super) fn arguments(&self) -> &[Values] {
        &self.columns[..self.columns.len() - 2]
    }

    fn bound(&self, side: usize) -> &Values {
        &self.columns[self.columns.len() - 2 + side]
    }

    pub(super) fn bounds(&self, draw: usize) -> [f64; 2] {
        [0, 1].map(|side| self.bound(side).at(draw))
    }

    pub(super) fn tolerance(&self) -> f64 {
        self.recipe.tolerance.unwrap_or(DEFAULT_TOLERANCE)
    }

    /// The only one of a discrete law.
    pub(super) fn first_function(&self) -> (Role, &dyn Function) {
        let (role, function) = &self.recipe.functions[0];
        (*role, &**function)
    }

    pub(super) fn find(&self, role: Role) -> Option<&dyn Function> {
        self.recipe.functions.iter().find(|(own, _)| *own == role).map(|(_, function)| &**function)
    }

    pub(super) fn function(&self, role: Role) -> Result<&dyn Function> {
        ensure(self.find(role).is_some(), "it lacks the function that it is solved by")?;
        Ok(self.find(role).unwrap_or(self.first_function().1))
    }

    /// A sentence about one draw, as in "For draw 3 (`k` = 2): ...".
    pub(super) fn about(&self, draw: usize, sentence: &str) -> Result<String> {
        let bounds = [("lower", self.bound(0)), ("upper", self.bound(1))];
        let shown = show_draw(Some(self.first_function().1), &bounds, draw)?;
        Ok(match shown.strip_prefix(" for") {
            Some(which) => format!("For{which}: {sentence}"),
            None => sentence.into(),
        })
    }

    /// Has a refusal say which draw it is about.
    pub(super) fn blame(&self, draw: usize, error: Error) -> Error {
        let (class, sentence) = match error {
            Error::Input(sentence) => (None, sentence),
            Error::Refusal(class, sentence) => (Some(class), sentence),
            Error::NoMass([lower, upper]) => (Some(Class::NoMass), no_mass(lower, upper)),
            other => return other,
        };
        match (self.about(draw, &sentence), class) {
            (Ok(message), Some(class)) => Error::Refusal(class, message),
            (Ok(message), None) => Error::Input(message),
            (Err(error), _) => error,
        }
    }
}

fn no_mass(lower: f64, upper: f64) -> String {
    format!(
        "The law has no mass between `lower` = {} and `upper` = {}, or too little to compute with. \
         Widen the bounds.",
        Short(lower),
        Short(upper)
    )
}
