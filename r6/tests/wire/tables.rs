//! What the generated tables of the document and of the dissector share.

use std::{env, fs, path::PathBuf, sync::LazyLock};

use r6dc_r6::i3::wire::schema::{ElementSchema, Kind};

use crate::frames::schema;

/// The schema knows shapes, not names: each type is named after one place where it stands. A type comes
/// after those that it holds.
const PLACES: &[(&str, &str)] = &[
    ("Address", "DCS_INTRUSION.caller"),
    ("Access", "DAC_CONFIGURATION_IND.objects.Handler.access"),
    ("CallPriority", "DAC_CONNECT.priority"),
    ("CallType", "DCS_DEFAULT_CALL_ENTER.call.call_type"),
    ("Cause", "DAC_END.cause"),
    ("ListClass", "DCS_SORTED_LIST_REQ.class"),
    ("ObjectClass", "DCS_CONFIGURATION_REQ.query.class"),
    ("Reception", "DAC_TALKING_PARTY_ID.reception"),
    ("ReferenceType", "DAC_CALL_REFERENCE.reference_type"),
    ("Service", "DAC_CONFIGURATION_IND.objects.Trunk.services"),
    ("Signalling", "DAC_SIGNALLING_IND.signalling"),
    ("SystemMode", "DAC_CONFIGURATION_IND.objects.Handler.mode"),
    ("Tone", "DCS_TONE.tone"),
    ("TrunkKind", "DAC_CONFIGURATION_IND.objects.Trunk.kind"),
    ("ConfigQuery", "DCS_CONFIGURATION_REQ.query"),
    ("DacInfo", "DAC_CONFIGURATION_IND.objects.Dac"),
    ("HandlerInfo", "DAC_CONFIGURATION_IND.objects.Handler"),
    ("OrganisationInfo", "DAC_CONFIGURATION_IND.objects.Organisation"),
    ("TrunkInfo", "DAC_CONFIGURATION_IND.objects.Trunk"),
    ("GateInfo", "DAC_CONFIGURATION_IND.objects.Gate"),
    ("ConfigObject", "DAC_CONFIGURATION_IND.objects"),
    ("Talkgroup", "DAC_SORTED_LIST_IND.entries.Talkgroup"),
    ("OpenChannelInfo", "DAC_SORTED_LIST_IND.entries.OpenChannel"),
    ("ListEntry", "DAC_SORTED_LIST_IND.entries"),
    ("GroupCall", "DAC_AH_ACTIVATION_IND.call"),
    ("DefaultCall", "DCS_DEFAULT_CALL_ENTER.call"),
    ("FunctionalAddress", "DCS_STATUS_REQ.to.Functional"),
    ("Recipient", "DCS_STATUS_REQ.to"),
    ("StatusContent", "DCS_STATUS_REQ.content"),
];

pub static TYPES: LazyLock<Vec<(&str, Kind)>> = LazyLock::new(|| {
    let kind_at = |place: &str| {
        let mut path = place.split('.');
        let name = path.next().unwrap();
        let message = schema().into_iter().find(|message| message.name == name).unwrap();
        path.fold(Kind::Record(message.elements), |kind, name| {
            members(&kind).iter().find(|element| element.name == name).expect(place).kind.clone()
        })
    };
    PLACES.iter().map(|&(name, place)| (name, kind_at(place))).collect()
});

pub fn members(kind: &Kind) -> &[ElementSchema] {
    match kind {
        Kind::Record(elements) | Kind::Choice(elements) => elements,
        _ => &[],
    }
}

/// Absent for a plain value, which the tables spell out.
pub fn type_name(kind: &Kind) -> Option<&'static str> {
    let name = TYPES.iter().find(|(_, named)| named == kind).map(|&(name, _)| name);
    let needs_one = matches!(kind, Kind::Enumeration(_) | Kind::Record(_) | Kind::Choice(_));
    assert!(name.is_some() || !needs_one, "give this type a name in PLACES: {kind:?}");
    name
}

pub fn snake_case(name: &str) -> String {
    let mut words = String::new();
    for letter in name.chars() {
        if letter.is_uppercase() && !words.is_empty() {
            words.push('_');
        }
        words.push(letter.to_ascii_lowercase());
    }
    words
}

pub fn project_file(path: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

pub fn read(path: &str) -> String {
    fs::read_to_string(project_file(path)).unwrap().replace("\r\n", "\n")
}

/// Checks the text between each two markers of a file or, with `R6DC_UPDATE=1`, rewrites it.
pub fn keep_current(path: &str, end: &str, blocks: &[(&str, String)]) {
    let old = read(path);
    let new = blocks.iter().fold(old.clone(), |text, (begin, block)| {
        let (before, rest) = text.split_once(begin).expect(begin);
        let (_, after) = rest.split_once(end).expect(end);
        format!("{before}{begin}\n{block}{end}{after}")
    });
    if env::var("R6DC_UPDATE").is_ok_and(|value| value == "1") {
        return fs::write(project_file(path), new).unwrap();
    }
    for (old, new) in old.lines().zip(new.lines()) {
        assert_eq!(old, new, "{path} is out of date: run R6DC_UPDATE=1 cargo test -p r6dc-r6 tables_equal");
    }
}
