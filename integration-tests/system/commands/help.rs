//! `--help`, `--version`, completions and man pages.

use std::{fs, process::Command};

use tempfile::tempdir;

fn output(program: &str, arguments: &[&str]) -> String {
    let output = Command::new(program).args(arguments).output().unwrap();
    assert!(output.status.success(), "{arguments:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn r6dc(arguments: &[&str]) -> String {
    output(env!("CARGO_BIN_EXE_r6dc"), arguments)
}

#[test]
fn the_version_is_the_packages() {
    assert_eq!(r6dc(&["--version"]), format!("r6dc {}\n", env!("CARGO_PKG_VERSION")));
}

#[test]
fn every_command_has_a_man_page_and_explains_each_argument() {
    let folder = tempdir().unwrap();
    r6dc(&["manual", folder.path().to_str().unwrap()]);
    let (mut waiting, mut seen) = (vec!["r6dc".to_owned()], 0);
    while let Some(command) = waiting.pop() {
        let page = fs::read_to_string(folder.path().join(command.replace(' ', "-") + ".1")).unwrap();
        assert!(page.contains(".SH SYNOPSIS"), "{command}");
        let help = r6dc(&command.split(' ').skip(1).chain(["-h"]).collect::<Vec<_>>());
        for (title, entries) in help.split("\n\n").filter_map(|section| section.split_once(":\n")) {
            // Long options push their explanations onto the next line.
            for entry in entries.replace("\n          ", "  ").lines().map(str::trim) {
                let (name, explanation) = entry.split_once("  ").unwrap_or((entry, ""));
                assert!(explanation.trim().starts_with(char::is_alphabetic), "{command}: {entry}");
                if title == "Commands" && name != "help" {
                    waiting.push(format!("{command} {name}"));
                }
            }
        }
        seen += 1;
    }
    assert_eq!(seen, fs::read_dir(folder.path()).unwrap().count());
}

#[test]
fn bash_completes_commands_and_flags() {
    let script = r#"source <("$0" completions bash)
        COMP_WORDS=(r6dc "$@") COMP_CWORD=$#
        _r6dc r6dc "${COMP_WORDS[$#]}" "${COMP_WORDS[$# - 1]}"
        echo "${COMPREPLY[@]}""#;
    let complete =
        |words: &[&str]| output("bash", &[&["-c", script, env!("CARGO_BIN_EXE_r6dc")], words].concat());
    assert_eq!(complete(&["de"]), "demo\n");
    assert_eq!(complete(&["user", "add", "--org"]), "--organisations\n");
    for shell in ["zsh", "fish"] {
        assert!(r6dc(&["completions", shell]).contains("organisations"));
    }
}
