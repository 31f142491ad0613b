//! The manual is true: its commands run and print what it shows, and its links lead somewhere.

#[cfg(unix)]
mod commands;
mod links;

use std::{fs, path::Path};

/// A page in Markdown.
struct Page {
    /// The lines outside fences, each with its number.
    prose: Vec<(usize, String)>,
    blocks: Vec<Block>,
}

/// A fenced block.
#[cfg_attr(not(unix), expect(dead_code, reason = "the commands need a POSIX shell"))]
struct Block {
    line: usize,
    language: String,
    text: String,
}

impl Page {
    fn read(file: &Path) -> Self {
        let text = fs::read_to_string(file).unwrap_or_else(|cause| panic!("{}: {cause}", file.display()));
        let (mut page, mut open) = (Self { prose: Vec::new(), blocks: Vec::new() }, None::<Block>);
        for (line, text) in (1..).zip(text.lines()) {
            match (text.trim_start().strip_prefix("```"), &mut open) {
                (Some(_), Some(_)) => page.blocks.extend(open.take()),
                (Some(language), None) => open = Some(Block { line, language: language.into(), text: String::new() }),
                (None, Some(block)) => block.text.extend([text, "\n"]),
                (None, None) => page.prose.push((line, text.to_owned())),
            }
        }
        assert!(open.is_none(), "{}: a fence is not closed", file.display());
        page
    }
}
