//! The entry points that make a law from the user's functions.

mod continuous;
pub mod pmf;

extendr_api::extendr_module! {
    mod user;
    use continuous;
    use pmf;
}
