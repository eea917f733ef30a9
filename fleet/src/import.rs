//! Reading a directory from a spreadsheet, as people save them. Nothing here changes the directory.

mod address;
mod code_page;
mod delimited;
mod header;
mod rows;
#[cfg(test)]
mod tests;
mod text;
mod workbook;

use std::fmt;

use r6dc_tetrapol::OrganisationId;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::{Alias, Key, Roster};

/// The largest file, in bytes.
pub const LARGEST_FILE: usize = 32 << 20;
/// The most cells in a file, counting the empty ones between others.
const MOST_CELLS: usize = 2_000_000;
/// The most remarks in one answer.
const MOST_REMARKS: usize = 100;

/// How to import a file. None of it is needed unless the file is ambiguous.
#[derive(Debug, Clone, Default, Deserialize, IntoParams)]
#[serde(default, deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct ImportOptions {
    /// Tell what would change, and change nothing.
    #[param(required = false)]
    pub preview: bool,
    /// Remove the entries that the file does not list.
    #[param(required = false)]
    pub replace: bool,
    /// The organisation of the rows that name none.
    pub organisation: Option<OrganisationId>,
    /// The encoding of a text file, such as `windows-1250`.
    pub encoding: Option<String>,
    /// The only sheet of a workbook to read.
    pub sheet: Option<String>,
    /// The header of the column of addresses.
    pub address_column: Option<String>,
    /// The header of the column of aliases.
    pub alias_column: Option<String>,
    /// A number of fewer than nine digits has lost its leading zeros.
    #[param(required = false)]
    pub pad_zeros: bool,
}

/// A place in a file.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, ToSchema)]
pub struct Place {
    pub sheet: Option<String>,
    /// From 1. Null stands for the whole file or sheet.
    pub line: Option<usize>,
}

impl Place {
    fn line(line: usize) -> Self {
        Self { sheet: None, line: Some(line) }
    }

    pub(crate) fn remark(&self, cause: impl ToString) -> Remark {
        Remark { place: self.clone(), cause: cause.to_string() }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.sheet, self.line) {
            (Some(sheet), Some(line)) => write!(f, "sheet {sheet:?}, line {line}"),
            (Some(sheet), None) => write!(f, "sheet {sheet:?}"),
            (None, Some(line)) => write!(f, "line {line}"),
            (None, None) => Ok(()),
        }
    }
}

/// A fault in a file, or something that the import had to assume.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, ToSchema)]
pub struct Remark {
    #[serde(flatten)]
    pub place: Place,
    pub cause: String,
}

impl fmt::Display for Remark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.place != Place::default() {
            write!(f, "{}: ", self.place)?;
        }
        f.write_str(&self.cause)
    }
}

/// Why a file was refused.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct BadFile {
    /// The first hundred.
    pub faults: Vec<Remark>,
    pub count: usize,
}

impl BadFile {
    pub(crate) fn because(cause: impl ToString) -> Self {
        Place::default().remark(cause).into()
    }

    pub(crate) fn unless_empty(mut faults: Vec<Remark>) -> Result<(), Self> {
        let count = faults.len();
        faults.truncate(MOST_REMARKS);
        if count == 0 { Ok(()) } else { Err(Self { faults, count }) }
    }

    fn too_many_cells() -> Self {
        Self::because(format!(
            "the file has more than {MOST_CELLS} cells; split it, or delete unused columns"
        ))
    }
}

impl From<Remark> for BadFile {
    fn from(fault: Remark) -> Self {
        Self { faults: vec![fault], count: 1 }
    }
}

impl fmt::Display for BadFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.faults.iter().take(1).try_for_each(|first| first.fmt(f))?;
        if self.count > 1 { write!(f, " (and {} more)", self.count - 1) } else { Ok(()) }
    }
}

impl std::error::Error for BadFile {}

#[derive(Debug, Clone, Default)]
struct Cell {
    /// Trimmed.
    text: String,
    kind: CellKind,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
enum CellKind {
    #[default]
    Text,
    Number,
    /// A date, or the error of a formula: what was typed is gone.
    Spoilt,
}

impl Cell {
    fn new(text: &str, kind: CellKind) -> Self {
        let invisible =
            |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{1a}');
        Self { text: text.trim_matches(invisible).to_owned(), kind }
    }
}

/// A row that is not blank.
#[derive(Debug, Clone)]
struct Row {
    line: usize,
    cells: Vec<Cell>,
}

impl Row {
    fn text(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| &cell.text)
    }

    fn filled(&self) -> impl Iterator<Item = (usize, &str)> {
        self.cells.iter().map(|cell| cell.text.as_str()).enumerate().filter(|(_, text)| !text.is_empty())
    }
}

/// The rows of a text file, or of one sheet.
struct Table {
    sheet: Option<String>,
    rows: Vec<Row>,
}

impl Table {
    fn place(&self, row: &Row) -> Place {
        Place { sheet: self.sheet.clone(), line: Some(row.line) }
    }
}

/// One entry of a file.
#[derive(Debug, Clone)]
pub(crate) struct Record {
    pub place: Place,
    pub key: Key,
    pub alias: Alias,
    /// The outer `None` leaves it as it is.
    pub organisation: Option<Option<OrganisationId>>,
}

#[derive(Debug)]
pub(crate) struct Reading {
    /// `xlsx`, or the encoding of a text file.
    pub format: String,
    pub records: Vec<Record>,
    pub warnings: Vec<Remark>,
}

/// `known` supplies the names of organisations, and the base networks that are in use.
pub(crate) fn read(file: &[u8], options: &ImportOptions, known: &Roster) -> Result<Reading, BadFile> {
    if file.len() > LARGEST_FILE {
        return Err(BadFile::because(format!("the file is larger than {} MB; split it", LARGEST_FILE >> 20)));
    }
    let mut warnings = Vec::new();
    let (format, tables) = if workbook::is_one(file) {
        ("xlsx", workbook::read(file, options.sheet.as_deref())?)
    } else {
        let (text, encoding) = text::decode(file, options.encoding.as_deref(), &mut warnings)?;
        (encoding.name(), vec![delimited::read(&text, options)?])
    };
    let records = rows::read(&tables, options, known, &mut warnings)?;
    warnings.truncate(MOST_REMARKS);
    Ok(Reading { format: format.to_lowercase(), records, warnings })
}

/// The start of a user's text, in quotes, for a remark.
fn quote(text: &str) -> String {
    let start: String = text.chars().take(40).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("\"{start}{}\"", if text.chars().nth(40).is_some() { "…" } else { "" })
}
