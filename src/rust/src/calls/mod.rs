//! The entry points, a file for each part of the package. Each takes a named list.

pub mod arithmetic;
pub mod asking;
pub mod drawing;
pub mod foreign;
mod frame;
pub mod making;
pub mod multivariate;
pub mod per_draw;
pub mod points;
pub mod rejection;
pub mod survival;
pub mod user;

extendr_api::extendr_module! {
    mod calls;
    use arithmetic;
    use asking;
    use drawing;
    use foreign;
    use making;
    use multivariate;
    use per_draw;
    use points;
    use rejection;
    use survival;
    use user;
}
