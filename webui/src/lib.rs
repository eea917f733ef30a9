//! The dispatch console's files, built by `build.rs` and embedded in the program.

/// One file of the console.
#[derive(Debug, Clone, Copy)]
pub struct File {
    pub bytes: &'static [u8],
    pub content_type: &'static str,
}

static FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/files.rs"));

/// The file at `path`, relative to the console's root; the empty path is the page itself.
///
/// Files under `assets/` are named after their content, so they may be cached for ever.
pub fn file(path: &str) -> Option<File> {
    let path = if path.is_empty() { "index.html" } else { path };
    let (_, bytes) = FILES.iter().find(|(name, _)| *name == path)?;
    Some(File { bytes, content_type: content_type(path) })
}

fn content_type(path: &str) -> &'static str {
    match path.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "application/octet-stream",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_page_refers_only_to_embedded_files_by_relative_address() {
        let page = file("").unwrap();
        assert!(page.content_type.starts_with("text/html"));
        let html = std::str::from_utf8(page.bytes).unwrap();
        let addresses: Vec<_> = ["src=\"", "href=\""]
            .iter()
            .flat_map(|attribute| html.split(attribute).skip(1))
            .map(|rest| rest.split('"').next().unwrap())
            .collect();
        assert!(!addresses.is_empty());
        for address in addresses {
            let found = file(address.strip_prefix("./").unwrap()).unwrap();
            assert_ne!(found.content_type, "application/octet-stream", "{address}");
        }
    }

    #[test]
    fn other_paths_are_not_found() {
        assert!(file("missing.js").is_none());
        assert!(file("../Cargo.toml").is_none());
    }
}
