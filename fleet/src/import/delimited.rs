//! CSV with any separator.
//!
//! The usual libraries let a quote that is never closed swallow the rows after it, and take a quote after a space
//! for text. Both would change a directory silently, so the splitting is done here.

use super::{BadFile, Cell, CellKind, ImportOptions, MOST_CELLS, Place, Row, Table, header};

/// The likeliest first.
const SEPARATORS: [char; 8] = [';', ',', '\t', '|', ':', '~', '^', ' '];

/// The separator is the one that Excel's `sep=` line names, or else the one that reveals a header.
pub(super) fn read(text: &str, options: &ImportOptions) -> Result<Table, BadFile> {
    let (first, rest) = text.split_once('\n').unwrap_or((text, ""));
    let named = first.trim_start_matches(['"', '\u{feff}']).to_lowercase();
    let (text, line, separator) = match named.strip_prefix("sep=").and_then(|it| it.chars().next()) {
        Some(separator) => (rest, 2, separator),
        None => (text, 1, likeliest(text, options)),
    };
    let rows = Rows { rest: text, line, separator, cells: 0 }.collect::<Result<_, _>>()?;
    Ok(Table { sheet: None, rows })
}

fn likeliest(text: &str, options: &ImportOptions) -> char {
    let fit = |&separator: &char| {
        let rows = Rows { rest: text, line: 1, separator, cells: 0 };
        let rows: Vec<_> = rows.map_while(Result::ok).take(header::DEEPEST + 1).collect();
        header::fit(&rows, options)
    };
    SEPARATORS.into_iter().rev().max_by_key(fit).unwrap_or(',')
}

struct Rows<'a> {
    rest: &'a str,
    line: usize,
    separator: char,
    cells: usize,
}

impl Iterator for Rows<'_> {
    type Item = Result<Row, BadFile>;

    fn next(&mut self) -> Option<Self::Item> {
        while !self.rest.is_empty() {
            match self.row() {
                Ok(row) if row.filled().next().is_none() => {}
                other => return Some(other),
            }
        }
        None
    }
}

impl Rows<'_> {
    fn row(&mut self) -> Result<Row, BadFile> {
        let mut row = Row { line: self.line, cells: Vec::new() };
        loop {
            self.cells += 1;
            if self.cells > MOST_CELLS {
                return Err(BadFile::too_many_cells());
            }
            row.cells.push(self.cell()?);
            let Some(rest) = self.rest.strip_prefix(self.separator) else { break };
            self.rest = rest;
        }
        self.rest = self.rest.strip_prefix('\n').unwrap_or(self.rest);
        self.line += 1;
        Ok(row)
    }

    fn cell(&mut self) -> Result<Cell, BadFile> {
        let ends = [self.separator, '\n'];
        let start = self.rest.trim_start_matches(' ');
        let Some(mut inside) = start.strip_prefix('"') else {
            let (text, rest) = start.split_at(start.find(ends).unwrap_or(start.len()));
            self.rest = rest;
            return Ok(Cell::new(text, CellKind::Text));
        };
        let unclosed =
            Place::line(self.line).remark("a quote opens a cell here, and does not close at its end");
        let mut text = String::new();
        let after = loop {
            let Some((part, after)) = inside.split_once('"') else { return Err(unclosed.into()) };
            text.push_str(part);
            let Some(more) = after.strip_prefix('"') else { break after };
            text.push('"');
            inside = more;
        };
        let (tail, rest) = after.split_at(after.find(ends).unwrap_or(after.len()));
        self.rest = rest;
        self.line += text.matches('\n').count();
        match tail.trim() {
            "" => Ok(Cell::new(&text, CellKind::Text)),
            _ if text.contains(ends) => Err(unclosed.into()),
            // Typed by hand, as in: "Big" Engine
            _ => Ok(Cell::new(&start[..start.len() - rest.len()], CellKind::Text)),
        }
    }
}
