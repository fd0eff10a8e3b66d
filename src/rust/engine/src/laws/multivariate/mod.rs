//! Laws of several variables.

pub mod dependence;
mod dirichlet;
mod gammas;
mod joint;
mod multinomial;
mod multinormal;
mod multistudent;

pub use dirichlet::Dirichlet;
pub use joint::{Joint, Link, Margin};
pub use multinomial::Multinomial;
pub use multinormal::Multinormal;
pub use multistudent::{Multistudent, Spherical};
