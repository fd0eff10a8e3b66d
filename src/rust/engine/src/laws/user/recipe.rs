//! What the user gave for a law.

use std::sync::Arc;

use super::DEFAULT_TOLERANCE;
use crate::function::{blame, mapping, restarting, Asking, Context, Function};
use crate::numeric::Mapping;
use crate::{Error, Result};

/// What a function says of its law.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Pdf,
    LogPdf,
    Cdf,
    Quantile,
    Pmf,
    LogPmf,
    /// The probability of `k + 1` over that of `k`.
    Ratio,
    /// A cdf that is asked only about whole numbers.
    WholeCdf,
}

#[derive(Clone)]
pub struct Recipe {
    /// One for a law on the whole numbers. Any other may have one of each role.
    pub functions: Vec<(Role, Arc<dyn Function>)>,
    pub bounds: [f64; 2],
    /// Places where the law may have a peak, a kink or a jump.
    pub breaks: Vec<f64>,
    /// The largest u-error, unless that was left out.
    pub tolerance: Option<f64>,
    /// Whether the lower bound cuts a law that is known to start before it. What lies below is then
    /// dropped, and is no atom on the bound.
    pub raised: bool,
    /// Whether the lower bound of a law on the whole numbers was left out.
    pub default_start: bool,
}

impl Recipe {
    pub fn new(functions: Vec<(Role, Arc<dyn Function>)>, bounds: [f64; 2]) -> Self {
        let breaks = Vec::new();
        Self { functions, bounds, breaks, tolerance: None, raised: false, default_start: false }
    }

    pub(super) fn find(&self, role: Role) -> Option<&dyn Function> {
        self.functions.iter().find(|(own, _)| *own == role).map(|(_, function)| &**function)
    }

    pub(super) fn has(&self, role: Role) -> bool {
        self.find(role).is_some()
    }

    /// The function of the first of these roles that has one.
    pub(super) fn first_of(&self, roles: &[Role]) -> Result<(Role, &dyn Function)> {
        let found = roles.iter().find_map(|&role| Some((role, self.find(role)?)));
        found.ok_or_else(|| Error::Input("The law has no function of the kind it needs.".into()))
    }

    pub(super) fn function(&self, role: Role) -> Result<&dyn Function> {
        Ok(self.first_of(&[role])?.1)
    }

    pub(super) fn on_whole_numbers(&self) -> bool {
        WHOLE_ROLES.into_iter().any(|role| self.has(role))
    }

    /// The u-error that a set-up aims at.
    pub(super) fn aim(&self) -> f64 {
        self.tolerance.unwrap_or(DEFAULT_TOLERANCE)
    }

    pub(super) fn breaks_inside(&self, [from, to]: [f64; 2]) -> Vec<f64> {
        self.breaks.iter().copied().filter(|&x| from < x && x < to).collect()
    }
}

pub(super) const WHOLE_ROLES: [Role; 4] = [Role::Pmf, Role::LogPmf, Role::Ratio, Role::WholeCdf];

/// A function's values for one question, which does not build on any that it gave before.
pub(super) fn values(
    function: &dyn Function,
    context: &mut Context,
    asking: Asking,
    x: &[f64],
) -> Result<Vec<f64>> {
    restarting(|| mapping(function, context, asking).evaluate(x)).map_err(|e| blame(function, e))
}
