//! Inversion of a law with finitely many values.

use crate::core::Sampler;
use crate::error::ensure;
use crate::function::Context;
use crate::numeric::gather;
use crate::numeric::guide::Guide;
use crate::Result;

enum Outcomes {
    /// Counting up by one from this value.
    From(f64),
    Listed(Vec<f64>),
}

pub struct Discrete {
    guide: Guide,
    values: Outcomes,
}

impl Discrete {
    /// `values[i]` is drawn for `edges[i - 1] < u <= edges[i]`.
    pub fn new(edges: Vec<f64>, values: &[f64], bulk: bool) -> Result<Self> {
        ensure(edges.len() == values.len(), "it has not one value for each weight")?;
        let guide = Guide::new(edges, bulk)?;
        let values = if (0u32..).zip(values).all(|(i, &x)| x == values[0] + f64::from(i)) {
            Outcomes::From(values[0])
        } else {
            Outcomes::Listed(values.to_vec())
        };
        Ok(Self { guide, values })
    }
}

impl Sampler for Discrete {
    fn map(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        let path = context.path;
        self.guide.each_block(path, u, out, |_, slices, out| match &self.values {
            &Outcomes::From(first) => vectorize!(path, {
                for (x, &slice) in out.iter_mut().zip(slices) {
                    *x = first + f64::from(slice as i32);
                }
            }),
            Outcomes::Listed(values) => gather::doubles(path, values, slices, out),
        });
        Ok(())
    }
}
