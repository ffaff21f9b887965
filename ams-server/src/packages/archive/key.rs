//! Signing keys. A key's file is PKCS#8 in PEM, as `openssl genpkey -algorithm ed25519` writes it.

use std::fmt;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use ct_codecs::{Decoder, Hex};
use ed25519_compact::{KeyPair, PublicKey, Signature};

use crate::packages::digest::hex;
use crate::{durable, text_file};

const SIGNER_PREFIX: &str = "ed25519:";

/// A private Ed25519 key.
pub struct Key(KeyPair);

/// Why a key cannot be read or made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum KeyError {
    /// There is no such file.
    #[error("there is no key {0:?}; make one with `bindery key new FILE`")]
    Missing(PathBuf),
    /// A new key was to have the name of a file that exists.
    #[error("{0:?} exists, and a key is never replaced; choose another name")]
    Exists(PathBuf),
    /// The file holds something else.
    #[error(
        "{0:?} is not an Ed25519 private key in PEM, without a password; restore it from a copy, \
         or make one with `bindery key new FILE`"
    )]
    Malformed(PathBuf),
    /// The file system refused.
    #[error("cannot use the key {path:?}: {cause}")]
    Io {
        /// The key's file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
}

impl Key {
    /// Reads a key's file.
    pub fn read(path: &Path) -> Result<Self, KeyError> {
        let malformed = || KeyError::Malformed(path.to_owned());
        let text = text_file::read(path).map_err(|cause| match cause.kind() {
            ErrorKind::NotFound => KeyError::Missing(path.to_owned()),
            ErrorKind::InvalidData => malformed(),
            _ => KeyError::Io { path: path.to_owned(), cause },
        })?;
        KeyPair::from_pem(&text).map(Self).map_err(|_| malformed())
    }

    /// Makes a new key, in a new file that only this user can read.
    pub fn create(path: &Path) -> Result<Self, KeyError> {
        let key = Self(KeyPair::generate());
        let write = || {
            let mut draft = tempfile::NamedTempFile::new_in(durable::parent(path))?;
            draft.write_all(key.0.sk.to_pem().as_bytes())?;
            draft.as_file().sync_all()?;
            draft.persist_noclobber(path)?;
            durable::sync_name(path)
        };
        write().map_err(|cause| match cause.kind() {
            ErrorKind::AlreadyExists => KeyError::Exists(path.to_owned()),
            _ => KeyError::Io { path: path.to_owned(), cause },
        })?;
        Ok(key)
    }

    /// Reads a key, after making it and its folder if it is not there.
    pub fn read_or_create(path: &Path) -> Result<Self, KeyError> {
        match Self::read(path) {
            Err(KeyError::Missing(_)) => {}
            found => return found,
        }
        let folder = durable::create_dir_all(durable::parent(path), 0o700);
        folder.map_err(|cause| KeyError::Io { path: path.to_owned(), cause })?;
        match Self::create(path) {
            // Another process was quicker.
            Err(KeyError::Exists(_)) => Self::read(path),
            created => created,
        }
    }

    /// The name that packages signed by this key have for their signer. It is no secret.
    pub fn signer(&self) -> String {
        format!("{SIGNER_PREFIX}{}", hex(&self.0.pk[..]))
    }

    /// The same message always gets the same signature.
    pub(super) fn sign(&self, message: &[u8]) -> String {
        hex(&self.0.sk.sign(message, None)[..])
    }
}

pub(super) fn has_signed(signer: &str, message: &[u8], signature: &str) -> bool {
    let verify = || {
        let digits = signer.strip_prefix(SIGNER_PREFIX)?;
        let key = PublicKey::from_slice(&Hex::decode_to_vec(digits, None).ok()?).ok()?;
        let signature = Signature::from_slice(&Hex::decode_to_vec(signature, None).ok()?).ok()?;
        key.verify(message, &signature).ok()?;
        // Signers are compared as text, so a key has one spelling.
        Some(digits == hex(&key[..]))
    };
    verify() == Some(true)
}

impl fmt::Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Key").field(&self.signer()).finish()
    }
}
