//! What goes with a block of points, wherever it is handed.

use super::Host;
use crate::numeric::column::Draws;
use crate::numeric::simd::Path;
use crate::Result;

pub struct Context<'a> {
    pub path: Path,
    pub host: &'a mut dyn Host,
    /// The draws that the block's rows belong to, for parameters that recycle.
    pub draws: Draws<'a>,
    /// Whether the uniforms came from a generator, and so are neither 0 nor 1 nor very near them.
    pub interior: bool,
}

impl<'a> Context<'a> {
    /// For rows that count up from the first draw.
    pub fn new(path: Path, host: &'a mut dyn Host) -> Self {
        Self { path, host, draws: Draws::From(0), interior: false }
    }

    /// The index of the draw that row `i` of the block belongs to.
    pub fn draw(&self, i: usize) -> usize {
        self.draws.at(i)
    }

    /// The context of other rows.
    pub fn with<'b>(&'b mut self, draws: Draws<'b>) -> Context<'b> {
        Context { path: self.path, host: self.host, draws, interior: self.interior }
    }

    pub fn at<'b>(&'b mut self, draws: &'b [usize]) -> Context<'b> {
        self.with(Draws::Listed(draws))
    }

    /// Runs `work(context, inputs, out)` on some of the rows, if there are any, and returns `out`.
    pub fn on_rows(
        &mut self,
        rows: &[usize],
        input: impl Fn(usize) -> f64,
        work: impl FnOnce(&mut Context, &[f64], &mut [f64]) -> Result<()>,
    ) -> Result<Vec<f64>> {
        let mut out = vec![0.0; rows.len()];
        if !rows.is_empty() {
            let inputs: Vec<f64> = rows.iter().map(|&i| input(i)).collect();
            if let Draws::Same(_) = self.draws {
                work(self, &inputs, &mut out)?;
            } else {
                let draws: Vec<usize> = rows.iter().map(|&i| self.draw(i)).collect();
                work(&mut self.at(&draws), &inputs, &mut out)?;
            }
        }
        Ok(out)
    }
}
