//! Subjects of a discrete law on listed values. Nothing need be searched for: the function is asked
//! about each value, which it is given as a position in the list, counted from 1.

use std::ops::Range;
use std::sync::Arc;

use super::store::Store;
use super::Model;
use crate::core::{answer, Law};
use crate::error::ensure;
use crate::function::together::Asker;
use crate::function::{mapping, restarting, Asking, Context, Offline, Question};
use crate::laws::user::{listed_weights, Role};
use crate::laws::{merge_values, scaled_weights, Listed};
use crate::numeric::Mapping;
use crate::{Error, Result};

/// A value's place, weight and edge, and the two shares beside it.
const BYTES_PER_VALUE: usize = 40;

pub struct Listing {
    /// The positions, in the order in which a cdf rises through them.
    positions: Vec<f64>,
    /// What the law takes at each: the number itself, or for a label its position.
    values: Vec<f64>,
    is_labelled: bool,
}

impl Listing {
    pub fn of_numbers(numbers: &[f64]) -> Result<Self> {
        let mut listing = Self::of_labels(numbers)?;
        listing.values.iter_mut().for_each(|value| *value = numbers[*value as usize - 1]);
        Ok(Self { is_labelled: false, ..listing })
    }

    /// A cdf rises through the labels in the order of their `keys`.
    pub fn of_labels(keys: &[f64]) -> Result<Self> {
        ensure(!keys.is_empty(), "it has no values")?;
        let mut order: Vec<usize> = (0..keys.len()).collect();
        order.sort_by(|&i, &j| (keys[i] + 0.0).total_cmp(&(keys[j] + 0.0)));
        let positions: Vec<f64> = order.into_iter().map(|i| i as f64 + 1.0).collect();
        Ok(Self { values: positions.clone(), positions, is_labelled: true })
    }

    pub(super) fn is_whole(&self) -> bool {
        self.values.iter().all(|&x| x == x.floor())
    }

    /// The part of the list that lies within `bounds`. Labels cannot be cut short.
    fn within(&self, [lower, upper]: [f64; 2]) -> Range<usize> {
        if self.is_labelled {
            return 0..self.values.len();
        }
        let first = self.values.partition_point(|&x| x < lower);
        first..first.max(self.values.partition_point(|&x| x <= upper))
    }

    /// The least and the greatest value within `bounds`, if there is any.
    pub(super) fn ends(&self, bounds: [f64; 2]) -> Option<[f64; 2]> {
        let kept = &self.values[self.within(bounds)];
        let ends = [*kept.first()?, *kept.last()?];
        Some(if self.is_labelled { [1.0, kept.len() as f64] } else { ends })
    }

    /// The law within `bounds`, given what the function is on the part of the list that was `asked`.
    fn law(
        &self,
        role: Role,
        asked: Range<usize>,
        y: Vec<f64>,
        bounds: [f64; 2],
    ) -> Result<Listed> {
        let mut weights = listed_weights(role, y)?;
        for (weight, value) in weights.iter_mut().zip(&self.values[asked.clone()]) {
            if !(bounds[0] <= *value && *value <= bounds[1]) {
                *weight = 0.0;
            }
        }
        // What is left may be so faint that it needs scaling again.
        let weights = scaled_weights("prob", weights).map_err(|_| Error::NoMass(bounds))?;
        let (values, weights) = merge_values(self.values[asked].to_vec(), weights);
        Listed::new(values, weights, None)
    }

    /// The law of the context's first draw, or what is wrong with it.
    pub(super) fn single_law(&self, model: &Model, context: &mut Context) -> Result<Arc<dyn Law>> {
        let (role, function) = model.first_function();
        let y = restarting(|| {
            mapping(function, context, Asking::WithinMass).evaluate(&self.positions)
        })?;
        if role != Role::WholeCdf {
            // A refusal counts the values in the order in which they were given.
            let mut given = y.clone();
            self.positions.iter().zip(&y).for_each(|(&place, &y)| given[place as usize - 1] = y);
            listed_weights(role, given)?;
        }
        Ok(Arc::new(self.law(role, 0..y.len(), y, model.bounds(context.draw(0)))?))
    }

    /// Answers for the rows whose subjects raise no doubt.
    pub(super) fn answer(
        &self,
        (model, store): (&Model, &Store<Option<Listed>>),
        context: &mut Context,
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        let (role, function) = model.first_function();
        let start = |draw, asker: Asker| async move {
            let bounds = model.bounds(draw);
            // The steps of a cdf are judged as a whole.
            let asked =
                if role == Role::WholeCdf { 0..self.values.len() } else { self.within(bounds) };
            let y = asker.at(self.positions[asked.clone()].to_vec()).await;
            Some((self.law(role, asked.clone(), y, bounds).ok()?, BYTES_PER_VALUE * asked.len()))
        };
        let (path, subjects) = (context.path, store.look_up(&model.columns, context, x.len()));
        store.solve(function, context, subjects, start, |law, rows| {
            let host = &mut Offline;
            let context = &mut Context::new(path, host);
            let found =
                context.on_rows(rows, |i| x[i], |c, x, out| answer(law, c, question, x, out))?;
            rows.iter().zip(found).for_each(|(&row, value)| out[row] = value);
            Ok(())
        })
    }
}
