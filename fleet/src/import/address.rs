//! Addresses as people type them, and as spreadsheets rewrite them.

use std::collections::BTreeSet;

use r6dc_tetrapol::Address;

use super::quote;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Written {
    Whole(Address),
    /// A number of fewer than nine digits, with zeros put before it.
    Short(Address),
}

pub(super) fn parse(cell: &str) -> Result<Written, String> {
    let text = unwrapped(cell);
    let fault = |cause: &dyn std::fmt::Display| format!("{} is not an address: {cause}", quote(cell));
    let digits = number(text).map_err(|cause| fault(&cause))?;
    let plain = digits.clone().unwrap_or_else(|| text.replace(['/', '_', '‐', '‑', '–', '\u{200b}'], " "));
    let short = digits.filter(|it| it.len() < Address::DIGITS && !it.starts_with('0'));
    match short.and_then(|digits| Address::new(digits.parse().ok()?)) {
        Some(padded) => Ok(Written::Short(padded)),
        None => plain.parse().map(Written::Whole).map_err(|cause| fault(&cause)),
    }
}

/// Without the marks that make a spreadsheet keep a number as text: `="012"` and `'012`.
pub(super) fn unwrapped(cell: &str) -> &str {
    without_formula(cell).trim_start_matches('\'')
}

pub(super) fn without_formula(cell: &str) -> &str {
    let inside = cell.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
    inside.filter(|text| !text.contains('"')).unwrap_or(cell)
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The digits of a whole number, if the text is a number as a spreadsheet shows one.
fn number(text: &str) -> Result<Option<String>, &'static str> {
    if let Some((mantissa, exponent)) = text.split_once(['E', 'e'])
        && let Ok(exponent) = exponent.parse::<usize>()
        && let Some((units, decimals)) = mantissa.split_once(['.', ',']).or(Some((mantissa, "0")))
        && is_digits(units)
        && is_digits(decimals)
    {
        return match decimals.split_at_checked(exponent) {
            Some((kept, rest)) if rest.bytes().all(|byte| byte == b'0') => Ok(Some(format!("{units}{kept}"))),
            _ => Err("a spreadsheet has rounded it; format the column as text, and save again"),
        };
    }
    // Without this, 20292799.0 would pass for 202927990 with a dot in it.
    if let Some((whole, decimals)) = text.rsplit_once(['.', ','])
        && is_digits(decimals)
        && let Some(whole) = ungrouped(whole).filter(|digits| digits.len() >= 7)
    {
        let is_zero = decimals.bytes().all(|byte| byte == b'0');
        return if is_zero { Ok(Some(whole)) } else { Err("it has a fraction") };
    }
    Ok(ungrouped(text))
}

/// Plain digits, or digits in thousands.
fn ungrouped(text: &str) -> Option<String> {
    let groups: Vec<_> = text.split([',', '.', '\'', '’', ' ', '\u{a0}', '\u{202f}']).collect();
    let (first, rest) = groups.split_first()?;
    let in_thousands = rest.is_empty() || (first.len() <= 3 && rest.iter().all(|group| group.len() == 3));
    (in_thousands && groups.iter().all(|group| is_digits(group))).then(|| groups.concat())
}

/// Whether a short number has lost its zeros, rather than a digit through a slip.
///
/// It has if the zeros put it into a base network that is in use. A numeric cell cannot keep zeros, so there it is
/// enough that its first digits are no such network.
pub(super) fn has_lost_zeros(padded: Address, numeric_cell: bool, networks: &BTreeSet<u16>) -> bool {
    let as_written = padded.get().to_string().get(..3).and_then(|digits| digits.parse().ok());
    let looks_like_a_slip = as_written.is_some_and(|network| networks.contains(&network));
    let network = padded.base_network();
    !looks_like_a_slip && (networks.contains(&network) || (numeric_cell && network != 0))
}
