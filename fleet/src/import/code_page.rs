//! Telling the western Windows code page from the central European one. The rules are our own.
//!
//! A file does not name its code page, and a list of aliases is too short for statistics. So both readings are
//! checked against the spelling of French, German and Spanish, or of Czech and Slovak. Unless one is clearly
//! right, the user is asked.

use encoding_rs::{Encoding, WINDOWS_1250, WINDOWS_1252};

use super::{BadFile, Place, Remark, quote, text::decode_as};

const SIGNS: &str = "\u{a0}°§«»’‘“”„–—…€·×®";
const WESTERN: &str = "áàâäçéèêëíîïñóôöœúùûüÿßºª¿¡²";
const CENTRAL: &str = "áäčďéěíľňóôöřšťúůüýžß";

/// A reading wins with this many times fewer misspellings, so that one foreign name does not spoil a long list.
const MARGIN: usize = 10;

pub(super) fn choose(file: &[u8], warnings: &mut Vec<Remark>) -> Result<&'static Encoding, BadFile> {
    let (western, central) = (decode_as(file, WINDOWS_1252)?, decode_as(file, WINDOWS_1250)?);
    let (west, centre) = (misspellings(&western, is_western), misspellings(&central, is_central));
    let (chosen, text) = match (west.len(), centre.len()) {
        (0, _) | (_, 0) if western == central => (WINDOWS_1252, &western),
        (west, centre) if west * MARGIN < centre => (WINDOWS_1252, &western),
        (west, centre) if centre * MARGIN < west => (WINDOWS_1250, &central),
        _ => {
            let differs = western.chars().zip(central.chars()).position(|(one, other)| one != other);
            let at = differs.or(west.first().copied()).unwrap_or_default();
            let ((place, one), (_, other)) = (word_at(&western, at), word_at(&central, at));
            let cause = format!(
                "the encoding is unclear: windows-1252 gives {one} and windows-1250 gives {other}; \
                 name the encoding, or save the file as UTF-8"
            );
            return Err(place.remark(cause).into());
        }
    };
    let (place, word) = word_at(text, text.chars().position(|c| !c.is_ascii()).unwrap_or_default());
    let cause = format!("read as {}, which gives {word}; if that is wrong, name the encoding", chosen.name());
    warnings.push(place.remark(cause));
    Ok(chosen)
}

fn word_at(text: &str, position: usize) -> (Place, String) {
    let (before, after) = text.split_at(text.char_indices().nth(position).map_or(0, |(at, _)| at));
    let ends = |c: char| c.is_ascii() && !c.is_ascii_alphanumeric();
    let word = [before.rsplit(ends).next(), after.split(ends).next()].map(Option::unwrap_or_default).concat();
    (Place::line(1 + before.matches('\n').count()), quote(&word))
}

/// A character that is not ASCII, with its neighbours, all in lower case.
struct Spot<'a> {
    before: char,
    letter: char,
    after: &'a [char],
}

impl Spot<'_> {
    fn next(&self) -> char {
        self.after.first().copied().unwrap_or(' ')
    }

    /// As in "Isère", "Sèvres" and "Alès".
    fn suits_e_grave(&self) -> bool {
        let consonants = self.after.iter().take_while(|&&c| c.is_ascii_alphabetic() && !is_vowel(c)).count();
        match self.after.split_at(consonants) {
            (['s'], rest) if rest.first().is_none_or(|c| !c.is_alphabetic()) => true,
            (_, ['e', ..] | ['u', 'e', ..]) => (1..=3).contains(&consonants),
            _ => false,
        }
    }
}

fn is_vowel(letter: char) -> bool {
    "aeiouyáéěíóúůý".contains(letter)
}

/// The positions of the characters that do not fit.
fn misspellings(text: &str, fits: fn(&Spot) -> bool) -> Vec<usize> {
    let written: Vec<char> = text.chars().collect();
    let lower: Vec<char> = written.iter().map(|&c| c.to_lowercase().next().unwrap_or(c)).collect();
    let is_wrong = |&at: &usize| {
        let before = at.checked_sub(1).map_or(' ', |at| written[at]);
        // The mark of a DOS or Macintosh file.
        let stray_capital = before.is_lowercase() && written[at].is_uppercase();
        let spot = Spot { before: before.to_ascii_lowercase(), letter: lower[at], after: &lower[at + 1..] };
        stray_capital || !(SIGNS.contains(spot.letter) || fits(&spot))
    };
    (0..written.len()).filter(|&at| !written[at].is_ascii()).filter(is_wrong).collect()
}

fn is_western(spot: &Spot) -> bool {
    match spot.letter {
        'è' => spot.suits_e_grave(),
        'ù' => spot.before == 'o',
        'ï' => is_vowel(spot.before) && spot.next().is_alphabetic(),
        'ñ' => is_vowel(spot.next()),
        'œ' => "ui".contains(spot.next()),
        letter => WESTERN.contains(letter),
    }
}

fn is_central(spot: &Spot) -> bool {
    match spot.letter {
        'č' => "aeo".contains(spot.before) || !spot.suits_e_grave(),
        'ě' => "bdfmnptv".contains(spot.before),
        'ď' => !spot.next().is_alphabetic() || "aáoukm".contains(spot.next()),
        'ř' => is_vowel(spot.before) || is_vowel(spot.next()) || "hk".contains(spot.before),
        'ů' => !is_vowel(spot.before),
        letter => CENTRAL.contains(letter),
    }
}
