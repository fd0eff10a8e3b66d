//! What is to be drawn from: the user's function, or a law.

use crate::core::Law;
use crate::function::Context;
use crate::function::{Asking, Function};
use crate::Result;

#[derive(Clone, Copy)]
pub enum Form<'a> {
    Function { function: &'a dyn Function, log: bool },
    Law(&'a dyn Law),
}

#[derive(Clone, Copy)]
pub struct Target<'a> {
    pub form: Form<'a>,
    /// Outside these it is zero, and a function is not called.
    pub bounds: [f64; 2],
}

impl Target<'_> {
    /// Whether its values are logarithms, as a law's always are.
    pub fn is_log(self) -> bool {
        !matches!(self.form, Form::Function { log: false, .. })
    }

    /// Its value where it has no mass.
    pub fn zero(self) -> f64 {
        if self.is_log() {
            f64::NEG_INFINITY
        } else {
            0.0
        }
    }

    pub fn values(
        self,
        context: &mut Context,
        asking: Asking,
        y: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        let function = match self.form {
            Form::Law(law) => return law.quick_log_density(context, y, out),
            Form::Function { function, .. } => function,
        };
        let [lower, upper] = self.bounds;
        let inside = |y: f64| (lower <= y) & (y <= upper);
        if self.bounds == [f64::NEG_INFINITY, f64::INFINITY]
            || vectorize!(context.path, y.iter().fold(true, |all, &y| all & inside(y)))
        {
            return function.evaluate(context, asking, &[y], out);
        }
        // Which points are inside is as good as random, so neither loop branches on it.
        let (mut kept, mut count) = (vec![0.0; y.len()], 0);
        for &y in y {
            kept[count] = y;
            count += usize::from(inside(y));
        }
        let mut values = vec![0.0; count + 1];
        if count > 0 {
            function.evaluate(context, asking, &[&kept[..count]], &mut values[..count])?;
        }
        count = 0;
        for (out, &y) in out.iter_mut().zip(y) {
            *out = [self.zero(), values[count]][usize::from(inside(y))];
            count += usize::from(inside(y));
        }
        Ok(())
    }
}
