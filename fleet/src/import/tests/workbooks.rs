use std::io::{Cursor, Write};

use zip::{ZipWriter, write::SimpleFileOptions};

use super::{super::workbook::LARGEST_UNPACKED, *};

/// Rows are lines, and cells stand between bars. A cell that reads as a number is stored as one.
fn cells(rows: &str) -> String {
    let cell = |(column, text): (char, &str), line| match text {
        "" => String::new(),
        "#N/A" => format!(r#"<c r="{column}{line}" t="e"><v>{text}</v></c>"#),
        _ if text.parse::<f64>().is_ok() => format!(r#"<c r="{column}{line}"><v>{text}</v></c>"#),
        _ => format!(r#"<c r="{column}{line}" t="inlineStr"><is><t>{text}</t></is></c>"#),
    };
    let row = |(line, row): (usize, &str)| {
        format!(
            r#"<row r="{line}">{}</row>"#,
            ('A'..).zip(row.split('|')).map(|it| cell(it, line)).collect::<String>()
        )
    };
    (1..).zip(rows.lines()).map(row).collect()
}

/// Each sheet is a name, a state and its cells.
fn workbook(sheets: &[(&str, &str, String)]) -> Vec<u8> {
    const TYPES: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let mut part = |name: &str, xml: String| {
        archive.start_file(name, SimpleFileOptions::default().compression_level(Some(1))).unwrap();
        archive.write_all(xml.as_bytes()).unwrap();
    };
    let link = |id, kind, target: &str| {
        format!(r#"<Relationship Id="r{id}" Type="{TYPES}/{kind}" Target="{target}"/>"#)
    };
    let (mut names, mut links) = (String::new(), String::new());
    for (id, (name, state, cells)) in (1..).zip(sheets) {
        names += &format!(r#"<sheet name="{name}" sheetId="{id}" state="{state}" r:id="r{id}"/>"#);
        links += &link(id, "worksheet", &format!("worksheets/{id}.xml"));
        part(
            &format!("xl/worksheets/{id}.xml"),
            format!("<worksheet><sheetData>{cells}</sheetData></worksheet>"),
        );
    }
    part(
        "_rels/.rels",
        format!("<Relationships>{}</Relationships>", link(0, "officeDocument", "xl/workbook.xml")),
    );
    part("xl/workbook.xml", format!(r#"<workbook xmlns:r="{TYPES}"><sheets>{names}</sheets></workbook>"#));
    part("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>"));
    archive.finish().unwrap().into_inner()
}

fn one_sheet(cells: String) -> Vec<u8> {
    workbook(&[("Radios", "visible", cells)])
}

#[test]
fn numeric_cells_get_their_zeros_back() {
    let file = one_sheet(cells("Fleet\n\n|Alias|RFSI\n|Hélène|20292799\n|Brno, 2|4.20292799E8"));
    assert_eq!(plainly(file), TWO);
    assert_eq!(plainly(one_sheet(cells("address|alias\n420292799|12.0"))), "420292799 12");
}

#[test]
fn a_fault_names_its_sheet() {
    // 101 is a base network of the directory, so this is a slip and not 010151001.
    assert_refused(
        one_sheet(cells("address|alias\n\n10151001|A")),
        "sheet \"Radios\", line 3",
        "fewer than nine",
    );
    assert_refused(one_sheet(cells("address|alias\n101510001|#N/A")), "sheet \"Radios\", line 2", "#N/A");
}

#[test]
fn every_visible_list_is_read_unless_one_is_named() {
    let file = workbook(&[
        ("Notes", "visible", cells("Ask the workshop")),
        ("West", "visible", cells("address|alias\n020 2 92 799|Hélène")),
        ("Old", "hidden", cells("address|alias\n420292799|Gone")),
        ("East", "visible", cells("název|adresa\nBrno, 2|420292799")),
    ]);
    assert_eq!(plainly(&file), TWO);
    let named =
        |sheet: &str| outcome(&file, &ImportOptions { sheet: Some(sheet.into()), ..Default::default() });
    assert_eq!(named("old"), "420292799 Gone");
    assert_eq!(named("North"), r#"there is no sheet "North", only "Notes", "West", "Old", "East""#);
}

#[test]
fn a_small_file_cannot_take_much_memory() {
    let bomb = one_sheet(" ".repeat(LARGEST_UNPACKED as usize));
    assert!(bomb.len() < 1 << 20);
    assert_refused(bomb, "the workbook unpacks to more than", "");
    let far = |line| format!(r#"<row r="{line}"><c r="XFD{line}"><v>1</v></c></row>"#);
    let stray = one_sheet(cells("address|alias\n420292799|A") + &far(1_048_576));
    assert_refused(stray, "sheet \"Radios\", line 1048576", "address is missing");
    assert_refused(one_sheet((1..1000).map(far).collect()), "the file has more than", "cells");
}

#[test]
fn other_containers_are_named() {
    let file = one_sheet(cells("address|alias\n420292799|A"));
    assert_refused(&file[..file.len() / 2], "the file is damaged", "");
    assert_refused(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "this is an old xls workbook", "");
}
