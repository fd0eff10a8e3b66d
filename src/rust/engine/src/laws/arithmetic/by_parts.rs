//! Draws of several independent laws, which take a draw's uniforms in order.

use std::sync::Arc;

use crate::core::sampler::MOST_UNIFORMS;
use crate::core::{Law, Nature, Purpose, Sampler};
use crate::error::ensure;
use crate::function::Context;
use crate::numeric::column::Draws;
use crate::Result;

/// Up to this many parts can each afford the memory of a sampler for many draws.
const FEW_PARTS: usize = 32;

/// The uniforms that so many copies of each part take together. It checks that they can be parts.
pub fn uniforms_of<'a>(parts: impl Iterator<Item = (&'a Arc<dyn Law>, usize)>) -> Result<usize> {
    let mut uniforms: usize = 0;
    for (part, times) in parts {
        let shape = part.shape();
        ensure(shape.nature != Nature::Multivariate && times > 0, "a part is not one number")?;
        uniforms = uniforms.saturating_add(shape.uniforms.saturating_mul(times));
    }
    ensure(uniforms > 0, "its parts are missing").map(|()| uniforms)
}

/// `times` independent draws of one part.
struct Copies {
    sampler: Box<dyn Sampler>,
    times: usize,
    /// Whether it has values for each draw, which all of that draw's copies must then be told of.
    varies: bool,
}

pub struct ByParts {
    parts: Vec<Copies>,
    pub uniforms: usize,
}

impl ByParts {
    /// Each part comes with the number of its copies.
    pub fn new<'a>(
        parts: impl ExactSizeIterator<Item = (&'a Arc<dyn Law>, usize)>,
        context: &mut Context,
        purpose: Purpose,
    ) -> Result<Self> {
        let most_draws = if parts.len() > FEW_PARTS { Purpose::BULK - 1.0 } else { f64::INFINITY };
        let copies = |(part, times): (&Arc<dyn Law>, usize)| {
            let draws = (purpose.draws * times as f64).min(most_draws);
            let own = Purpose { inverse: false, draws, steady: true };
            let varies = part.shape().period > 1;
            Ok(Copies { sampler: part.clone().sampler(context, own)?, times, varies })
        };
        let parts: Vec<Copies> = parts.map(copies).collect::<Result<_>>()?;
        let each = parts.iter().map(|part| part.times.saturating_mul(part.sampler.uniforms()));
        let uniforms = each.fold(0, usize::saturating_add);
        ensure((1..=MOST_UNIFORMS).contains(&uniforms), "its parts are missing or too many")?;
        Ok(Self { parts, uniforms })
    }

    pub fn calls_back(&self) -> bool {
        self.parts.iter().any(|part| part.sampler.calls_back())
    }

    /// Hands `take` the index and the values of each part, with a draw's copies side by side.
    pub fn each(
        &self,
        context: &mut Context,
        u: &[f64],
        mut take: impl FnMut(usize, Vec<f64>),
    ) -> Result<()> {
        let rows = u.chunks(self.uniforms);
        let (mut offset, mut own) = (0, Vec::new());
        for (i, part) in self.parts.iter().enumerate() {
            let count = part.times * part.sampler.uniforms();
            own.clear();
            if count == 1 {
                own.extend(rows.clone().map(|row| row[offset]));
            } else {
                rows.clone().for_each(|row| own.extend_from_slice(&row[offset..offset + count]));
            }
            let mut values = vec![0.0; rows.len() * part.times];
            if part.times == 1 {
                part.sampler.map(context, &own, &mut values)?;
            } else if part.varies {
                let draws: Vec<usize> =
                    (0..values.len()).map(|k| context.draw(k / part.times)).collect();
                part.sampler.map(&mut context.at(&draws), &own, &mut values)?;
            } else {
                // The context may list the draws of its rows, and the copies are more than those.
                part.sampler.map(&mut context.with(Draws::From(0)), &own, &mut values)?;
            }
            take(i, values);
            offset += count;
        }
        Ok(())
    }
}
