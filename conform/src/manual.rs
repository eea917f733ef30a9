//! Checks the table of clauses in docs/conformance.md against the cases and the tests.

use std::{fs, path::Path};

use crate::{
    Filter,
    case::{Case, under},
    dac, dcs,
};

const HEADING: &str = "## Clauses\n";

/// The names of the cases whose nearest row is `row`. Every case must have one.
fn cell<B>(groups: &[&[Case<B>]], rows: &[&str], row: &str) -> String {
    let nearest = |case: &Case<B>| {
        let above = rows.iter().filter(|row| under(case.clause, row));
        *above.max_by_key(|row| row.len()).unwrap_or_else(|| panic!("clause {} has no row", case.clause))
    };
    let cases = groups.iter().copied().flatten().filter(|case| nearest(case) == row);
    cases.map(Case::name).collect::<Vec<_>>().join("; ")
}

#[test]
fn the_table_names_the_cases_and_tests_that_exist() {
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs");
    let page = fs::read_to_string(docs.join("conformance.md")).unwrap();
    let is_row = |line: &&str| line.starts_with("| 5.") || line.starts_with("| 6.");
    let (before, table) = page.split_once(HEADING).unwrap();
    let rows: Vec<Vec<_>> =
        table.lines().filter(is_row).map(|row| row.split('|').map(str::trim).collect()).collect();
    let clauses: Vec<_> = rows.iter().map(|row| row[1]).collect();

    let mut wanted = format!("{before}{HEADING}");
    wanted.extend(table.lines().filter(|line| !is_row(line)).map(|line| format!("{line}\n")));
    for row in &rows {
        let [_, clause, subject, _, _, test, _] = row[..] else { panic!("{row:?} is not five columns") };
        let (of_dac, of_dcs) = (cell(dac::CASES, &clauses, clause), cell(dcs::CASES, &clauses, clause));
        assert!([&of_dac, &of_dcs, test].iter().any(|cell| !cell.is_empty()), "nothing checks {clause}");
        if !test.is_empty() {
            let (name, file) = test.trim_start_matches("[`").trim_end_matches(')').split_once("`](").unwrap();
            let source = fs::read_to_string(docs.join(file)).unwrap_or_default();
            assert!(source.contains(&format!("fn {name}(")), "{file} has no test {name}");
        }
        wanted += &format!("| {clause} | {subject} | {of_dac} | {of_dcs} | {test} |\n");
    }
    if std::env::var_os("UPDATE_DOCS").is_some() {
        fs::write(docs.join("conformance.md"), wanted).unwrap();
    } else {
        assert!(page == wanted, "the table is out of date; run this test with UPDATE_DOCS=1");
    }
}

/// The table under `header` has one row for each clause that has cases.
pub fn check_list<B>(header: &str, groups: &[&[Case<B>]]) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/conformance.md");
    let page = fs::read_to_string(&path).unwrap();
    let (before, rest) = page.split_once(header).unwrap();
    let mut wanted = format!("{before}{header}");
    for cases in Filter::default().select(groups).unwrap().chunk_by(|one, next| one.clause == next.clause) {
        let names: Vec<_> = cases.iter().map(|case| case.name()).collect();
        wanted += &format!("| {} | {} |\n", cases[0].clause, names.join("; "));
    }
    wanted += &rest[rest.find("\n## ").unwrap()..];
    if std::env::var_os("UPDATE_DOCS").is_some() {
        fs::write(path, wanted).unwrap();
    } else {
        assert!(page == wanted, "the table is out of date; run this test with UPDATE_DOCS=1");
    }
}
