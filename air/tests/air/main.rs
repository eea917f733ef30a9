//! The air interface against outside vectors and arbitrary input.
#![allow(clippy::unwrap_used)]

mod downlink;
mod frames;
mod link_frames;
mod messages;
mod monitor;
mod transport;

use std::path::Path;

/// A file of the reference vectors, which are kept beside the repository.
fn vector_file(name: &str) -> Option<Vec<u8>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/air/vectors");
    if !folder.exists() {
        eprintln!("skipped: the reference vectors are not in ../shared");
        return None;
    }
    Some(std::fs::read(folder.join(name)).unwrap())
}

fn vector_lines(name: &str) -> Option<Vec<serde_json::Value>> {
    let text = String::from_utf8(vector_file(name)?).unwrap();
    Some(text.lines().map(|line| serde_json::from_str(line).unwrap()).collect())
}
