//! The sheets of an xlsx workbook.

use std::{
    collections::BTreeMap,
    fmt::Display,
    io::{Cursor, Read},
};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};
use zip::ZipArchive;

use super::{BadFile, Cell, CellKind, MOST_CELLS, Row, Table, quote};

/// What a workbook may unpack to, in bytes.
pub(super) const LARGEST_UNPACKED: u64 = 64 << 20;
const MOST_SHEETS: usize = 64;
/// Many cells can share one long text, so only its start is copied. It is longer than any valid value.
const LONGEST_CELL: usize = 512;

const ZIP: &[u8] = b"PK\x03\x04";
/// The container of xls files, and of encrypted xlsx files.
const COMPOUND: &[u8] = b"\xd0\xcf\x11\xe0";

pub(super) fn is_one(file: &[u8]) -> bool {
    file.starts_with(ZIP) || file.starts_with(COMPOUND)
}

/// The sheet that is `wanted`, or else those that are not hidden.
pub(super) fn read(file: &[u8], wanted: Option<&str>) -> Result<Vec<Table>, BadFile> {
    if file.starts_with(COMPOUND) {
        return Err(BadFile::because(
            "this is an old xls workbook, or has a password; save it as plain xlsx",
        ));
    }
    check_size(file)?;
    let mut workbook = Xlsx::new(Cursor::new(file)).map_err(unreadable)?;
    let sheets = workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let chosen = sheets.clone().filter(|sheet| match wanted {
        Some(wanted) => sheet.name.to_lowercase() == wanted.to_lowercase(),
        None => sheet.visible == SheetVisible::Visible,
    });
    let names: Vec<_> = chosen.map(|sheet| sheet.name.clone()).collect();
    if let Some(wanted) = wanted.filter(|_| names.is_empty()) {
        let all: Vec<_> = sheets.take(MOST_SHEETS).map(|sheet| quote(&sheet.name)).collect();
        return Err(BadFile::because(format!(
            "there is no sheet {}, only {}",
            quote(wanted),
            all.join(", ")
        )));
    }
    if names.len() > MOST_SHEETS {
        return Err(BadFile::because(format!("the workbook has more than {MOST_SHEETS} sheets; name one")));
    }
    let mut room = MOST_CELLS;
    names.iter().map(|name| sheet(&mut workbook, name, &mut room)).collect()
}

fn unreadable(error: impl Display) -> BadFile {
    BadFile::because(format!(
        "the file is damaged, or is not an xlsx workbook ({error}); save it as xlsx or CSV"
    ))
}

/// Unpacks everything once, because the sizes that an archive declares may be false.
fn check_size(file: &[u8]) -> Result<(), BadFile> {
    let mut archive = ZipArchive::new(Cursor::new(file)).map_err(unreadable)?;
    let mut room = LARGEST_UNPACKED;
    for index in 0..archive.len() {
        let mut part = archive.by_index(index).map_err(unreadable)?.take(room + 1);
        let size = std::io::copy(&mut part, &mut std::io::sink()).map_err(unreadable)?;
        room = room.checked_sub(size).ok_or_else(|| {
            let most = LARGEST_UNPACKED >> 20;
            BadFile::because(format!("the workbook unpacks to more than {most} MB; save the list alone"))
        })?;
    }
    Ok(())
}

/// Goes cell by cell: one stray cell in the far corner must not make a grid of billions.
fn sheet(workbook: &mut Xlsx<Cursor<&[u8]>>, name: &str, room: &mut usize) -> Result<Table, BadFile> {
    let mut cells = workbook.worksheet_cells_reader(name).map_err(unreadable)?;
    let mut rows = BTreeMap::<usize, Vec<Cell>>::new();
    while let Some(found) = cells.next_cell().map_err(unreadable)? {
        let cell = cell(found.get_value());
        if cell.text.is_empty() {
            continue;
        }
        let (row, column) = found.get_position();
        let (row, column) = (rows.entry(row as usize + 1).or_default(), column as usize);
        let cost = (column + 1).saturating_sub(row.len()) + cell.text.len() / size_of::<Cell>();
        *room = room.checked_sub(cost).ok_or_else(BadFile::too_many_cells)?;
        row.resize(row.len().max(column + 1), Cell::default());
        row[column] = cell;
    }
    let rows = rows.into_iter().map(|(line, cells)| Row { line, cells }).collect();
    Ok(Table { sheet: Some(name.chars().take(64).collect()), rows })
}

fn cell(value: &DataRef) -> Cell {
    let text = |text: &str| Cell::new(&text[..text.floor_char_boundary(LONGEST_CELL)], CellKind::Text);
    match value {
        DataRef::Empty => Cell::default(),
        DataRef::String(value) => text(value),
        DataRef::SharedString(value) => text(value),
        DataRef::Int(number) => Cell::new(&number.to_string(), CellKind::Number),
        DataRef::Float(number) => Cell::new(&number.to_string(), CellKind::Number),
        DataRef::Bool(_) => Cell::new("a truth value", CellKind::Spoilt),
        DataRef::Error(error) => Cell::new(&format!("the error {error}"), CellKind::Spoilt),
        DataRef::DateTime(_) | DataRef::DateTimeIso(_) | DataRef::DurationIso(_) => {
            Cell::new("a date or a time", CellKind::Spoilt)
        }
    }
}
