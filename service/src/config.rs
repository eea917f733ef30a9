//! Reading configuration text. Start-up and `--check` share this one path.

use serde::de::DeserializeOwned;

/// What is wrong with a configuration.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ConfigError {
    #[error("line {line} is not UTF-8 text; save the file as UTF-8")]
    Encoding { line: usize },
    #[error("the file is damaged UTF-16 text; save it as UTF-8")]
    Utf16,
    #[error("{0}")]
    Syntax(String),
    #[error("{key}: {problem}")]
    Invalid { key: String, problem: String },
}

impl ConfigError {
    /// A value that parses, but cannot work. `problem` should say how to mend it.
    pub fn invalid(key: impl Into<String>, problem: impl Into<String>) -> Self {
        Self::Invalid { key: key.into(), problem: problem.into() }
    }
}

/// A configuration whose sections can be checked against each other.
pub trait Validate {
    fn validate(&self) -> Result<(), ConfigError>;
}

/// Parses and validates TOML, as editors save it: UTF-8, or UTF-16 with its byte-order mark.
pub fn parse<T: DeserializeOwned + Validate>(file: &[u8]) -> Result<T, ConfigError> {
    let text = decode(file)?;
    let config: T = toml::from_str(text.trim_start_matches('\u{feff}'))
        .map_err(|error| ConfigError::Syntax(error.to_string().trim_end().to_owned()))?;
    config.validate()?;
    Ok(config)
}

/// The text of such a file.
pub fn decode(file: &[u8]) -> Result<String, ConfigError> {
    let unit: fn([u8; 2]) -> u16 = match file {
        [0xff, 0xfe, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] => u16::from_be_bytes,
        [0, _, ..] | [_, 0, ..] => return Err(ConfigError::Encoding { line: 1 }),
        _ => {
            return str::from_utf8(file).map(str::to_owned).map_err(|error| ConfigError::Encoding {
                line: 1 + file[..error.valid_up_to()].iter().filter(|&&byte| byte == b'\n').count(),
            });
        }
    };
    let (pairs, []) = file.as_chunks::<2>() else { return Err(ConfigError::Utf16) };
    char::decode_utf16(pairs.iter().copied().map(unit))
        .collect::<Result<_, _>>()
        .map_err(|_| ConfigError::Utf16)
}

/// Fails on the first value that stands twice under `key`.
pub fn check_unique<T: Ord + std::fmt::Display>(
    key: &str,
    values: impl IntoIterator<Item = T>,
) -> Result<(), ConfigError> {
    let mut seen = std::collections::BTreeSet::new();
    for value in values {
        if let Some(twice) = seen.replace(value) {
            return Err(ConfigError::invalid(key, format!("{twice} is used twice; each must be different")));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Debug, serde::Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Sample {
        names: Vec<String>,
    }

    impl Validate for Sample {
        fn validate(&self) -> Result<(), ConfigError> {
            check_unique("names", &self.names)
        }
    }

    #[test]
    fn files_from_windows_editors_are_read() {
        let text = "\u{feff}# note\r\nnames = [\"Sévérac\"]\r\n";
        let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for file in [text.as_bytes(), &little, &big] {
            assert_eq!(parse::<Sample>(file).unwrap().names, ["Sévérac"]);
        }
    }

    #[test]
    fn errors_name_the_line_or_the_key() {
        let error = |file: &[u8]| parse::<Sample>(file).unwrap_err().to_string();
        assert!(error(b"\nnames = [\"S\xe9\"]").starts_with("line 2 is not UTF-8"));
        assert!(error(b"names = []\nnmes = 1").contains("line 2"));
        assert_eq!(error(b"names = [\"a\", \"a\"]"), "names: a is used twice; each must be different");
    }
}
