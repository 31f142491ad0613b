//! What XML 1.0 forbids although it has one clear meaning. The reader takes it, with a warning.
//!
//! Each function gives the first lapse in some text, with its offset.

use std::fmt;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Lapse {
    ControlCharacter,
    BracketInAttribute,
    JoinedAttributes,
    SectionEndInText,
    DashesInComment,
    LateDeclaration,
}

impl fmt::Display for Lapse {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::ControlCharacter => "a control character",
            Self::BracketInAttribute => "a `<` in an attribute; write `&lt;`",
            Self::JoinedAttributes => "no space before an attribute",
            Self::SectionEndInText => "`]]>` in text; write `]]&gt;`",
            Self::DashesInComment => "`--` in a comment",
            Self::LateDeclaration => "something stands before `<?xml`",
        })
    }
}

fn is_control(byte: u8) -> bool {
    byte < b' ' && !matches!(byte, b'\t' | b'\n' | b'\r')
}

pub(super) fn in_file(text: &str) -> Option<(usize, Lapse)> {
    // A search that cannot stop early is done many bytes at a time.
    let has_any = text.bytes().fold(false, |any, byte| any | is_control(byte));
    let at = has_any.then(|| text.bytes().position(is_control))??;
    Some((at, Lapse::ControlCharacter))
}

/// `meant` is text whose references are resolved, so its offsets are not those of the file.
pub(super) fn in_references(meant: &str) -> Option<(usize, Lapse)> {
    in_file(meant).map(|(_, lapse)| (0, lapse))
}

pub(super) fn in_text(text: &str) -> Option<(usize, Lapse)> {
    let at = text.as_bytes().windows(3).position(|three| three == b"]]>")?;
    Some((at, Lapse::SectionEndInText))
}

pub(super) fn in_comment(text: &str) -> Option<(usize, Lapse)> {
    let at = text.find("--").or(text.strip_suffix('-').map(str::len))?;
    Some((at, Lapse::DashesInComment))
}
