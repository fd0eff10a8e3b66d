//! A law with a list of values and their weights.

use std::sync::{Arc, OnceLock};

use crate::core::moments::of_weights;
use crate::core::sampler::Discrete;
use crate::core::sampling::Completed;
use crate::core::Sampler;
use crate::core::{Law, Moments, Nature, Purpose, Shape, DISCRETE_SLACK};
use crate::error::{ensure, refuse_element};
use crate::function::Context;
use crate::numeric::float::{sums_after, sums_before, Sum};
use crate::numeric::probability::{log_if, Scale};
use crate::numeric::weights::{edges, Ties, TYPED_SLACK};
use crate::{Error, Result};

/// Checks weights, and scales them by a power of two, which changes no ratio, so that their sum is
/// finite and normal.
pub fn scaled_weights(name: &str, mut weights: Vec<f64>) -> Result<Vec<f64>> {
    if let Some(i) = weights.iter().position(|w| !(0.0..=f64::MAX).contains(w)) {
        return Err(refuse_element(name, "finite and not negative", i, weights.len(), weights[i]));
    }
    let largest = weights.iter().copied().fold(0.0, f64::max);
    if largest == 0.0 {
        let fault = if weights.is_empty() { "empty" } else { "all zero" };
        return Err(Error::Input(format!(
            "`{name}` is {fault}. Give at least one positive weight."
        )));
    }
    let power = -largest.log2().ceil() as i32;
    let factors = [power.div_euclid(2), power - power.div_euclid(2)].map(|half| 2f64.powi(half));
    weights.iter_mut().for_each(|weight| *weight = *weight * factors[0] * factors[1]);
    Ok(weights)
}

/// Sorts the values, and adds up the weights of equal ones.
pub fn merge_values(values: Vec<f64>, weights: Vec<f64>) -> (Vec<f64>, Vec<f64>) {
    if values.is_sorted_by(|a, b| a < b) {
        return (values, weights);
    }
    let mut pairs: Vec<(f64, f64)> = values.into_iter().zip(weights).collect();
    pairs.sort_by(|a, b| (a.0 + 0.0).total_cmp(&(b.0 + 0.0)));
    let merged = pairs.chunk_by(|a, b| a.0 == b.0).map(|run| {
        let mut sum = Sum::default();
        run.iter().for_each(|pair| sum.add(pair.1));
        (run[0].0, sum.value())
    });
    merged.unzip()
}

/// The share of the weights before each one and after it, with a first element for before them all.
pub(super) fn shares(weights: &[f64]) -> [Vec<f64>; 2] {
    let below = sums_before(weights.iter().copied().chain([0.0]));
    let above = sums_after([0.0].into_iter().chain(weights.iter().copied()));
    let total = above[0];
    [below, above].map(|sums| sums.into_iter().map(|sum| (sum / total).min(1.0)).collect())
}

pub struct Listed {
    /// Sorted and distinct.
    values: Vec<f64>,
    /// All positive.
    weights: Vec<f64>,
    /// The largest `u` of each value.
    edges: Vec<f64>,
    /// Wider than the values if a faint tail was left out.
    support: [f64; 2],
    shares: OnceLock<[Vec<f64>; 2]>,
    whole: bool,
}

impl Listed {
    /// `computed` holds the support of a law whose weights were not typed, and so round more.
    pub fn new(
        mut values: Vec<f64>,
        mut weights: Vec<f64>,
        computed: Option<[f64; 2]>,
    ) -> Result<Self> {
        ensure(
            values.len() == weights.len() && values.is_sorted(),
            "its values do not fit its weights",
        )?;
        if weights.contains(&0.0) {
            let mut kept = weights.iter();
            values.retain(|_| kept.next() != Some(&0.0));
            weights.retain(|&weight| weight != 0.0);
        }
        let edges = edges(
            &weights,
            Ties::Lower,
            if computed.is_some() { DISCRETE_SLACK } else { TYPED_SLACK },
        )?;
        Ok(Self {
            support: computed.unwrap_or([values[0], values[values.len() - 1]]),
            whole: values.iter().all(|&x| x == x as i64 as f64 || x.is_infinite()),
            values,
            weights,
            edges,
            shares: OnceLock::new(),
        })
    }

    fn shares(&self) -> &[Vec<f64>; 2] {
        self.shares.get_or_init(|| shares(&self.weights))
    }
}

impl Law for Listed {
    fn shape(&self) -> Shape {
        Shape { whole: self.whole, gaps: true, cost: 0.0, ..Shape::of(Nature::Discrete) }
    }

    fn ends(&self, _: usize) -> [f64; 2] {
        self.support
    }

    fn density(&self, _: &mut Context, x: &[f64], log: bool, out: &mut [f64]) -> Result<()> {
        let mut total = Sum::default();
        self.weights.iter().for_each(|&weight| total.add(weight));
        for (out, x) in out.iter_mut().zip(x) {
            let i = self.values.partition_point(|value| value < x);
            let weight = if self.values.get(i) == Some(x) { self.weights[i] } else { 0.0 };
            *out = log_if(log, weight / total.value());
        }
        Ok(())
    }

    fn cdf(&self, _: &mut Context, x: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        let [below, above] = self.shares();
        for (out, x) in out.iter_mut().zip(x) {
            let reached = self.values.partition_point(|value| value <= x);
            *out = scale.of_masses(below[reached], above[reached]);
        }
        Ok(())
    }

    fn quantile(&self, _: &mut Context, p: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        for (out, &p) in out.iter_mut().zip(p) {
            let tail = scale.tail(p);
            let slack = DISCRETE_SLACK * (1.0 - tail.log_mass);
            let before = match (scale == Scale::LOWER, tail.upper) {
                (true, _) => self.edges.partition_point(|&edge| edge < p),
                (_, true) => self.shares()[1][1..]
                    .partition_point(|above| above.ln() > tail.log_mass + slack),
                (_, false) => self.shares()[0][1..]
                    .partition_point(|below| below.ln() < tail.log_mass - slack),
            };
            *out = match tail.log_mass {
                f64::NEG_INFINITY => self.support[usize::from(tail.upper)],
                _ => self.values[before.min(self.values.len() - 1)],
            };
        }
        Ok(())
    }

    fn moments(&self, _: &mut Context) -> Result<Moments> {
        Ok(of_weights(&self.values, &self.weights).into())
    }

    fn sampler(self: Arc<Self>, _: &mut Context, purpose: Purpose) -> Result<Box<dyn Sampler>> {
        let table = Discrete::new(self.edges.clone(), &self.values, purpose.is_bulk())?;
        // The support may reach past the table, or the last weights be too small to move its edges.
        let has_ends = self.support == [self.values[0], self.values[self.values.len() - 1]]
            && !self.edges.ends_with(&[1.0, 1.0]);
        Ok(match has_ends {
            true => Box::new(table),
            false => Box::new(Completed { table, covered: [0.0, 1.0], is_whole: true, law: self }),
        })
    }

    fn atoms(&self, _: &mut Context, _: f64) -> Result<Option<Vec<f64>>> {
        Ok(Some(self.values.clone()))
    }
}
