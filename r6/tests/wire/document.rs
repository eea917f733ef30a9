use r6dc_r6::i3::{
    Cause,
    wire::schema::{ElementSchema, Kind, Presence},
};
use serde_json::Value;

use crate::{
    frames::{Receiver, read_one, unhex},
    tables::{TYPES, keep_current, members, read, snake_case, type_name},
};

const DOCUMENT: &str = "docs/r6-wire.md";

fn value(kind: &Kind) -> String {
    match (type_name(kind), kind) {
        (Some(name), _) => name.into(),
        (_, &Kind::Number { bytes, min: 0, max }) if max.count_ones() as usize == 8 * bytes => {
            format!("u{}", 8 * bytes)
        }
        (_, Kind::Number { bytes, min, max }) => format!("u{} {min}–{max}", 8 * bytes),
        _ => format!("{kind:?}"),
    }
}

fn elements(elements: &[ElementSchema]) -> String {
    let one = |element: &ElementSchema| {
        let mark = match element.presence {
            Presence::Required => "",
            Presence::Optional => "?",
            Presence::Repeated => "*",
        };
        format!("{} `{}{mark}` {}", element.tag, snake_case(element.name), value(&element.kind))
    };
    elements.iter().map(one).collect::<Vec<_>>().join("<br>")
}

/// The last cell of the row for `name`, which is written by hand.
fn meaning(document: &str, name: &str) -> String {
    let cell = format!("| {name} |");
    let row = document.lines().find(|line| line.contains(&cell));
    let meaning = row.and_then(|row| row.rsplit('|').nth(1)).unwrap_or_default().trim();
    assert!(!meaning.is_empty(), "add a row to {DOCUMENT}: {cell} what it means |");
    meaning.into()
}

fn table(columns: &[&str], rows: impl Iterator<Item = String>) -> String {
    let head = [columns.join(" | "), vec!["---"; columns.len()].join(" | ")];
    head.into_iter().chain(rows).map(|row| format!("| {row} |\n")).collect()
}

fn messages(document: &str, receiver: Receiver) -> String {
    let rows = receiver.schema().into_iter().map(|message| {
        let (code, name) = (message.code, message.name);
        format!("{code:02x} | {name} | {} | {}", elements(&message.elements), meaning(document, name))
    });
    table(&["Code", "Message", "Elements", "Clause and meaning"], rows)
}

fn structures(document: &str) -> String {
    let rows = TYPES.iter().filter(|(_, kind)| !members(kind).is_empty()).map(|(name, kind)| {
        let form = if matches!(kind, Kind::Choice(_)) { "choice" } else { "record" };
        format!("{name} | {form} | {} | {}", elements(members(kind)), meaning(document, name))
    });
    table(&["Type", "Form", "Elements", "Meaning"], rows)
}

fn values_of(kind: &Kind) -> &[(u8, &'static str)] {
    if let Kind::Enumeration(values) = kind { values } else { &[] }
}

fn enumerations(document: &str) -> String {
    let listed = TYPES.iter().filter(|(name, kind)| *name != "Cause" && !values_of(kind).is_empty());
    let rows = listed.map(|(name, kind)| {
        let values = values_of(kind).iter().map(|(code, name)| format!("{code} `{}`", snake_case(name)));
        format!("{name} | {} | {}", values.collect::<Vec<_>>().join(", "), meaning(document, name))
    });
    table(&["Type", "Values", "Meaning"], rows)
}

fn causes() -> String {
    let (_, kind) = TYPES.iter().find(|(name, _)| *name == "Cause").unwrap();
    let rows = values_of(kind).iter().map(|(code, name)| {
        let cause = Cause::ALL.iter().find(|cause| format!("{cause:?}") == *name).unwrap();
        let family = snake_case(&format!("{:?}", cause.family()));
        format!("{code:02x} | `{}` | {family} | {cause}", snake_case(name))
    });
    table(&["Code", "Cause", "Family", "Meaning"], rows)
}

#[test]
fn tables_equal_the_schema() {
    let document = read(DOCUMENT);
    let blocks = [
        ("<!-- schema: DCS messages -->", messages(&document, Receiver::Dac)),
        ("<!-- schema: DAC messages -->", messages(&document, Receiver::Dcs)),
        ("<!-- schema: structures -->", structures(&document)),
        ("<!-- schema: enumerations -->", enumerations(&document)),
        ("<!-- schema: causes -->", causes()),
    ];
    keep_current(DOCUMENT, "\n<!-- end -->", &blocks);
}

/// An example is hex with comments, then `=>` and its reading. `~>` marks bytes that we would not write.
#[test]
fn byte_examples_mean_what_they_say() {
    let document = read(DOCUMENT);
    let examples: Vec<_> =
        document.split("```i3\n").skip(1).map(|rest| rest.split_once("```").unwrap().0).collect();
    assert!(examples.len() >= 10);
    for example in examples {
        let (lines, claim) = example.split_once("=> ").or(example.split_once("~> ")).expect(example);
        let bytes: Vec<_> = lines.lines().flat_map(|line| unhex(line.split('#').next().unwrap())).collect();
        match read_one(&bytes) {
            Ok(reading) => {
                let (name, parameters) = claim.split_once(' ').unwrap();
                let parameters: Value = serde_json::from_str(parameters).expect(example);
                assert_eq!((reading.name, reading.parameters), (name, parameters));
                assert_eq!(reading.bytes == bytes, example.contains("=> "), "{example}");
            }
            Err(bad) => assert_eq!(format!("error: {bad}"), claim.trim()),
        }
    }
}
