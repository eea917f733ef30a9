//! A new migration changes no Rust source, so Cargo must watch the folder.

fn main() {
    println!("cargo::rerun-if-changed=sqlite");
}
