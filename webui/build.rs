//! Builds the console with npm, in a copy under `OUT_DIR`, and lists its files for embedding.

use std::fmt::Write as _;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs, io};

const SOURCES: &str = "console";
const LOCK: &str = "package-lock.json";
const SETTINGS: [&str; 5] = ["package.json", LOCK, ".npmrc", "vite.config.ts", "tsconfig.json"];
/// Names a folder that `npm run build` has filled, for a machine without Node.js.
const PREBUILT: &str = "R6DC_CONSOLE_DIST";
const NODE_NEEDED: &str = "building the console needs Node.js 20.19 or later (or 22.12 or later) with npm";
const PAGE: &str = "index.html";

fn main() -> ExitCode {
    println!("cargo::rerun-if-env-changed={PREBUILT}");
    match embed() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            eprintln!("note: {PREBUILT} may name the absolute path of a `webui/dist` built elsewhere");
            ExitCode::FAILURE
        }
    }
}

fn embed() -> io::Result<()> {
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or_else(|| io::Error::other("OUT_DIR is not set"))?);
    let dist = match env::var_os(PREBUILT) {
        Some(dist) => {
            println!("cargo::rerun-if-changed={}", dist.display());
            fs::canonicalize(dist).map_err(|error| io::Error::other(format!("{PREBUILT}: {error}")))?
        }
        None => build(&out)?,
    };
    check_console(&dist)?;
    fs::write(out.join("files.rs"), file_table(&dist)?)
}

fn build(out: &Path) -> io::Result<PathBuf> {
    for input in SETTINGS.iter().chain([&SOURCES]) {
        println!("cargo::rerun-if-changed={input}");
    }
    check_node()?;
    let copy = out.join("webui");
    copy_sources(&copy)?;

    // Kept inside node_modules, so that an interrupted install is repeated.
    let installed = copy.join("node_modules/.installed-lock");
    let lock = fs::read(LOCK)?;
    if fs::read(&installed).ok().as_ref() != Some(&lock) {
        npm(&copy, &["ci", "--omit=dev", "--ignore-scripts", "--prefer-offline"])?;
        fs::write(&installed, lock)?;
    }
    npm(&copy, &["run", "build"])?;
    Ok(copy.join("dist"))
}

/// Refuses a folder that would give a blank page: an empty one, a partial copy, or the sources.
fn check_console(dist: &Path) -> io::Result<()> {
    let refuse = |fault| io::Error::other(format!("{} is not a built console: {fault}", dist.display()));
    let page = fs::read_to_string(dist.join(PAGE)).map_err(|error| refuse(format!("{PAGE}: {error}")))?;
    let named: Vec<_> = page.split('"').filter_map(|word| word.strip_prefix("./")).collect();
    if !named.iter().any(|file| file.starts_with("assets/") && file.ends_with(".js")) {
        return Err(refuse(format!("{PAGE} loads no script from assets/")));
    }
    match named.iter().find(|file| !dist.join(file).metadata().is_ok_and(|it| it.len() > 0)) {
        Some(file) => Err(refuse(format!("{file} is missing or empty"))),
        None => Ok(()),
    }
}

fn check_node() -> io::Result<()> {
    let output = Command::new("node")
        .arg("--version")
        .output()
        .map_err(|error| io::Error::other(format!("{NODE_NEEDED}, but `node` did not start: {error}")))?;
    let version = String::from_utf8_lossy(&output.stdout);
    let version = version.trim();
    let mut numbers = version.trim_start_matches('v').split('.').map(|number| number.parse::<u32>().ok());
    match (numbers.next().flatten(), numbers.next().flatten()) {
        (Some(20), Some(19..)) | (Some(22), Some(12..)) | (Some(23..), _) => Ok(()),
        _ => Err(io::Error::other(format!("{NODE_NEEDED}, but `node` is {version}"))),
    }
}

fn copy_sources(copy: &Path) -> io::Result<()> {
    if copy.join(SOURCES).exists() {
        fs::remove_dir_all(copy.join(SOURCES))?;
    }
    for file in files_under(Path::new(SOURCES))?.into_iter().chain(SETTINGS.map(PathBuf::from)) {
        let target = copy.join(&file);
        fs::create_dir_all(target.parent().unwrap_or(copy))?;
        fs::write(target, fs::read(file)?)?;
    }
    Ok(())
}

fn npm(folder: &Path, arguments: &[&str]) -> io::Result<()> {
    let output = Command::new(if cfg!(windows) { "npm.cmd" } else { "npm" })
        .args(arguments)
        .current_dir(folder)
        .output()
        .map_err(|error| io::Error::other(format!("{NODE_NEEDED}, but `npm` did not start: {error}")))?;
    if output.status.success() {
        return Ok(());
    }
    Err(io::Error::other(format!(
        "`npm {}` failed while building the console:\n{}{}",
        arguments.join(" "),
        String::from_utf8_lossy(&output.stdout),
        String::from_utf8_lossy(&output.stderr),
    )))
}

/// Rust source of a slice that pairs each built file's address with its bytes.
fn file_table(dist: &Path) -> io::Result<String> {
    let mut table = String::from("&[\n");
    for file in files_under(dist)? {
        let address = file.strip_prefix(dist).map_err(io::Error::other)?.to_string_lossy().replace('\\', "/");
        writeln!(table, "    ({address:?}, include_bytes!({file:?})),").map_err(io::Error::other)?;
    }
    Ok(table + "]\n")
}

fn files_under(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            files.extend(files_under(&path)?);
        } else {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}
