//! The directory's import. The first octet holds the options, and the rest is the file.
//!
//! No mutation keeps an archive's checksums right. So a file may also be the XML parts of a workbook,
//! with a NUL between them, which are packed first.

use std::{
    collections::BTreeMap,
    io::{Cursor, Write},
    sync::LazyLock,
};

use r6dc_fleet::{Alias, ImportOptions, Roster, Within};
use r6dc_tetrapol::OrganisationId;
use zip::{CompressionMethod, ZipWriter, write::SimpleFileOptions};

const UNPACKED: u8 = 0x80;
const TYPES: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
const PARTS: [&str; 4] = ["xl/sheet.xml", "xl/sharedStrings.xml", "xl/workbook.xml", "xl/styles.xml"];

static KNOWN: LazyLock<Roster> = LazyLock::new(|| {
    let alias = Alias::try_from("Engine 1".to_owned()).expect("the alias is valid");
    r6dc_fleet::seed(&[], &BTreeMap::from([("101510001".to_owned(), alias)])).expect("the address is valid")
});

pub fn check(input: &[u8]) {
    let Some((&flags, file)) = input.split_first() else { return };
    let has = |bit: u8| flags >> bit & 1 == 1;
    let options = ImportOptions {
        replace: has(0),
        pad_zeros: has(1),
        organisation: OrganisationId::new(1).filter(|_| has(2)),
        encoding: has(3).then(|| "windows-1250".into()),
        sheet: has(4).then(|| "radios".into()),
        address_column: has(5).then(|| "a".into()),
        alias_column: has(6).then(|| "b".into()),
        ..ImportOptions::default()
    };
    let file = if flags & UNPACKED == 0 { file } else { &pack(file, CompressionMethod::Stored) };
    match KNOWN.with_import(file, &options, &Within::ALL) {
        Ok((roster, _)) => assert_export_imports_alike(&roster),
        Err(error) => assert!(!error.to_string().is_empty()),
    }
}

fn assert_export_imports_alike(roster: &Roster) {
    let export = roster.export(&Within::ALL);
    let imported = Roster::default().with_import(export.as_bytes(), &ImportOptions::default(), &Within::ALL);
    let (copy, _) = imported.unwrap_or_else(|error| panic!("{error}: {export:?}"));
    let entries = |roster: &Roster| roster.entries(&Within::ALL).collect::<Vec<_>>();
    assert_eq!(entries(&copy), entries(roster));
}

fn pack(parts: &[u8], method: CompressionMethod) -> Vec<u8> {
    let link = |kind, target| {
        format!(
            r#"<Relationships><Relationship Id="r" Type="{TYPES}/{kind}" Target="{target}"/></Relationships>"#
        )
    };
    let (root, sheet) = (link("officeDocument", "xl/workbook.xml"), link("worksheet", "sheet.xml"));
    let links = [("_rels/.rels", root.as_bytes()), ("xl/_rels/workbook.xml.rels", sheet.as_bytes())];
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, xml) in PARTS.into_iter().zip(parts.split(|&byte| byte == 0)).chain(links) {
        archive
            .start_file(name, SimpleFileOptions::default().compression_method(method))
            .expect("a new name");
        archive.write_all(xml).expect("memory takes it");
    }
    archive.finish().expect("memory takes it").into_inner()
}

pub fn seeds() -> Vec<Vec<u8>> {
    let texts = [
        &KNOWN.export(&Within::ALL),
        "address,alias,organisation,channel\r\n,'=Fire,1,1-tg-101\r\n101510002,\"a;\"\"b\",,\r\n",
        "sep=|\nNom|N° RFSI\nHélène|=\"020292799\"\nBrno, 2|'420292799\n",
        "Liste\n\nIndicatif;Adresse\nPlzeň;020 2 92 799\n# spare\nForêt;4,20292799E+08\n",
        "a   b\n20292799 Engine\n",
    ];
    let utf_16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let one_byte = |text: &str| text.chars().map(|letter| letter as u8).collect();
    let mut files: Vec<Vec<u8>> =
        texts.iter().flat_map(|&it| [it.into(), utf_16(it), one_byte(it)]).collect();
    let parts = workbook_parts();
    files.extend([CompressionMethod::Stored, CompressionMethod::Deflated].map(|method| pack(&parts, method)));
    let flagged = files.into_iter().map(|file| (0, file)).chain([(UNPACKED, parts)]);
    let seeds: Vec<_> = flagged.map(|(flags, file)| [vec![flags], file].concat()).collect();
    let packed = pack(&workbook_parts(), CompressionMethod::Stored);
    KNOWN.with_import(&packed, &ImportOptions::default(), &Within::ALL).expect("the seed is a workbook");
    seeds
}

fn workbook_parts() -> Vec<u8> {
    let sheet = concat!(
        r#"<worksheet><dimension ref="A1:C2"/><sheetData><row r="1"><c r="A1" t="s"><v>0</v></c>"#,
        r#"<c r="B1" t="inlineStr"><is><t>alias</t></is></c></row><row r="2"><c r="A2"><v>420292799</v></c>"#,
        r#"<c t="str"><f>A1</f><v>Engine</v></c><c s="1"><v>1</v></c><c t="e"><v>#N/A</v></c></row>"#,
        "</sheetData></worksheet>"
    );
    let strings = r#"<sst count="1" uniqueCount="1"><si><r><t>address</t></r></si></sst>"#;
    let names = r#"<sheets><sheet name="Radios" sheetId="1" state="visible" r:id="r"/></sheets>"#;
    let styles = r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>"#;
    format!("{sheet}\0{strings}\0<workbook xmlns:r=\"{TYPES}\">{names}</workbook>\0{styles}").into()
}
