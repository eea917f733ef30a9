//! Signatures in the form of the Standard Webhooks specification.

use base64::{Engine, prelude::BASE64_STANDARD};
use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;

const PREFIX: &str = "whsec_";

#[derive(Clone)]
pub(super) struct Secret(pub String);

impl Secret {
    pub fn generate() -> Result<Self, getrandom::Error> {
        let mut key = [0; 32];
        getrandom::fill(&mut key)?;
        Ok(Self(format!("{PREFIX}{}", BASE64_STANDARD.encode(key))))
    }

    /// The value of `webhook-signature`.
    pub fn sign(&self, id: &str, timestamp: i64, body: &str) -> Result<String, &'static str> {
        let key = self.0.strip_prefix(PREFIX).and_then(|key| BASE64_STANDARD.decode(key).ok());
        let mac = key.and_then(|key| Hmac::<Sha256>::new_from_slice(&key).ok());
        let mac = mac.ok_or("the stored secret is damaged")?.chain_update(format!("{id}.{timestamp}.{body}"));
        Ok(format!("v1,{}", BASE64_STANDARD.encode(mac.finalize().into_bytes())))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The expected value is from Python's `hmac` module.
    #[test]
    fn the_signature_covers_the_id_the_time_and_the_body() {
        let signature = Secret("whsec_AAECAwQFBgc=".into()).sign("webhook-1-7", 1_700_000_000, "{}");
        assert_eq!(signature.unwrap(), "v1,ocVx7hT13j6WFWQgOvXvs+Bo68Xu0KmZkJxZkj7Wo08=");
    }
}
