//! A new migration changes no Rust source, so Cargo must watch the folders.

fn main() {
    println!("cargo::rerun-if-changed=sqlite");
    println!("cargo::rerun-if-changed=postgres");
}
