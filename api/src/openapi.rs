//! The OpenAPI document, generated from the routes and their types.

mod shapes;

pub(crate) use shapes::{PageOf, PageQuery, WavAnswer};
