//! Dispatchers and radio users, who act at random.

mod commands;
mod desk;
mod radios;

pub(crate) use self::desk::Desk;
