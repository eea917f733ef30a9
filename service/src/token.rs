//! The secret that opens an API.

use std::fmt;

use serde::Deserialize;
use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;

/// A bearer token. `Debug` hides it.
#[derive(Clone, Deserialize)]
#[serde(try_from = "String")]
pub struct Token(String);

impl Token {
    const SHORTEST: usize = 16;

    /// A new token of 192 random bits.
    pub fn generate() -> std::io::Result<Self> {
        let mut bytes = [0; 24];
        getrandom::fill(&mut bytes).map_err(|error| std::io::Error::other(error.to_string()))?;
        Ok(Self(hex::encode(bytes)))
    }

    /// Compares digests, so that the time taken tells nothing of the token, not even its length.
    pub fn matches(&self, presented: &str) -> bool {
        Sha256::digest(&self.0).as_slice().ct_eq(Sha256::digest(presented).as_slice()).into()
    }

    pub fn expose(&self) -> &str {
        &self.0
    }
}

impl TryFrom<String> for Token {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        // These characters pass unescaped through a link, a header and a WebSocket subprotocol.
        let plain = text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte));
        if plain && text.len() >= Self::SHORTEST {
            Ok(Self(text))
        } else {
            Err(format!(
                "a token is at least {} letters, digits, dots, dashes or underscores",
                Self::SHORTEST
            ))
        }
    }
}

impl fmt::Debug for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Token(hidden)")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_whole_token_matches() {
        let token = Token::generate().unwrap();
        assert!(token.matches(token.expose()));
        assert!(!token.matches(&token.expose()[1..]));
        assert!(!token.matches(Token::generate().unwrap().expose()));
        assert!(!format!("{token:?}").contains(token.expose()));
        assert!(Token::try_from("short".to_owned()).is_err());
    }
}
