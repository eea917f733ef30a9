//! The database schema of the r6dc centre. Both engines have the same files, tables and columns.

use include_dir::{Dir, include_dir};

static SQLITE: Dir = include_dir!("$CARGO_MANIFEST_DIR/sqlite");
static POSTGRES: Dir = include_dir!("$CARGO_MANIFEST_DIR/postgres");

/// One step of the schema, from the file `VERSION_NAME.sql`.
#[derive(Debug, Clone, Copy)]
pub struct Step {
    pub version: i64,
    pub name: &'static str,
    pub sql: &'static str,
}

pub fn sqlite() -> Vec<Step> {
    steps(&SQLITE)
}

pub fn postgres() -> Vec<Step> {
    steps(&POSTGRES)
}

fn steps(folder: &'static Dir) -> Vec<Step> {
    let step = |file: &'static include_dir::File| {
        let (version, name) = file.path().to_str()?.strip_suffix(".sql")?.split_once('_')?;
        Some(Step { version: version.parse().ok()?, name, sql: file.contents_utf8()? })
    };
    let mut steps: Vec<_> = folder.files().filter_map(step).collect();
    steps.sort_by_key(|step| step.version);
    steps
}
