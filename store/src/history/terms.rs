//! The terms by which an entry is found. The design is ours, and the same on both engines.
//!
//! A term is a word, or a sign and a value: `=call`, `+3` (an organisation), `#main-tg-101`, `@101510001`.
//! The index holds a hash of each, in order of time, so a search reads the rows of its rarest term, newest first.
//! Each row also has a signature, a small Bloom filter of all the entry's terms, which spares most visits to
//! entries that lack the other terms. The hashes are stored: a change to them needs a migration.

use std::collections::BTreeSet;

use serde::Deserialize;
use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

use super::{Entry, Kind};

/// A word is indexed by this many letters, so that a search for as many or more finds the words that begin so.
const STEM: usize = 4;
/// The signature tells words with one stem apart up to this many letters.
const SIGNED: usize = 8;
const MOST_WORDS: usize = 16;

/// The words of a search, without case and accents.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(try_from = "String")]
pub struct Words(pub(super) Vec<String>);

impl TryFrom<String> for Words {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        match words(&text) {
            words if words.is_empty() && !text.trim().is_empty() => {
                Err("a search needs a letter or a digit".to_owned())
            }
            words if words.len() > MOST_WORDS => Err(format!("a search takes at most {MOST_WORDS} words")),
            words => Ok(Self(words)),
        }
    }
}

fn words(text: &str) -> Vec<String> {
    // Through upper case, so that ß meets ss.
    let letters = text.nfkd().filter(|&it| !is_combining_mark(it)).flat_map(char::to_uppercase);
    let plain: String = letters.flat_map(char::to_lowercase).collect();
    plain.split(|it: char| !it.is_alphanumeric()).filter(|it| !it.is_empty()).map(str::to_owned).collect()
}

#[derive(Debug, Clone, Default)]
pub(super) struct Terms(BTreeSet<String>);

impl Terms {
    pub fn of(entry: &Entry) -> Self {
        let mut terms = Self::default();
        terms.add_kind(entry.kind);
        entry.organisations.iter().for_each(|&it| terms.add_organisation(it));
        entry.channel.iter().for_each(|it| terms.add_channel(it));
        let parties = || entry.from.iter().chain(&entry.to);
        let radios = parties().filter(|it| !it.is_empty() && it.bytes().all(|byte| byte.is_ascii_digit()));
        radios.for_each(|it| terms.add_radio(it));
        for text in parties().chain(&entry.alias).chain(&entry.channel_name).chain(&entry.text) {
            terms.add_words(words(text));
        }
        terms
    }

    pub fn add_kind(&mut self, kind: Kind) {
        self.0.insert(format!("={}", kind.name()));
    }

    pub fn add_organisation(&mut self, organisation: u8) {
        self.0.insert(format!("+{organisation}"));
    }

    pub fn add_channel(&mut self, channel: &str) {
        self.0.insert(format!("#{}", escaped(channel)));
    }

    pub fn add_radio(&mut self, address: &str) {
        self.0.insert(format!("@{}", escaped(address)));
    }

    pub fn add_words(&mut self, words: Vec<String>) {
        self.0.extend(words);
    }

    /// An address has one row in the index, whether it is a radio or a word.
    pub fn hashes(&self) -> BTreeSet<i64> {
        self.0.iter().map(|term| hash(stem(term.trim_start_matches('@'))) as i64).collect()
    }

    pub fn signature(&self) -> i64 {
        let bit = |hash: u64| 1 << (hash % 63);
        let bits = |term: &String| {
            let whole = hash(stem(term.trim_start_matches('@')));
            let longer = (STEM + 1..=SIGNED).filter_map(|letters| beginning(term, letters));
            longer.fold(bit(whole) | bit(whole >> 21) | bit(whole >> 42), |bits, it| bits | bit(hash(it)))
        };
        self.0.iter().map(bits).fold(0, |all, bits| all | bits)
    }

    pub fn to_column(&self) -> String {
        self.0.iter().fold(" ".to_owned(), |column, term| column + term + " ")
    }

    /// For `LIKE` on the column. No term holds a character that is special there.
    pub fn patterns(&self) -> impl Iterator<Item = String> {
        self.0
            .iter()
            .map(|term| format!("% {term}{}%", if beginning(term, STEM).is_some() { "" } else { " " }))
    }
}

/// Leaves no capital either, since only one of the engines minds case in `LIKE`.
fn escaped(value: &str) -> String {
    let plain = |it: char| it.is_ascii_lowercase() || it.is_ascii_digit() || it == '-';
    value.chars().map(|it| if plain(it) { it.to_string() } else { format!("({})", u32::from(it)) }).collect()
}

/// The first `letters` of a term, if it begins with as many.
fn beginning(term: &str, letters: usize) -> Option<&str> {
    let (start, last) = term.char_indices().take_while(|(_, it)| it.is_alphabetic()).nth(letters - 1)?;
    term.get(..start + last.len_utf8())
}

fn stem(term: &str) -> &str {
    beginning(term, STEM).unwrap_or(term)
}

/// FNV-1a, with a last mixing so that every bit depends on the last byte.
fn hash(text: &str) -> u64 {
    let step = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    let hash = text.bytes().fold(0xcbf2_9ce4_8422_2325, step);
    (hash ^ hash >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}
