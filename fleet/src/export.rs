//! The directory as CSV in which no cell runs as a formula, and which imports to the same data.

use crate::{Entry, Roster, Within};

impl Roster {
    /// UTF-8 with a byte-order mark, without which Excel spoils the accents.
    pub fn export(&self, within: &Within) -> String {
        let rows = self.entries(within).map(|entry| {
            let (address, channel, alias, organisation) = match entry {
                Entry::Radio(it) => (it.address.to_string(), String::new(), it.alias, it.organisation),
                Entry::Channel(it) => (String::new(), it.channel.to_string(), it.alias, it.organisation),
            };
            let organisation = organisation.map(|it| it.to_string()).unwrap_or_default();
            format!("{address},{},{organisation},{channel}\r\n", quoted(escape(alias.as_str())))
        });
        std::iter::once("\u{feff}address,alias,organisation,channel\r\n".to_owned()).chain(rows).collect()
    }
}

fn quoted(text: String) -> String {
    if text.contains([',', ';', '"']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

/// Apostrophes are skipped, so that a text which looks escaped is escaped again, and comes back as it was.
fn needs_escape(text: &str) -> bool {
    text.trim_start_matches(['\'', '"', ' ']).starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
}

/// Where the list separator is a semicolon, Excel starts a cell at each one, even between our quotes.
fn escape(text: &str) -> String {
    let parts = text.split_inclusive(';');
    parts.flat_map(|part| [if needs_escape(part) { "'" } else { "" }, part]).collect()
}

pub(crate) fn unescape(text: &str) -> String {
    let parts = text.split_inclusive(';');
    parts.map(|part| part.strip_prefix('\'').filter(|rest| needs_escape(rest)).unwrap_or(part)).collect()
}
