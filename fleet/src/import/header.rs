//! Finding the header, and what each column holds.

use unicode_normalization::UnicodeNormalization;

use super::{ImportOptions, Row, address, quote};

/// How many rows may stand above the header.
pub(super) const DEEPEST: usize = 50;

/// Headers in English, French, German, Spanish and Czech, as [`fold`] leaves them. An earlier line wins.
const ADDRESS: &[&str] = &[
    "address addresses radioaddress addr adresse adresses adresseradio funkadresse direccion direccionradio \
     direccionderadio adresa adresaterminalu adresaradiostanice",
    "radio radioid radionumber number id terminal numero numeroradio nummer rufnummer funkgerat cislo \
     cisloterminalu radiostanice",
];
const ALIAS: &[&str] = &[
    "alias aliases radioalias aliasname",
    "callsign indicatif indicatifradio rufname funkrufname rufzeichen indicativo volaciznak volacka",
    "name displayname radioname unitname label nom libelle bezeichnung nombre denominacion nazev jmeno oznaceni",
    "unit unite einheit unidad jednotka",
];
const ORGANISATION: &[&str] = &["organisation organization org organisme organizacion organismo organizace"];
const CHANNEL: &[&str] = &["channel channelid canal kanal"];

/// Lower-case letters and digits, without accents.
pub(super) fn fold(text: &str) -> String {
    text.nfkd().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

fn rank(header: &str, names: &[&str]) -> Option<usize> {
    let folded = fold(header.split(['(', '[']).next().unwrap_or(header));
    names.iter().position(|line| line.split(' ').any(|name| name == folded))
}

fn address_rank(header: &str) -> Option<usize> {
    let folded = fold(header);
    let names_the_plan = folded.len() < 24 && (folded.contains("rfsi") || folded.contains("rfgi"));
    if names_the_plan { Some(0) } else { rank(header, ADDRESS) }
}

/// The columns of a row that have a rank, the best first. One that was `asked` for is the only one.
fn ranked(row: &Row, asked: Option<&str>, rank: impl Fn(&str) -> Option<usize>) -> Vec<(usize, usize)> {
    let rank = |text: &str| match asked {
        Some(asked) => (fold(text) == fold(asked)).then_some(0),
        None => rank(text),
    };
    let headers = row.filled().filter(|(_, text)| text.len() < 200);
    let mut found: Vec<_> = headers.filter_map(|(column, text)| Some((rank(text)?, column))).collect();
    found.sort_unstable();
    found
}

/// A row that names the columns that are needed, perhaps more than once.
struct Candidate {
    index: usize,
    addresses: Vec<(usize, usize)>,
    aliases: Vec<(usize, usize)>,
    channels: Vec<(usize, usize)>,
    above_data: bool,
}

fn candidate(rows: &[Row], options: &ImportOptions) -> Option<Candidate> {
    let candidates = rows.iter().enumerate().take(DEEPEST).filter_map(|(index, row)| {
        let addresses = ranked(row, options.address_column.as_deref(), address_rank);
        let aliases = ranked(row, options.alias_column.as_deref(), |text| rank(text, ALIAS));
        let channels = ranked(row, None, |text| rank(text, CHANNEL));
        let is_header = !aliases.is_empty() && addresses.len() + channels.len() > 0;
        let next = rows.get(index + 1);
        let above_data =
            addresses.iter().any(|&(_, column)| next.is_some_and(|row| has_address(row, column)));
        is_header.then_some(Candidate { index, addresses, aliases, channels, above_data })
    });
    // A title can look like a header, so a later one wins if the earlier has nothing under it.
    candidates.reduce(|first, later| {
        if !first.above_data && later.above_data && later.index <= first.index + 2 { later } else { first }
    })
}

fn has_address(row: &Row, column: usize) -> bool {
    match address::parse(row.text(column)) {
        Ok(address::Written::Whole(_)) => true,
        Ok(address::Written::Short(padded)) => padded.base_network() != 0,
        Err(_) => false,
    }
}

/// How well some rows look like a list.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    None,
    Bare,
    Header,
    HeaderAboveData,
}

pub(super) fn fit(rows: &[Row], options: &ImportOptions) -> Fit {
    match candidate(rows, options) {
        Some(Candidate { above_data: true, .. }) => Fit::HeaderAboveData,
        Some(_) => Fit::Header,
        None if bare(rows).is_some() => Fit::Bare,
        None => Fit::None,
    }
}

#[derive(Debug)]
pub(super) struct Columns<'a> {
    pub header: Option<&'a Row>,
    pub body: &'a [Row],
    pub address: Option<usize>,
    pub channel: Option<usize>,
    pub alias: usize,
    pub organisation: Option<usize>,
}

/// A list with no header is clear only if it starts with an address and one other cell.
fn bare(rows: &[Row]) -> Option<Columns<'_>> {
    let first = rows.first()?;
    let (address, alias) = match first.filled().map(|(column, _)| column).collect::<Vec<_>>()[..] {
        [left, right] if has_address(first, left) && !has_address(first, right) => (left, right),
        [left, right] if has_address(first, right) && !has_address(first, left) => (right, left),
        _ => return None,
    };
    Some(Columns {
        header: None,
        body: rows,
        address: Some(address),
        channel: None,
        alias,
        organisation: None,
    })
}

/// `None` if the rows are no list. An error gives the header, and why it is ambiguous.
pub(super) fn find<'a>(
    rows: &'a [Row],
    options: &ImportOptions,
) -> Result<Option<Columns<'a>>, (&'a Row, String)> {
    let Some(Candidate { index, mut addresses, aliases, channels, .. }) = candidate(rows, options) else {
        return Ok(bare(rows));
    };
    let (header, body) = (&rows[index], &rows[index + 1..]);
    // Beside "RFSI", "Adresse" is a street.
    let holds_addresses = |&(_, column): &(usize, usize)| body.iter().any(|row| has_address(row, column));
    if addresses.iter().any(holds_addresses) {
        addresses.retain(holds_addresses);
    }
    let best = |columns: &[(usize, usize)], what: &str, remedy: &str| match *columns {
        [(rank, one), (next_rank, other), ..] if rank == next_rank => {
            let (one, other) = (quote(header.text(one)), quote(header.text(other)));
            Err((header, format!("both {one} and {other} could be the {what}; {remedy}")))
        }
        _ => Ok(columns.first().map(|&(_, column)| column)),
    };
    let address = best(&addresses, "address", "name the address column, or rename the other")?;
    let channel = best(&channels, "channel", "rename one")?;
    let alias = best(&aliases, "alias", "name the alias column, or rename the other")?;
    let organisations = ranked(header, None, |text| rank(text, ORGANISATION));
    let organisation = best(&organisations, "organisation", "rename one")?;
    Ok(alias.map(|alias| Columns { header: Some(header), body, address, channel, alias, organisation }))
}
