//! The history as a spreadsheet (RFC 4180), in which no cell can run as a formula.

use jiff::{Timestamp, tz::TimeZone};
use serde::Deserialize;
use utoipa::ToSchema;

use super::Entry;

const COLUMNS: [&str; 16] = [
    "time",
    "ended",
    "time_zone",
    "kind",
    "id",
    "organisations",
    "channel",
    "channel_name",
    "from",
    "to",
    "alias",
    "text",
    "status",
    "priority",
    "state",
    "cause",
];

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = HistorySeparator)]
pub enum Separator {
    #[default]
    Comma,
    /// What a spreadsheet expects where the decimal sign is a comma.
    Semicolon,
}

#[derive(Debug, Clone)]
pub struct Csv {
    pub zone: TimeZone,
    pub separator: Separator,
}

impl Csv {
    /// With the byte-order mark by which a spreadsheet knows UTF-8.
    pub fn header(&self) -> String {
        format!("\u{feff}{}\r\n", COLUMNS.join(self.separator()))
    }

    pub fn row(&self, entry: Entry) -> String {
        let organisations: Vec<_> = entry.organisations.iter().map(u8::to_string).collect();
        let cells: [Option<String>; COLUMNS.len()] = [
            Some(self.time(entry.time)),
            entry.ended.map(|time| self.time(time)),
            Some(self.zone.iana_name().unwrap_or("UTC").to_owned()),
            Some(entry.kind.name().to_owned()),
            Some(entry.id),
            Some(organisations.join(" ")),
            entry.channel,
            entry.channel_name,
            entry.from,
            Some(entry.to.join(" ")),
            entry.alias,
            entry.text,
            entry.status.map(|status| status.to_string()),
            entry.priority,
            entry.state,
            entry.cause,
        ];
        cells.map(|cell| quoted(defuse(&cell.unwrap_or_default()))).join(self.separator()) + "\r\n"
    }

    /// The offset tells the two passes of the autumn hour apart.
    fn time(&self, time: Timestamp) -> String {
        format!("{:.3}", time.display_with_offset(self.zone.to_offset(time)))
    }

    fn separator(&self) -> &'static str {
        match self.separator {
            Separator::Comma => ",",
            Separator::Semicolon => ";",
        }
    }
}

fn quoted(cell: String) -> String {
    if cell.contains(['"', ',', ';', '\t', '\r', '\n']) {
        format!("\"{}\"", cell.replace('"', "\"\""))
    } else {
        cell
    }
}

/// Puts an apostrophe before each sign that could start a formula. A spreadsheet that expects another separator
/// ignores the quotes around a cell, so a cell may also start after any separator or line end inside it.
pub fn defuse(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    let mut at_start = true;
    for character in text.chars() {
        if at_start && "=+-@＝＋－＠".contains(character) {
            safe.push('\'');
        }
        let skipped = character.is_whitespace() || character.is_control() || "\"\u{feff}".contains(character);
        at_start = ",;\t\r\n".contains(character) || at_start && skipped;
        safe.push(character);
    }
    safe
}
