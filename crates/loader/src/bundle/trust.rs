//! Which files may be used: those with a minisign signature by a trusted key, or with a pinned SHA-256.

use std::borrow::Cow;

use ct_codecs::{Base64, Decoder};
use minisign_verify::{Error as Refusal, PublicKey, Signature};
use sha2::{Digest, Sha256};

use super::Error;

/// The first line of a signature inside a bundle. It is fixed, since no signature covers it.
const HEADING: &str = "untrusted comment: signature of the smpw bundle before this comment\n";
/// The size of the record that ends a zip, whose last two bytes are the length of the comment after it.
const END_RECORD: usize = 22;
const END_MARK: &[u8] = b"PK\x05\x06";

/// The keys and the digests that a user trusts. With neither, every file is accepted.
#[derive(Clone, Debug, Default)]
pub struct Trust {
    keys: Vec<(String, PublicKey)>,
    pins: Vec<String>,
}

/// Why a file was accepted.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Accepted {
    /// Nothing is trusted, so nothing was checked.
    Unchecked,
    /// Its SHA-256 is pinned.
    Pinned,
    /// A trusted key has signed it.
    Signed {
        /// The name that the key was added under.
        key: String,
        /// Its number, as minisign shows it.
        key_id: String,
        /// The signature's trusted comment, as the signer wrote it.
        comment: String,
    },
}

/// The SHA-256 of a file as `sha256sum` prints it.
pub fn sha256(bytes: &[u8]) -> String {
    format!("{:x}", Sha256::digest(bytes))
}

/// The lines of a key or a signature, however an editor has saved them.
pub fn key_lines(name: &str, bytes: &[u8]) -> Vec<String> {
    const MAX_BYTES: usize = 1 << 16;
    let source = bytes[..bytes.len().min(MAX_BYTES)].to_vec();
    let source = smpw_smdl::decode(name, source, &mut smpw_smdl::Diagnostics::new());
    let lines = source.iter().flat_map(|source| source.text().lines());
    lines.filter(|line| !line.trim().is_empty()).map(str::to_owned).collect()
}

/// The number of a key, as minisign shows it.
pub fn key_id(number: [u8; 8]) -> String {
    format!("{:016X}", u64::from_le_bytes(number))
}

/// The number of the key that a signature names, and its trusted comment.
fn claims(signature: &str) -> Option<(String, String)> {
    let comment = Signature::decode(signature).ok()?.trusted_comment().to_owned();
    let bytes = Base64::decode_to_vec(signature.lines().nth(1)?.trim(), None).ok()?;
    Some((key_id(*bytes.get(2..)?.first_chunk()?), comment))
}

/// The key's number and the comment in a file's signature. Nothing is verified.
pub fn claimed_signer(bytes: &[u8], detached: Option<&[u8]>) -> Option<(String, String)> {
    let beside = detached.and_then(|signature| claims(&key_lines("signature", signature).join("\n")));
    beside.or_else(|| claims(split_signature(bytes)?.1))
}

impl Trust {
    /// Trusts a public key: the file `name` as minisign writes it, or its line of Base64 alone.
    pub fn add_key(&mut self, name: &str, key: &[u8]) -> Result<(), Error> {
        let key = match &key_lines(name, key)[..] {
            [comment, line] if comment.contains("secret key") => {
                PublicKey::from_base64(line.trim()).or(Err("it is a secret key; give the public one"))
            }
            [line] | [_, line] => PublicKey::from_base64(line.trim()).or(Err("it is not a public key of minisign")),
            _ => Err("it is not one public key of minisign"),
        };
        self.keys.push((name.to_owned(), key.map_err(|cause| Error::new(cause).within(name))?));
        Ok(())
    }

    /// Trusts the file with a SHA-256, in hexadecimal.
    pub fn pin(&mut self, sha256: &str) -> Result<(), Error> {
        let digits = sha256.trim().trim_start_matches("sha256:");
        if digits.len() != 64 || !digits.bytes().all(|byte| byte.is_ascii_hexdigit()) {
            return Err(Error::new(format_args!("`{sha256}` is not a SHA-256 of 64 hexadecimal digits")));
        }
        self.pins.push(digits.to_ascii_lowercase());
        Ok(())
    }

    /// Whether it has no key and no digest.
    pub fn is_empty(&self) -> bool {
        self.keys.is_empty() && self.pins.is_empty()
    }

    /// Judges any file, before anything else looks at it. `detached` is its `.minisig`, if it has one.
    pub fn check(&self, name: &str, bytes: &[u8], detached: Option<&[u8]>) -> Result<Accepted, Error> {
        if self.is_empty() {
            return Ok(Accepted::Unchecked);
        }
        let digest = (!self.pins.is_empty()).then(|| sha256(bytes));
        if digest.as_ref().is_some_and(|digest| self.pins.contains(digest)) {
            return Ok(Accepted::Pinned);
        }
        let mut causes: Vec<_> = digest.iter().map(|digest| format!("its SHA-256, {digest}, is not pinned")).collect();
        if !self.keys.is_empty() {
            // minisign signs the bytes of a comment, and only text can be verified here.
            let garbled = detached.is_some_and(|bytes| str::from_utf8(bytes).is_err() && !bytes.contains(&0));
            let detached = detached.map(|signature| (Cow::Borrowed(bytes), key_lines(name, signature).join("\n")));
            let embedded = split_signature(bytes).map(|(signed, signature)| (signed.into(), signature.to_owned()));
            if detached.is_none() && embedded.is_none() {
                causes.push("it is not signed".into());
            }
            for (signed, signature) in detached.into_iter().chain(embedded) {
                match self.verify(&signed, &signature) {
                    Ok(accepted) => return Ok(accepted),
                    Err(_) if garbled && matches!(signed, Cow::Borrowed(_)) => {
                        causes.push("its signature is not UTF-8; sign it with a comment that is".into());
                    }
                    Err(cause) => causes.push(cause),
                }
            }
        }
        causes.dedup();
        Err(Error::new(format_args!("{name} is not trusted: {}", causes.join(", and "))))
    }

    fn verify(&self, bytes: &[u8], signature: &str) -> Result<Accepted, String> {
        let decoded = Signature::decode(signature).ok().zip(claims(signature));
        let (signature, (key_id, comment)) = decoded.ok_or("its signature is not in the format of minisign")?;
        let mut cause = format!("it is signed by another key than those given, {key_id}");
        for (name, key) in &self.keys {
            // Signatures of the legacy kind, made with `minisign -l`, count too.
            match key.verify(bytes, &signature, true) {
                Ok(()) => {
                    return Ok(Accepted::Signed { key: name.clone(), key_id, comment });
                }
                Err(Refusal::UnexpectedKeyId) => {}
                Err(_) => cause = format!("it or its signature has changed since the key `{name}` signed it"),
            }
        }
        Err(cause)
    }
}

/// Puts a detached signature of a zip into that zip, as its comment, so that one file can be exchanged.
pub fn embed_signature(bundle: &[u8], signature: &[u8]) -> Result<Vec<u8>, Error> {
    let record = bundle.last_chunk::<END_RECORD>().filter(|end| end.starts_with(END_MARK) && end.ends_with(&[0, 0]));
    record.ok_or_else(|| Error::new("only a zip with no comment and no signature can take a signature"))?;
    let comment = match &key_lines("signature", signature)[..] {
        [_, of_file, comment, of_comment] => format!("{HEADING}{}\n{comment}\n{}\n", of_file.trim(), of_comment.trim()),
        _ => String::new(),
    };
    let length = u16::try_from(comment.len()).ok().filter(|_| Signature::decode(&comment).is_ok());
    let length = length.ok_or_else(|| Error::new("the signature is not in the format of minisign"))?;
    Ok([&bundle[..bundle.len() - 2], &length.to_le_bytes(), comment.as_bytes()].concat())
}

/// Undoes [`embed_signature`]: the bundle as it was signed, and a detached signature of that.
pub fn split_signature(bundle: &[u8]) -> Option<(Vec<u8>, &str)> {
    (HEADING.len()..=u16::MAX.into()).find_map(|length| {
        let (zip, comment) = bundle.split_at(bundle.len().checked_sub(length)?);
        let record = zip.last_chunk::<END_RECORD>().filter(|_| comment.starts_with(HEADING.as_bytes()))?;
        let comment = str::from_utf8(comment).ok()?;
        // Four lines and nothing else, so that no byte is free to change.
        let exact = comment.ends_with('\n') && comment.lines().count() == 4 && !comment.contains('\r');
        (exact && record.starts_with(END_MARK) && record.ends_with(&(length as u16).to_le_bytes()))
            .then(|| ([&zip[..zip.len() - 2], &[0, 0]].concat(), comment))
    })
}
