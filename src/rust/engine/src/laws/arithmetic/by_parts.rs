//! Sums and transforms of independent laws, which take their parts' uniforms in order.

use std::sync::Arc;

use crate::core::sampler::{refuse_nan, MOST_UNIFORMS};
use crate::core::Sampler;
use crate::error::ensure;
use crate::function::{Asking, Context, Function};
use crate::Result;

/// A part of a sum or transform: `times` independent draws of a univariate sampler.
pub struct Term {
    pub sampler: Box<dyn Sampler>,
    pub times: usize,
    /// Whether it has values for each draw, which all of that draw's copies must then be told of.
    pub varies: bool,
}

struct Terms {
    terms: Vec<Term>,
    uniforms: usize,
}

impl Terms {
    fn new(terms: Vec<Term>) -> Result<Self> {
        let uniforms = (terms.iter().map(|t| t.times.saturating_mul(t.sampler.uniforms())))
            .fold(0, usize::saturating_add);
        ensure(
            (1..=MOST_UNIFORMS).contains(&uniforms)
                && terms.iter().all(|t| t.times > 0 && t.sampler.width() == 1),
            "its parts are missing or too many",
        )?;
        Ok(Self { terms, uniforms })
    }

    fn calls_back(&self) -> bool {
        self.terms.iter().any(|term| term.sampler.calls_back())
    }

    /// Hands `take` the index and the values of each term: `times` of them for each draw.
    fn each(
        &self,
        context: &mut Context,
        u: &[f64],
        mut take: impl FnMut(usize, Vec<f64>),
    ) -> Result<()> {
        let rows = u.chunks(self.uniforms);
        let (mut offset, mut own) = (0, Vec::new());
        for (i, term) in self.terms.iter().enumerate() {
            let count = term.times * term.sampler.uniforms();
            own.clear();
            if count == 1 {
                own.extend(rows.clone().map(|row| row[offset]));
            } else {
                rows.clone().for_each(|row| own.extend_from_slice(&row[offset..offset + count]));
            }
            let mut values = vec![0.0; rows.len() * term.times];
            if term.varies && term.times > 1 {
                let draws: Vec<usize> =
                    (0..values.len()).map(|k| context.draw(k / term.times)).collect();
                term.sampler.map(&mut context.at(&draws), &own, &mut values)?;
            } else {
                term.sampler.map(context, &own, &mut values)?;
            }
            take(i, values);
            offset += count;
        }
        Ok(())
    }
}

pub struct WeightedSum {
    terms: Terms,
    coefficients: Vec<f64>,
    shift: f64,
}

impl WeightedSum {
    pub fn new(terms: Vec<Term>, coefficients: &[f64], shift: f64) -> Result<Self> {
        ensure(terms.len() == coefficients.len(), "it has not one coefficient for each part")?;
        Ok(Self { terms: Terms::new(terms)?, coefficients: coefficients.to_vec(), shift })
    }
}

impl Sampler for WeightedSum {
    fn map(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        out.fill(0.0);
        self.terms.each(context, u, |i, values| {
            let coefficient = self.coefficients[i];
            if coefficient != 0.0 {
                for (sum, own) in out.iter_mut().zip(values.chunks(self.terms.terms[i].times)) {
                    *sum += coefficient * own.iter().sum::<f64>();
                }
            }
        })?;
        if self.shift != 0.0 {
            out.iter_mut().for_each(|sum| *sum += self.shift);
        }
        refuse_nan(out)
    }

    fn uniforms(&self) -> usize {
        self.terms.uniforms
    }

    fn calls_back(&self) -> bool {
        self.terms.calls_back()
    }
}

/// The host's function of one draw of each part.
pub struct Transform {
    terms: Terms,
    function: Arc<dyn Function>,
    /// Whether the function takes one more column: the number of each row's draw, from 1.
    with_draws: bool,
}

impl Transform {
    pub fn new(
        parts: Vec<Box<dyn Sampler>>,
        function: Arc<dyn Function>,
        with_draws: bool,
    ) -> Result<Self> {
        let terms = parts.into_iter().map(|sampler| Term { sampler, times: 1, varies: false });
        Ok(Self { terms: Terms::new(terms.collect())?, function, with_draws })
    }
}

impl Sampler for Transform {
    fn map(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        let mut columns = Vec::new();
        self.terms.each(context, u, |_, values| columns.push(values))?;
        if self.with_draws {
            columns.push((0..out.len()).map(|row| (context.draw(row) + 1) as f64).collect());
        }
        let arguments: Vec<&[f64]> = columns.iter().map(Vec::as_slice).collect();
        self.function.evaluate(context, Asking::ForDraws, &arguments, out)
    }

    fn uniforms(&self) -> usize {
        self.terms.uniforms
    }

    fn calls_back(&self) -> bool {
        true
    }
}
