//! Any law as one of rand's distributions, for Rust programs.

use std::marker::PhantomData;
use std::sync::Arc;

use rand::distr::Distribution;
use rand::Rng;

use crate::core::uniform::Interior;
use crate::core::{Law, Nature, Purpose, Sampler};
use crate::function::{Context, Standalone};
use crate::laws::family::{self, Member};
use crate::numeric::column::Values;
use crate::numeric::scratch::Scratch;
use crate::numeric::simd::Path;
use crate::{Error, Result};

/// About how many uniforms are mapped at a time, so that they stay in the cache.
const BLOCK: usize = 4096;

/// The draws of a law, each a `T`, with [`Standalone`] as the host.
///
/// ```
/// use std::sync::Arc;
///
/// use rand::distr::Distribution;
/// use rand::SeedableRng;
/// use rand_xoshiro::Xoshiro256PlusPlus;
/// use variates_engine::draw::Variates;
/// use variates_engine::function::{Context, Standalone};
/// use variates_engine::laws::user::{self, Recipe, Role};
/// use variates_engine::numeric::simd::Path;
///
/// let mut generator = Xoshiro256PlusPlus::seed_from_u64(1);
///
/// // A gamma with shape 3 and rate 2, whose mean is 1.5.
/// let gamma = Variates::of_family("gamma", &[3.0, 2.0])?;
/// let total: f64 = gamma.sample_iter(&mut generator).take(10_000).sum();
/// assert!((total / 1e4 - 1.5).abs() < 0.04);
///
/// // A density on (0, 2) that is known only up to a constant. An eighth of its mass is below 1.
/// let recipe = Recipe::new(vec![(Role::Pdf, Arc::new(|x: f64| x * x))], [0.0, 2.0]);
/// let law = user::make(&recipe, &mut Context::new(Path::fastest(), &mut Standalone))?;
/// let parabola = Variates::new(law)?;
/// assert!((0.0..=2.0).contains(&parabola.sample(&mut generator)));
///
/// // Many draws at once are far quicker.
/// let mut draws = vec![0.0; 10_000];
/// parabola.fill(&mut generator, &mut draws)?;
/// let below = draws.iter().filter(|&&x| x < 1.0).count();
/// assert!(below.abs_diff(1250) < 140);
/// # Ok::<(), variates_engine::Error>(())
/// ```
///
/// # Panics
///
/// [`Distribution::sample`] cannot return an error, so it panics if a draw fails, as one may where a
/// user's function is undefined. [`Self::fill`] returns the error instead.
pub struct Variates<T = f64> {
    sampler: Box<dyn Sampler>,
    path: Path,
    draw: PhantomData<T>,
}

impl Variates {
    /// For a law of one variable.
    pub fn new(law: Arc<dyn Law>) -> Result<Self> {
        if law.shape().nature == Nature::Multivariate {
            return Err(Error::Input("The law is multivariate. Use `Variates::of_rows`.".into()));
        }
        Self::prepare(law)
    }

    /// A built-in family by its name in R, with its first few parameters in R's order.
    pub fn of_family(name: &str, parameters: &[f64]) -> Result<Self> {
        let family = family::named(name)
            .ok_or_else(|| Error::Input(format!("No family is called \"{name}\".")))?;
        if parameters.len() > family.facts().parameters.len() {
            return Err(Error::Input(format!("\"{name}\" does not have so many parameters.")));
        }
        let given = std::array::from_fn(|i| parameters.get(i).copied().map(Values::Fixed));
        Self::new(Arc::new(Member::new(Path::fastest(), family, given)?))
    }
}

impl Variates<Vec<f64>> {
    /// For a law of any number of variables.
    pub fn of_rows(law: Arc<dyn Law>) -> Result<Self> {
        Self::prepare(law)
    }
}

impl<T> Variates<T> {
    fn prepare(law: Arc<dyn Law>) -> Result<Self> {
        // A `Distribution` does not know which draw it is asked for.
        if law.shape().period > 1 {
            return Err(Error::Input("The law has values for each draw. Use a `Job`.".into()));
        }
        let (path, purpose) =
            (Path::fastest(), Purpose { inverse: false, draws: Purpose::BULK, steady: true });
        let sampler = law.sampler(&mut Context::new(path, &mut Standalone), purpose)?;
        Ok(Self { sampler, path, draw: PhantomData })
    }

    /// Fills `out` with the values that [`Distribution::sample`] would give, one draw after another.
    pub fn fill<R: Rng + ?Sized>(&self, generator: &mut R, out: &mut [f64]) -> Result<()> {
        let width = self.sampler.width();
        if !out.len().is_multiple_of(width) {
            return Err(Error::Input(format!("The length of `out` is not a multiple of {width}.")));
        }
        for out in out.chunks_mut(BLOCK.div_ceil(self.sampler.uniforms()) * width) {
            let rows = out.len() / width;
            let (mut u, mut columns) =
                (Scratch::new(rows * self.sampler.uniforms()), Scratch::new(rows * width));
            u.fill_with(|| Interior.sample(generator));
            self.sampler.map(&mut Context::new(self.path, &mut Standalone), &u, &mut columns)?;
            for (j, column) in columns.chunks(rows).enumerate() {
                let places = out[j..].iter_mut().step_by(width);
                places.zip(column).for_each(|(out, &x)| *out = x);
            }
        }
        Ok(())
    }
}

impl Distribution<f64> for Variates {
    fn sample<R: Rng + ?Sized>(&self, generator: &mut R) -> f64 {
        let mut x = [0.0];
        self.fill(generator, &mut x).expect("a draw failed");
        x[0]
    }
}

impl Distribution<Vec<f64>> for Variates<Vec<f64>> {
    fn sample<R: Rng + ?Sized>(&self, generator: &mut R) -> Vec<f64> {
        let mut row = vec![0.0; self.sampler.width()];
        self.fill(generator, &mut row).expect("a draw failed");
        row
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::core::uniform::Stream;
    use crate::laws::multivariate::Multinomial;

    #[test]
    fn a_block_holds_the_draws_that_come_one_by_one() {
        let law = Arc::new(Multinomial::new(20.0, vec![0.25, 0.5, 1.0]).unwrap());
        assert!(Variates::new(law.clone()).is_err());
        let (rows, mut block) = (Variates::of_rows(law).unwrap(), vec![0.0; 3 * 5000]);
        rows.fill(&mut Stream::new(1, 0), &mut block).unwrap();
        assert!(rows.sample_iter(Stream::new(1, 0)).take(5000).flatten().eq(block));
    }

    #[test]
    fn families_that_have_no_kernel_are_drawn_too() {
        let cases: [(&str, &[f64], f64); 4] = [
            ("hyper", &[10.0, 30.0, 8.0], 2.0),
            ("wilcox", &[3.0, 4.0], 6.0),
            ("signrank", &[4.0], 5.0),
            ("chisq", &[1.0, 1.0], 2.0),
        ];
        for (name, parameters, mean) in cases {
            let draws =
                Variates::of_family(name, parameters).unwrap().sample_iter(Stream::new(1, 0));
            assert!((draws.take(10_000).sum::<f64>() / 1e4 - mean).abs() < 0.12, "{name}");
        }
    }
}
