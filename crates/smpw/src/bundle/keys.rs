//! Secret keys and signatures in the format of minisign.
//!
//! The `minisign` crate is not used: its signatures are random, so a signed bundle could not be reproduced, and it
//! refuses the keys of `minisign -W`, which have no checksum.

use std::{fmt, path::Path};

use ct_codecs::{Base64, Decoder, Encoder};
use ed25519_compact::{KeyPair, Seed};
use orion::hazardous::{
    hash::blake2::blake2b::Blake2b,
    kdf::scrypt::{CostParams, Scrypt},
};
use smpw_loader::bundle::{key_id, key_lines};
use smpw_smdl::Diagnostic;

use crate::{Error, Result};

/// The marks of Ed25519, of Ed25519 over a digest, of scrypt, of no encryption and of BLAKE2b.
const ED25519: &[u8] = b"Ed";
const PREHASHED: &[u8] = b"ED";
const SCRYPT: &[u8] = b"Sc";
const PLAIN: &[u8] = &[0, 0];
const BLAKE2B: &[u8] = b"B2";
/// A file has three marks, a salt and two costs, and then the number, the key and a checksum.
const HEAD: usize = 3 * 2 + 32 + 2 * 8;
const BODY: usize = 8 + 64 + 32;
/// The work and the memory of scrypt for a new key, and the most that a key may ask for.
const COST: [u64; 2] = [1 << 22, 128 << 20];
const MAX_COST: [u64; 2] = [1 << 26, 1 << 30];
/// minisign reads no longer line.
const MAX_COMMENT: usize = 4_000;

/// A key to sign with.
pub struct SecretKey {
    number: [u8; 8],
    pair: KeyPair,
}

fn random<const N: usize>() -> Result<[u8; N]> {
    let mut bytes = [0; N];
    getrandom::fill(&mut bytes).map_err(|cause| Diagnostic::error(format_args!("no random numbers: {cause}")))?;
    Ok(bytes)
}

fn base64(parts: &[&[u8]]) -> String {
    Base64::encode_to_string(parts.concat()).expect("a key or a signature is short")
}

fn blake2b(size: usize, bytes: &[u8]) -> Vec<u8> {
    let digest = Blake2b::new(size).and_then(|mut hash| hash.update(bytes).and_then(|()| hash.finalize()));
    digest.expect("the size is one of BLAKE2b").as_ref().to_vec()
}

/// Encrypts or decrypts the body of a key. Work and memory give scrypt's parameters as in libsodium.
fn cipher(body: &mut [u8], password: &str, salt: &[u8], [work, memory]: [u64; 2]) -> Option<()> {
    const BLOCK: u64 = 8;
    let work = work.max(1 << 15);
    let log_n = (work / (4 * BLOCK)).min(memory / (128 * BLOCK)).max(2).ilog2();
    let lanes = if work < memory / 32 { 1 } else { (work >> (2 + log_n)) / BLOCK };
    let (cost, mut stream) = (CostParams::new(log_n, BLOCK as u32, lanes as u32).ok()?, [0; BODY]);
    Scrypt::derive_key(password.as_bytes(), salt, &cost, &mut stream).ok()?;
    body.iter_mut().zip(stream).for_each(|(byte, key)| *byte ^= key);
    Some(())
}

/// The bytes in the file of a secret key.
fn decode(file: &[u8]) -> Option<[u8; HEAD + BODY]> {
    let bytes = Base64::decode_to_vec(key_lines("", file).get(1)?.trim(), None).ok()?;
    bytes.try_into().ok().filter(|bytes: &[u8; HEAD + BODY]| bytes.starts_with(ED25519))
}

pub(super) fn is_secret_key(file: &[u8]) -> bool {
    file.len() < 4 << 10 && decode(file).is_some()
}

impl SecretKey {
    /// A new key.
    pub fn generate() -> Result<Self> {
        Ok(Self { number: random()?, pair: KeyPair::from_seed(Seed::new(random()?)) })
    }

    /// Reads the file of a key. `password` is called only if that is encrypted.
    pub fn read(file: &Path, password: impl FnOnce() -> Result<String>) -> Result<Self> {
        let refuse = |cause: &str| Error::file("sign with", file)(cause);
        let mut bytes = decode(&super::read(file)?).ok_or_else(|| refuse("it is not a secret key of minisign"))?;
        let (head, body) = bytes.split_at_mut(HEAD);
        let cost = [38, 46].map(|at| u64::from_le_bytes(std::array::from_fn(|index| head[at + index])));
        let wrong = match &head[2..4] {
            PLAIN => "it is damaged",
            SCRYPT if cost[0] <= MAX_COST[0] && cost[1] <= MAX_COST[1] => {
                cipher(body, &password()?, &head[6..38], cost).ok_or_else(|| refuse("it is damaged"))?;
                "the password is wrong"
            }
            _ => return Err(refuse("its encryption is unknown, or asks for too much time or memory")),
        };
        let seed = Seed::from_slice(&body[8..40]).ok().filter(|seed| **seed != [0; 32]);
        // The second half of a key follows from the first, which serves where the checksum is missing.
        let pair = seed.map(KeyPair::from_seed).filter(|pair| pair.sk[..] == body[8..72]);
        let pair = pair.ok_or_else(|| refuse(wrong))?;
        // `minisign -W` leaves the checksum zero. Nothing else covers the key's number.
        let (checked, checksum) = body.split_at(72);
        let is_missing = head[2..4] == *PLAIN && checksum == [0; 32];
        if !is_missing && checksum != blake2b(32, &[ED25519, checked].concat()) {
            return Err(refuse("it is damaged: its checksum is wrong"));
        }
        Ok(Self { number: std::array::from_fn(|index| body[index]), pair })
    }

    /// Its number, as minisign shows it.
    pub fn id(&self) -> String {
        key_id(self.number)
    }

    /// The file of its public key.
    pub(super) fn public_text(&self) -> String {
        let key = base64(&[ED25519, &self.number, &self.pair.pk[..]]);
        format!("untrusted comment: minisign public key {}\n{key}\n", self.id())
    }

    /// Its own file.
    pub(super) fn to_text(&self, password: Option<&str>) -> Result<String> {
        let mut body = [&self.number, &self.pair.sk[..]].concat();
        body.extend(blake2b(32, &[ED25519, &body].concat()));
        let (mark, salt, cost) = if password.is_some() { (SCRYPT, random()?, COST) } else { (PLAIN, [0; 32], [0; 2]) };
        if let Some(password) = password {
            cipher(&mut body, password, &salt, cost).ok_or_else(|| Diagnostic::error("cannot encrypt the key"))?;
        }
        let key = base64(&[ED25519, mark, BLAKE2B, &salt, &cost[0].to_le_bytes(), &cost[1].to_le_bytes(), &body]);
        Ok(format!("untrusted comment: minisign secret key {}\n{key}\n", self.id()))
    }

    /// A detached signature of the bytes and of the comment. The same input gives the same signature.
    pub(super) fn sign(&self, bytes: &[u8], comment: &str) -> Result<String> {
        if comment.len() > MAX_COMMENT || comment.contains(char::is_control) {
            return Err(Diagnostic::error(format_args!("a comment is one line of at most {MAX_COMMENT} bytes")).into());
        }
        let of_file = self.pair.sk.sign(blake2b(64, bytes), None);
        let of_comment = self.pair.sk.sign([&of_file[..], comment.as_bytes()].concat(), None);
        let (of_file, of_comment) = (base64(&[PREHASHED, &self.number, &of_file[..]]), base64(&[&of_comment[..]]));
        Ok(format!("untrusted comment: signature from smpw\n{of_file}\ntrusted comment: {comment}\n{of_comment}\n"))
    }
}

impl fmt::Debug for SecretKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SecretKey").field("id", &self.id()).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_with_any_byte_of_its_body_changed_is_refused() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("a.key");
        let read = |bytes: &[u8]| {
            std::fs::write(&file, format!("untrusted comment: a key\n{}\n", base64(&[bytes]))).unwrap();
            SecretKey::read(&file, || unreachable!("it has no password"))
        };
        let key = SecretKey::generate().unwrap();
        let sound = decode(key.to_text(None).unwrap().as_bytes()).unwrap();
        assert_eq!(read(&sound).unwrap().id(), key.id());
        for at in HEAD..HEAD + BODY {
            let mut damaged = sound;
            damaged[at] ^= 1;
            assert!(read(&damaged).unwrap_err().to_string().contains("it is damaged"), "byte {at}");
        }
    }
}
