//! From the rows under a header to entries.

use std::collections::{BTreeMap, BTreeSet};

use r6dc_tetrapol::{Address, OrganisationId};

use super::{
    BadFile, CellKind, ImportOptions, Place, Record, Remark, Row, Table,
    address::{self, Written},
    header::{self, Columns, fold},
    quote,
};
use crate::{Alias, Key, Roster, export::unescape};

const TOTALS: [&str; 6] = ["total", "totals", "sum", "summe", "gesamt", "celkem"];

pub(super) fn read(
    tables: &[Table],
    options: &ImportOptions,
    known: &Roster,
    warnings: &mut Vec<Remark>,
) -> Result<Vec<Record>, BadFile> {
    let lists = lists(tables, options, warnings)?;
    let written = lists.iter().flat_map(|(_, columns)| {
        columns.body.iter().filter_map(|row| match address::parse(row.text(columns.address?)) {
            Ok(Written::Whole(address)) => Some(address),
            _ => None,
        })
    });
    let networks = written.chain(known.addresses()).map(Address::base_network).collect();
    let mut reader = Reader { options, known, networks, warnings, unknown_names: BTreeSet::new() };
    let (mut records, mut faults) = (BTreeMap::<Key, Record>::new(), Vec::new());
    for (table, columns) in &lists {
        for row in columns.body {
            let place = table.place(row);
            match reader.record(row, columns, &place) {
                Ok(None) => {}
                Ok(Some(record)) => {
                    let first = records.entry(record.key.clone()).or_insert_with(|| record.clone());
                    if (&first.alias, first.organisation) != (&record.alias, record.organisation) {
                        let Record { key, place: other, .. } = first;
                        faults.push(place.remark(format!("{key} is also on {other}, with other values")));
                    }
                }
                Err(cause) => faults.push(place.remark(cause)),
            }
        }
    }
    BadFile::unless_empty(faults)?;
    Ok(records.into_values().collect())
}

/// The tables that hold a list.
fn lists<'a>(
    tables: &'a [Table],
    options: &ImportOptions,
    warnings: &mut Vec<Remark>,
) -> Result<Vec<(&'a Table, Columns<'a>)>, BadFile> {
    let mut lists = Vec::new();
    for table in tables.iter().filter(|table| !table.rows.is_empty()) {
        let whole = Place { sheet: table.sheet.clone(), line: None };
        match header::find(&table.rows, options).map_err(|(row, cause)| table.place(row).remark(cause))? {
            Some(columns) => {
                warnings.extend(note_on(&columns).map(|note| whole.remark(note)));
                lists.push((table, columns));
            }
            None => warnings.push(whole.remark("left out, because it has no header that names addresses")),
        }
    }
    if !lists.is_empty() {
        return Ok(lists);
    }
    let first = tables.iter().find_map(|table| Some((table, table.rows.first()?)));
    let (table, row) = first.ok_or_else(|| BadFile::because("the file is empty"))?;
    let cause = "no header was found: one row must name a column \"address\" (or RFSI, RFGI) and a column \
                 \"alias\" (or name); for other headers, name the address column and the alias column";
    Err(table.place(row).remark(cause).into())
}

fn note_on(columns: &Columns) -> Option<String> {
    let Some(header) = columns.header else {
        return Some("there is no header, so the column beside the addresses is taken as the alias".into());
    };
    let used = [columns.address, columns.channel, Some(columns.alias), columns.organisation];
    let unused = header.filled().filter(|&(column, _)| !used.contains(&Some(column)));
    let unused: Vec<_> = unused.take(20).map(|(_, text)| quote(text)).collect();
    (!unused.is_empty()).then(|| format!("columns left out: {}", unused.join(", ")))
}

struct Reader<'a> {
    options: &'a ImportOptions,
    known: &'a Roster,
    /// The base networks of the addresses that are beyond doubt.
    networks: BTreeSet<u16>,
    warnings: &'a mut Vec<Remark>,
    unknown_names: BTreeSet<String>,
}

impl Reader<'_> {
    fn record(&mut self, row: &Row, columns: &Columns, place: &Place) -> Result<Option<Record>, String> {
        let value = |column: Option<usize>| match column.and_then(|column| row.cells.get(column)) {
            Some(cell) if cell.kind == CellKind::Spoilt => {
                Err(format!("a cell holds {}; format it as text, and type it again", cell.text))
            }
            cell => Ok(cell.map_or("", |cell| cell.text.as_str())),
        };
        if columns.header.is_some_and(|header| header.filled().eq(row.filled())) {
            return Ok(None);
        }
        let (address, alias) = (value(columns.address)?, value(Some(columns.alias))?);
        if address::parse(address).is_err() && is_aside(row, columns) {
            self.warnings.push(place.remark("left out, as a comment or a total"));
            return Ok(None);
        }
        let width = columns.header.or(columns.body.first()).map_or(0, |first| first.cells.len());
        // A separator inside an alias shifts the cells. A sheet has no such risk.
        if let Some((_, extra)) = row.filled().find(|&(column, _)| column >= width && place.sheet.is_none()) {
            return Err(format!(
                "{} is under no header; put quotes round a cell that holds the separator",
                quote(extra)
            ));
        }
        let key = match (address, columns.channel.map_or("", |column| row.text(column))) {
            ("", "") => return Err("the address is missing".into()),
            ("", channel) => Key::channel(channel).map_err(|_| {
                format!(
                    "the address is missing, and {} is not a channel id such as main-tg-101",
                    quote(channel)
                )
            })?,
            (address, _) => {
                let numeric =
                    columns.address.is_some_and(|column| row.cells[column].kind == CellKind::Number);
                Key::Radio(self.address(address, numeric, place)?)
            }
        };
        let alias =
            Alias::try_from(unescape(address::without_formula(alias))).map_err(|it| it.to_string())?;
        let organisation = match columns.organisation {
            Some(_) => self.organisation(value(columns.organisation)?, place)?,
            None => None,
        };
        Ok(Some(Record { place: place.clone(), key, alias, organisation }))
    }

    fn address(&mut self, text: &str, numeric_cell: bool, place: &Place) -> Result<Address, String> {
        match address::parse(text)? {
            Written::Whole(address) => Ok(address),
            Written::Short(padded) if self.options.pad_zeros => Ok(padded),
            Written::Short(padded) if address::has_lost_zeros(padded, numeric_cell, &self.networks) => {
                self.warnings.push(place.remark(format!("{} is read as {padded}", quote(text))));
                Ok(padded)
            }
            Written::Short(padded) => Err(format!(
                "{} is not an address: it has fewer than nine digits; if a spreadsheet dropped the zeros of \
                 {padded}, ask to pad with zeros",
                quote(text)
            )),
        }
    }

    /// A number, or the name of a status table.
    fn organisation(&mut self, cell: &str, place: &Place) -> Result<Option<Option<OrganisationId>>, String> {
        let text = address::unwrapped(cell);
        if text.is_empty() {
            return Ok(Some(None));
        }
        if let Some(number) = text.replace(',', ".").parse::<f64>().ok().filter(|it| it.is_finite()) {
            let organisation = number.to_string().parse().ok().and_then(OrganisationId::new);
            let fault = || format!("{} is not an organisation: they go from 0 to 250", quote(text));
            return organisation.map(|it| Some(Some(it))).ok_or_else(fault);
        }
        let name = fold(text);
        let mut named = self.known.tables.values().filter(|table| fold(table.name.as_str()) == name);
        match (named.next(), named.next()) {
            (Some(table), None) => return Ok(Some(Some(table.organisation))),
            (Some(_), Some(_)) => {
                return Err(format!("two organisations are named {}; use a number", quote(text)));
            }
            _ => {}
        }
        if self.unknown_names.insert(name) {
            let cause = format!("no status table is named {}, so it sets no organisation", quote(text));
            self.warnings.push(place.remark(cause));
        }
        Ok(None)
    }
}

/// A comment, or a total in the last row.
fn is_aside(row: &Row, columns: &Columns) -> bool {
    let first = row.filled().next().map_or("", |(_, text)| text);
    let is_last = columns.body.last().is_some_and(|last| last.line == row.line);
    let word = fold(first.split([' ', ':']).next().unwrap_or(first));
    let names_a_channel = columns.channel.is_some_and(|column| Key::channel(row.text(column)).is_ok());
    let is_comment = first.starts_with('#') && row.filled().count() == 1;
    !names_a_channel && (is_comment || (is_last && TOTALS.contains(&word.as_str())))
}
