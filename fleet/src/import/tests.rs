mod workbooks;

use encoding_rs::{Encoding, WINDOWS_1250, WINDOWS_1252};

use super::*;
use crate::{Details, Within, tests::region};

/// One line for each entry, or the first fault.
fn outcome(file: impl AsRef<[u8]>, options: &ImportOptions) -> String {
    let line = |it: &Record| match it.organisation.flatten() {
        Some(organisation) => format!("{} {} @{organisation}", it.key, it.alias),
        None => format!("{} {}", it.key, it.alias),
    };
    match read(file.as_ref(), options, &region()) {
        Ok(reading) => reading.records.iter().map(line).collect::<Vec<_>>().join("\n"),
        Err(bad) => bad.to_string(),
    }
}

fn plainly(file: impl AsRef<[u8]>) -> String {
    outcome(file, &ImportOptions::default())
}

#[track_caller]
fn assert_refused(file: impl AsRef<[u8]>, start: &str, cause: &str) {
    let fault = read(file.as_ref(), &ImportOptions::default(), &region()).unwrap_err().to_string();
    assert!(fault.starts_with(start) && fault.contains(cause), "{fault}");
}

fn encoded(text: &str, encoding: &'static Encoding) -> Vec<u8> {
    encoding.encode(text).0.into_owned()
}

const TWO: &str = "020292799 Hélène\n420292799 Brno, 2";

#[test]
fn every_layout_gives_the_same_entries() {
    for file in [
        "address,alias\n020292799,Hélène\n420292799,\"Brno, 2\"",
        "\u{feff}RFSI;Alias\r\n\r\n020 2 92 799;Hélène\r\n;\r\n420 2 92 799;Brno, 2\r\n\r\n",
        "ALIAS\tRFGI\rHe\u{301}le\u{300}ne\t020.2.92.799\rBrno, 2\t420-2-92-799\r",
        "sep=|\nNom|N° RFSI\nHélène|=\"020292799\"\nBrno, 2|'420292799\n",
        "Liste RFSI, alias\nÉdition 2026;;\n\nRue;Indicatif;Adresse\n;Hélène;020292799\n;Brno, 2;420292799\nTotal;2;\n",
        "Funkrufname , Funkadresse \n \"Hélène\" , \"020292799\"\n\"Brno,\n2\", 420292799.0\n",
        "Dirección;Nombre;\n020292799;Hélène;\n# spare\nDirección;Nombre;\n4,20292799E+08;Brno, 2;\n",
        "Adresa;Volací znak;Jméno\n020292799;Hélène;A\n420\u{a0}292\u{a0}799;Brno, 2;B\n020292799;Hélène;C\n",
        "Adresse;RFSI;Alias\n3 rue Haute;020292799;Hélène\nPlace 1;420,292,799;Brno, 2\n",
        "address   alias\n020292799 Hélène\n420292799 \"Brno, 2\"\n",
        "020292799;Hélène\n420292799;Brno, 2\n",
    ] {
        assert_eq!(plainly(file), TWO, "{file}");
    }
}

#[test]
fn utf_16_is_read_with_or_without_its_mark() {
    for mark in ["", "\u{feff}"] {
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            let text = format!("{mark}address\talias\r\n020292799\tHélène\r\n420292799\tBrno, 2\r\n");
            assert_eq!(plainly(text.encode_utf16().flat_map(order).collect::<Vec<_>>()), TWO);
        }
    }
}

#[test]
fn spelling_tells_the_code_page() {
    let western = ["Hélène", "Isère", "Forêt", "Cœur", "Löschzug Straße", "Logroño", "Alès", "Anaïs", "Nº 1"];
    let central = ["Hasiči", "Příbram", "Plzeň", "České Budějovice", "Loď", "Vůz č. 5", "Žďár", "Šťáhlavy"];
    for (names, encoding) in [(&western[..], WINDOWS_1252), (&central[..], WINDOWS_1250)] {
        for name in names.iter().copied().chain([names.join(" ").as_str()]) {
            let file = encoded(&format!("address;alias\r\n420292799;{name}\r\n"), encoding);
            assert_eq!(plainly(&file), format!("420292799 {name}"));
            let warnings = read(&file, &ImportOptions::default(), &region()).unwrap().warnings;
            assert!(warnings[0].to_string().starts_with("line 2: read as windows-125"), "{warnings:?}");
        }
    }
}

#[test]
fn an_unclear_code_page_is_asked_for() {
    let file = encoded("address;alias\n420292799;Kočce\n", WINDOWS_1250);
    assert_refused(&file, "line 2: the encoding is unclear", "\"Koèce\" and windows-1250 gives \"Kočce\"");
    let options = ImportOptions { encoding: Some("cp1250".into()), ..Default::default() };
    assert_eq!(outcome(&file, &options), "420292799 Kočce");
    let (dos, macintosh, mixed) = (b"H\x82l\x8ane", b"H\x8el\x8fne", b"H\xc3\xa9l\xe8ne");
    for name in [&dos[..], macintosh, mixed] {
        assert_refused([b"address;alias\n420292799;", name].concat(), "line 2", "the encoding is unclear");
    }
    assert_refused(b"rfsi;nom\n420292798;\xc3\xa9t\xc3\xa9\n420292799;\xff", "line 3", "not UTF-8");
    assert_refused(b"\xef\xbb\xbfaddress;alias\n\n420292799;\xe9", "line 3", "not UTF-8");
}

#[test]
fn dropped_zeros_come_back_only_on_evidence() {
    assert_eq!(plainly("address,alias\n020292798,A\n20292799.0,B"), "020292798 A\n020292799 B");
    for short in ["20292799", "20292799.0", "2.0292799E7", "\"20,292,799\""] {
        let file = format!("address,alias\n{short},B");
        assert_refused(&file, "line 2", "dropped the zeros of 020292799");
        assert_eq!(outcome(&file, &ImportOptions { pad_zeros: true, ..Default::default() }), "020292799 B");
    }
}

#[test]
fn a_fault_names_its_line_and_its_cause() {
    for (rows, line, cause) in [
        ("10151000x,B", 3, "not 'x'"),
        ("1015100011,B", 3, "nine digits, not 10"),
        ("1.0151E+08,B", 3, "rounded"),
        ("10151000.1,B", 3, "fraction"),
        (",B", 3, "address is missing"),
        ("101510002,", 3, "is missing"),
        ("101510002,B\u{7}", 3, "U+0007"),
        ("101510002,B,251", 3, "0 to 250"),
        ("101510002,Brno,1,2", 3, "under no header"),
        ("101510002,\"B\n101510003,C", 3, "quote"),
        ("101510002,\"B\n101510003,\"C\"", 3, "quote"),
        ("101510002,\"B\nC\"\n\n101 5 10 001,D", 6, "also on line 2"),
    ] {
        assert_refused(format!("address,alias,org\n101510001,A\n{rows}"), &format!("line {line}: "), cause);
    }
    assert_refused("", "the file is empty", "");
    assert_refused(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "the file is neither", "");
    assert_refused("\nfoo,bar\n101510001,A", "line 2", "no header");
    assert_refused(format!("address,alias\n{}", ",".repeat(MOST_CELLS)), "the file has more than", "cells");
}

#[test]
fn rival_columns_are_asked_about() {
    let file = "Old RFSI,New RFSI,Name,Label\n101510001,101510002,A,B";
    assert_refused(file, "line 1", "both \"Old RFSI\" and \"New RFSI\" could be the address");
    let mut options = ImportOptions { address_column: Some("new rfsi".into()), ..Default::default() };
    assert!(outcome(file, &options).contains("both \"Name\" and \"Label\" could be the alias"));
    options.alias_column = Some("label".into());
    assert_eq!(outcome(file, &options), "101510002 B");
}

#[test]
fn an_organisation_is_a_number_or_the_name_of_a_status_table() {
    let file = "rfsi;nom;organisme\n420292797;A;FIRE\n420292798;B;2,0\n420292799;C;Navy";
    assert_eq!(plainly(file), "420292797 A @1\n420292798 B @2\n420292799 C");
    let warnings = read(file.as_bytes(), &ImportOptions::default(), &region()).unwrap().warnings;
    assert!(warnings[0].to_string().starts_with("line 4: no status table is named \"Navy\""));
}

#[test]
fn an_export_runs_no_formula_and_imports_to_the_same_data() {
    let (mut random, mut roster) = (fastrand::Rng::with_seed(6), region());
    let pieces = ["=", "+", "-", "@", "'", "\"", ",", ";", " ", "#", "é", "ř", "1", "Total", "=\"", "sep="];
    for number in 0..2000 {
        let text: String = (0..random.usize(1..6)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        let Ok(alias) = Alias::try_from(text) else { continue };
        let key = match number % 10 {
            0 => Key::channel(&format!("main-tg-{number}")).unwrap(),
            _ => Key::Radio(r6dc_tetrapol::Address::new(random.u32(..1_000_000_000)).unwrap()),
        };
        roster
            .put(&key, Details { alias, organisation: OrganisationId::new(random.u8(240..)) }, &Within::ALL)
            .unwrap();
    }
    let (file, options) = (roster.export(&Within::ALL), ImportOptions::default());
    for line in file.lines().skip(1) {
        let (_, alias_onwards) = line.split_once(',').unwrap();
        let is_formula = |cell: &str| cell.trim_start_matches(['"', ' ']).starts_with(['=', '+', '-', '@']);
        assert!(!alias_onwards.split(';').any(is_formula), "{line}");
    }
    let mut copy = Roster { entries: Default::default(), ..region() };
    copy.import(&read(file.as_bytes(), &options, &copy).unwrap(), &options, &Within::ALL).unwrap();
    assert_eq!(roster.entries.iter().find(|(key, it)| copy.entries.get(key) != Some(it)), None);
    assert_eq!(copy.entries.len(), roster.entries.len());
}

#[test]
fn a_damaged_file_is_read_or_refused_at_a_line_that_it_has() {
    let mut random = fastrand::Rng::with_seed(7);
    let sample = "sep=;\nTitle\nRFSI;Alias;Org\n\"020 2 92 799\";\"Hé\"\"lène\";1\n4.20292799E+08;B;\n";
    for _ in 0..3000 {
        let mut file = sample.as_bytes().to_vec();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..file.len());
            file[at] = if random.bool() { random.u8(..) } else { b"\";,\n\r.E "[random.usize(..8)] };
        }
        let lines = 1 + file.iter().filter(|byte| b"\r\n".contains(byte)).count();
        match read(&file, &ImportOptions::default(), &Roster::default()) {
            Ok(reading) => assert!(reading.records.len() <= 2),
            Err(bad) => assert!(bad.faults.iter().all(|fault| fault.place.line <= Some(lines)), "{bad}"),
        }
    }
}
