//! `SMP.MF` (Annex D), in the manifest format of OSGi.

use std::collections::HashSet;

use smpw_smdl::{Diagnostic, Diagnostics};

use super::version::is_token;
use super::{Error, Version, VersionRange};

const MANIFEST_VERSION: &str = "Bundle-ManifestVersion";
const SYMBOLIC_NAME: &str = "Bundle-SymbolicName";
const VERSION: &str = "Bundle-Version";
/// The keys that Table D-1 makes mandatory.
const MANDATORY: [&str; 7] = [
    MANIFEST_VERSION,
    SYMBOLIC_NAME,
    VERSION,
    "Bundle-Name",
    "Bundle-Description",
    "Bundle-Vendor",
    "Bundle-Copyright",
];
/// The version of smpw's layout of a bundle.
const FORMAT: (&str, &str) = ("Smpw-BundleFormat", "1");
/// The most bytes in a line, which leaves room for CRLF in the 72 that the format allows.
const LINE: usize = 70;
const MAX_KEYS: usize = 1_000;
const MAX_BYTES: usize = 1 << 20;

/// A bundle that another one needs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Requirement {
    /// Its symbolic name.
    pub name: String,
    /// The versions that will do.
    pub versions: VersionRange,
    /// Whether it may be missing: `resolution:=optional`.
    pub optional: bool,
}

/// What a bundle says of itself.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Manifest {
    headers: Vec<(String, String)>,
    symbolic_name: String,
    version: Version,
    requirements: Vec<Requirement>,
}

impl Manifest {
    fn empty() -> Self {
        Self {
            headers: Vec::new(),
            symbolic_name: String::new(),
            version: Version::default(),
            requirements: Vec::new(),
        }
    }

    /// A manifest that still needs `Bundle-Name`, `Bundle-Description`, `Bundle-Vendor` and `Bundle-Copyright`.
    pub fn new(symbolic_name: &str, version: Version) -> Result<Self, Error> {
        let mut manifest = Self::empty();
        manifest.set(MANIFEST_VERSION, "2")?;
        manifest.set(SYMBOLIC_NAME, symbolic_name)?;
        manifest.set(VERSION, &version.to_string())?;
        Ok(manifest)
    }

    /// Reads the file `name`. With it come warnings of what it lacks.
    pub fn read(name: &str, bytes: &[u8]) -> Result<(Self, Vec<Diagnostic>), Error> {
        if bytes.len() > MAX_BYTES {
            return Err(Error::new(format_args!("{name}: it is larger than {} MiB", MAX_BYTES >> 20)));
        }
        let mut findings = Diagnostics::new();
        let Some(source) = smpw_smdl::decode(name, with_whole_characters(bytes), &mut findings) else {
            return Err(Error::new(findings.to_string().trim_end()));
        };
        let mut lines = Vec::<(usize, String)>::new();
        let mut after_blank = false;
        for (line, number) in source.text().lines().zip(1..) {
            match (line.strip_prefix(' '), lines.last_mut()) {
                (Some(rest), Some((_, last))) if !after_blank => last.push_str(rest),
                _ if line.trim().is_empty() => after_blank = true,
                // What follows describes single entries, and says nothing of the bundle.
                _ if after_blank && line.starts_with("Name:") => break,
                _ => {
                    after_blank = false;
                    lines.push((number, line.to_owned()));
                }
            }
        }
        let mut manifest = Self::empty();
        for (number, line) in lines {
            let read = match line.split_once(':') {
                Some((key, _)) if manifest.get(key).is_some() => {
                    Err(Error::new(format_args!("`{key}` is given twice")))
                }
                Some((key, value)) => manifest.set(key, value),
                None => Err(Error::new("a line is `Key: Value`, or starts with a space to continue the one before")),
            };
            read.map_err(|cause| cause.within(format_args!("{name}:{number}")))?;
        }
        if manifest.symbolic_name.is_empty() {
            return Err(Error::new(format_args!("{name}: there is no `{SYMBOLIC_NAME}`")));
        }
        for key in manifest.lacking() {
            findings.push(Diagnostic::warning(format_args!("{name}: there is no `{key}`")).with_clause("D.2.1f"));
        }
        Ok((manifest, findings.into_iter().collect()))
    }

    /// The value of a key, whose case does not matter.
    pub fn get(&self, key: &str) -> Option<&str> {
        self.headers().find(|(known, _)| known.eq_ignore_ascii_case(key)).map(|(_, value)| value)
    }

    /// Gives a key its value, if that is valid for it.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), Error> {
        let (value, is) = (value.trim(), |known: &str| known.eq_ignore_ascii_case(key));
        let refuse = |cause: &str| Err(Error::new(format_args!("`{key}` {cause}")));
        if !is_token(key) || key.len() > LINE - 2 {
            return refuse("is not a key of at most 68 letters, digits, `_` and `-`");
        } else if value.contains(|c: char| c.is_control() && c != '\t') {
            return refuse("has a line break or a control character in its value");
        } else if self.headers.len() >= MAX_KEYS {
            return refuse(&format!("is one of more than {MAX_KEYS} keys"));
        } else if is(MANIFEST_VERSION) && value != "2" {
            return refuse("must be 2");
        } else if is(FORMAT.0) && value != FORMAT.1 {
            return refuse(&format!("is {value}, and this version of smpw reads {}", FORMAT.1));
        } else if is(SYMBOLIC_NAME) {
            self.symbolic_name = symbolic_name(value.split(';').next().unwrap_or_default())?;
        } else if is(VERSION) {
            self.version = value.parse()?;
        } else if is("Require-Bundle") {
            self.requirements = requirements(value)?;
        }
        match self.headers.iter_mut().find(|(known, _)| is(known)) {
            Some((_, old)) => value.clone_into(old),
            None => self.headers.push((key.to_owned(), value.to_owned())),
        }
        Ok(())
    }

    /// Every key with its value, in order.
    pub fn headers(&self) -> impl Iterator<Item = (&str, &str)> {
        self.headers.iter().map(|(key, value)| (key.as_str(), value.as_str()))
    }

    /// `Bundle-SymbolicName`, without its directives.
    pub fn symbolic_name(&self) -> &str {
        &self.symbolic_name
    }

    /// `Bundle-Version`, or 0.0.0.
    pub fn version(&self) -> &Version {
        &self.version
    }

    /// `Require-Bundle`.
    pub fn requirements(&self) -> &[Requirement] {
        &self.requirements
    }

    fn lacking(&self) -> impl Iterator<Item = &'static str> {
        MANDATORY.into_iter().filter(|key| self.get(key).is_none_or(str::is_empty))
    }

    /// The file's text, if it meets Annex D.
    pub(super) fn write(&self) -> Result<String, Error> {
        let lacking: Vec<_> = self.lacking().collect();
        if !lacking.is_empty() {
            return Err(Error::new(format_args!("the manifest needs `{}` (Table D-1)", lacking.join("`, `"))));
        }
        let fixed = [("Manifest-Version", "1.0"), FORMAT];
        let own = self.headers().filter(|(key, _)| !fixed.iter().any(|(known, _)| known.eq_ignore_ascii_case(key)));
        let mut text = String::new();
        for (key, value) in fixed.into_iter().chain(own) {
            if !value.is_ascii() {
                let help = "the standard allows no other letters, so write `ü` as `ue` and the like";
                return Err(Error::new(format_args!("the value of `{key}` is not ASCII (D.2.1b): {value}; {help}")));
            }
            let line = format!("{key}: {value}");
            let (first, mut rest) = line.split_at(line.len().min(LINE));
            text.extend([first, "\r\n"]);
            while !rest.is_empty() {
                let (next, after) = rest.split_at(rest.len().min(LINE - 1));
                text.extend([" ", next, "\r\n"]);
                rest = after;
            }
        }
        if text.len() > MAX_BYTES {
            return Err(Error::new(format_args!("the manifest is larger than {} MiB", MAX_BYTES >> 20)));
        }
        Ok(text + "\r\n")
    }
}

/// Java folds a line after 72 bytes, even inside a character. If that alone keeps the file from being UTF-8, each such
/// fold is moved behind its character.
fn with_whole_characters(bytes: &[u8]) -> Vec<u8> {
    let mut mended = bytes.to_vec();
    for at in 1..mended.len() {
        let mut folds = [&b"\r\n "[..], b"\n ", b"\r "].into_iter();
        if let Some(fold) = folds.find(|fold| matches!(mended[at], 0x80..0xc0) && mended[..at].ends_with(fold)) {
            mended[at - fold.len()..=at].rotate_right(1);
        }
    }
    if str::from_utf8(&mended).is_ok() { mended } else { bytes.to_vec() }
}

fn symbolic_name(text: &str) -> Result<String, Error> {
    let text = text.trim();
    let name = text.split('.').all(is_token).then(|| text.to_owned());
    name.ok_or_else(|| Error::new(format_args!("`{text}` is not a symbolic name such as `com.example.power`")))
}

/// Splits at each `mark` outside double quotes.
fn split(text: &str, mark: char) -> impl Iterator<Item = &str> {
    let mut quoted = false;
    text.split(move |c| {
        quoted ^= c == '"';
        c == mark && !quoted
    })
}

fn requirements(text: &str) -> Result<Vec<Requirement>, Error> {
    let (mut all, mut names) = (Vec::new(), HashSet::new());
    for clause in split(text, ',').filter(|_| !text.is_empty()) {
        let mut parts = split(clause, ';');
        let name = symbolic_name(parts.next().unwrap_or_default())?;
        if !names.insert(name.clone()) {
            return Err(Error::new(format_args!("`{name}` is required twice")));
        }
        let mut requirement = Requirement { name, versions: VersionRange::default(), optional: false };
        let mut keys = HashSet::new();
        for part in parts {
            let (key, value) = part.split_once('=').unwrap_or((part, ""));
            let (key, value) = (key.trim().to_ascii_lowercase(), value.trim());
            if !keys.insert(key.clone()) {
                return Err(Error::new(format_args!("`{key}` is given twice for `{}`", requirement.name)));
            }
            match (key.as_str(), value.strip_prefix('"').and_then(|value| value.strip_suffix('"')).unwrap_or(value)) {
                // Table D-1 writes it with capitals, and OSGi without.
                ("bundle-version", range) => requirement.versions = range.parse()?,
                ("resolution:", value @ ("optional" | "mandatory")) => requirement.optional = value == "optional",
                ("visibility:", "private" | "reexport") => {}
                // Passing over a misspelt version would accept any.
                _ => {
                    let known = "`bundle-version=`, `resolution:=` or `visibility:=`";
                    return Err(Error::new(format_args!("`{}` is not a valid {known}", part.trim())));
                }
            }
        }
        all.push(requirement);
    }
    Ok(all)
}
