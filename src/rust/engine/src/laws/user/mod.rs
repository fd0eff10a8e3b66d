//! Laws from the user's functions.
//!
//! A [`Recipe`] holds what the user gave. [`set_up`] hands each function to its method in
//! [`crate::fit`], judges what that finds, and gives the law as data that a host can save. Every such
//! law keeps its recipe, so that it can be made afresh between new bounds.

mod accuracy;
mod cdf;
mod continuous;
mod density;
mod differences;
mod quantile;
mod recipe;
mod series;
mod terms;
#[cfg(test)]
mod tests;
mod weights;
mod whole;

pub use accuracy::{
    settle_accuracy, warn_of_accuracy, DEFAULT_TOLERANCE, LOOSEST_DEFAULT_TOLERANCE,
};
pub use cdf::FromCdf;
pub use continuous::Continuous;
pub use density::{FromDensity, Panels};
pub use quantile::FromQuantile;
pub use recipe::{Recipe, Role};
pub use series::Series;
pub use terms::{Contents, Terms};
pub use weights::{listed_weights, steps_of};

use std::sync::Arc;

use crate::core::{Law, Nature};
use crate::function::Context;
use crate::Result;

/// What a set-up gives.
pub enum Made {
    Continuous(Continuous),
    Whole(Box<Terms>),
}

impl Made {
    pub fn law(self) -> Result<Arc<dyn Law>> {
        match self {
            Self::Continuous(made) => Ok(made.law()),
            Self::Whole(terms) => terms.law(),
        }
    }
}

/// The law of a recipe whose functions are the same for all draws. If they allow less accuracy than
/// usual, the host is warned.
pub fn make(recipe: &Recipe, context: &mut Context) -> Result<Arc<dyn Law>> {
    set_up(recipe, context)?.law()
}

/// As [`make`], for a host that keeps what was found.
pub fn set_up(recipe: &Recipe, context: &mut Context) -> Result<Made> {
    match recipe.on_whole_numbers() {
        true => whole::set_up(recipe, context).map(Made::Whole),
        false => continuous::set_up(recipe, context).map(Made::Continuous),
    }
}

/// The part between `bounds` of the law that `recipe` gave, which has this `support`.
pub fn set_up_within(
    recipe: &Recipe,
    support: [f64; 2],
    bounds: [f64; 2],
    context: &mut Context,
) -> Result<Made> {
    match recipe.on_whole_numbers() {
        true => whole::set_up_within(recipe, support, bounds, context).map(Made::Whole),
        false => continuous::set_up_within(recipe, support, bounds, context).map(Made::Continuous),
    }
}

/// [`Law::refitted`] for a law that `recipe` gave.
fn refit(
    law: &dyn Law,
    recipe: &Recipe,
    context: &mut Context,
    bounds: [f64; 2],
) -> Result<Option<Arc<dyn Law>>> {
    let support = law.ends(0);
    let [from, to] = narrower(support, bounds);
    // A single point may be an atom, and then there is nothing to fit.
    if from == to && law.shape().nature != Nature::Continuous && !recipe.on_whole_numbers() {
        return Ok(None);
    }
    set_up_within(recipe, support, bounds, context)?.law().map(Some)
}

/// What two intervals share. Its ends are crossed if that is nothing.
fn narrower(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [a[0].max(b[0]), a[1].min(b[1])]
}

/// The halvings that lead to a tail `margin` of them above `faintest`, but at most `most`.
fn depth_above(faintest: f64, margin: usize, most: usize) -> usize {
    /// With fewer, the quadrature cannot tell how a tail goes on.
    const FEWEST: usize = 8;
    (-faintest.log2() as usize).saturating_sub(margin).clamp(FEWEST, most)
}
