use std::path::Path;

use super::*;

fn parse(text: &str) -> Result<Scenario, ScenarioError> {
    Scenario::parse(text.as_bytes(), Path::new(env!("CARGO_MANIFEST_DIR")))
}

fn run(text: &str) -> Report {
    parse(text).unwrap().run_virtually(|_| ()).unwrap()
}

fn passes(text: &str) {
    let report = run(text);
    let failed: Vec<_> = report.checks.iter().filter(|check| check.verdict != Verdict::Pass).collect();
    assert!(failed.is_empty() && !report.checks.is_empty(), "{failed:#?}");
}

#[test]
fn an_ordinary_day_passes() {
    passes(SHIPPED[0].1);
}

#[test]
fn a_major_incident_passes() {
    passes(SHIPPED[1].1);
}

#[test]
fn a_site_failure_passes() {
    passes(SHIPPED[2].1);
}

#[test]
fn the_example_in_the_manual_passes() {
    passes(
        include_str!("../../docs/scenarios.md")
            .split("```")
            .find_map(|block| block.strip_prefix("toml"))
            .unwrap(),
    );
}

#[test]
fn only_a_status_at_emergency_priority_is_an_emergency_at_our_centre() {
    passes(
        r#"name = "Status"
        seconds = 8
        radio = [{ address = "101510001", count = 2, cell = 1, service = "fire", emergency = "status" }]
        step = [
            { at = 1, radio = "101510001", do = "emergency" },
            { at = 1, radio = "101510002", do = "message", with = { status = 0, priority = "flash" } },
        ]
        expect = [
            { r6 = "DAC_STATUS_IND", count = 2 },
            { centre = "emergencies", is = { address = "101510001", kind = "alert", cell = 1 } },
            { centre = "emergencies", is = { address = "101510002" }, never = true },
        ]"#,
    );
}

const SHORT: &str = "name = 'Short'\nseconds = 8\n";

#[test]
fn a_seed_repeats_its_run() {
    let with =
        |seed| run(&format!("{SHORT}seed = {seed}\n[load]\ntalk = 4000\nstatuses = 4000\nmoves = 900"));
    assert!(with(1) == with(1) && with(1) != with(2) && with(1).transmissions_heard > 0);
}

#[test]
fn what_fails_is_told_with_its_line_and_survives_as_xml() {
    let report = run(&format!(
        r#"{SHORT}step = [
            {{ at = 1, radio = "101510001", do = "talk", with = {{ wav = "../swmi/clips/police-1.wav" }} }},
            {{ at = 2, radio = "101510003", do = "answer" }},
        ]
        expect = [
            {{ radio = "101510002", is = {{ heard = ">= 1" }} }},
            {{ radio = "101510002", is = {{ heard = 2 }}, name = "<a> & \"b\" \u0001" }},
            {{ radio = "101510002", is = {{ receiving = true }}, never = true }},
            {{ radio = "101510002", is = {{ receiving = true }}, never = true, at = 7 }},
            {{ r6 = "DAC_INTERFACE_IND", count = 9 }},
        ]"#
    ));
    let verdicts: Vec<_> =
        report.checks.iter().map(|check| (check.line, check.verdict == Verdict::Pass)).collect();
    assert_eq!(verdicts, [(5, false), (8, true), (9, false), (10, false), (11, true), (12, false)]);
    assert_eq!(
        report.checks[2].detail.as_deref(),
        Some(r#"expected {"heard":2}, but it was last {"heard":1}"#)
    );

    let (xml, mut names) = (report.junit(), Vec::new());
    let mut reader = quick_xml::Reader::from_str(&xml);
    loop {
        match reader.read_event().unwrap() {
            quick_xml::events::Event::Empty(element) => names.push(format!("{:?}", element.name())),
            quick_xml::events::Event::Eof => break,
            _ => {}
        }
    }
    assert_eq!(names.iter().filter(|name| name.contains("failure")).count(), 4);
    assert!(
        xml.contains(r#"name="&lt;a&gt; &amp; &quot;b&quot;  ""#) && xml.contains(r#"failures="4""#),
        "{xml}"
    );
}

#[test]
fn a_mistake_names_its_line_and_its_cause() {
    let step = "[[step]]\nat = 1\nradio = '101510001'\n";
    for (rest, line, cause) in [
        ("sead = 1", 3, "unknown field `sead`"),
        ("gates = 30", 3, "101900018 is no subscriber"),
        ("\n[[cell]]\nid = 1\nrange = 0", 4, "cell.range"),
        ("[load]\ntalk = nan", 3, "a rate is"),
        ("[dispatcher]\nlisten = [9]", 3, "no group 9"),
        ("[[radio]]\naddress = '101510001'\ncell = 9\nservice = 'fire'", 3, "no cell 9"),
        ("[network]\nbase_network = 1\ncell = []", 3, "at least one cell"),
        ("[[step]]\nat = 8\nradio = '101510001'\ndo = 'talk'", 4, "`at` is from 0"),
        ("[[step]]\nat = 1\nradio = '101519999'\ndo = 'talk'", 5, "no simulated radio"),
        ("[[step]]\nat = 1", 3, "a step has"),
        (&format!("{step}do = 'sing'"), 6, "cannot \"sing\""),
        (&format!("{step}do = 'message'\nwith = {{ txt = 'a' }}"), 7, "unknown field `txt`"),
        (&format!("{step}do = 'talk'\nwith = {{ wav = 'none.wav' }}"), 7, "cannot read none.wav"),
        (&format!("{step}do = 'talk'\nwith = {{ clip = 0 }}"), 7, "1 to 5"),
        (
            "[[step]]\nat = 1\nfault = { kind = 'fallback', mode = 'fbm31', cell = 9, seconds = 1 }",
            5,
            "no cell 9",
        ),
        ("[[step]]\nat = 1\nfault = { kind = 'gate_dac_down', gate = 99, seconds = 1 }", 5, "no gate 99"),
        ("[[step]]\nat = 1\noperator = { kind = 'tkk', address = '101519999' }", 5, "no subscriber"),
        ("[[expect]]\nr6 = 'DAC_NONE'", 4, "no R6 message"),
        ("[[expect]]\ncell = 1\nis = { vioce = 1 }\nnever = true", 5, "no field `vioce`"),
        ("[[expect]]\ncell = 1\nradio = '101510001'", 3, "one of"),
    ] {
        for ending in ["\n", "\r\n"] {
            let error =
                parse(&format!("\u{feff}{SHORT}{rest}").replace('\n', ending)).unwrap_err().to_string();
            assert!(error.starts_with(&format!("line {line}: ")) && error.contains(cause), "{rest}: {error}");
        }
    }
}
