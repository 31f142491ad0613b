//! Strings, in each of the three encodings that a component may choose.

use std::mem;
use std::ops::Deref;

use smpw_kernel::Result;

use super::lists::{self, lift_span, lower_span};
use super::{Buffer, Guest, Kind, Layout, Lift, Lower, Type, breach};

/// In `latin1+utf16`, this bit of the length says that the string is UTF-16.
const IS_UTF16: u32 = 1 << 31;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Encoding {
    #[default]
    Utf8,
    Utf16,
    Latin1OrUtf16,
}

/// A string whose memory is used again, as a [`Buffer`]'s is.
pub(crate) struct Text(String);

impl Text {
    #[inline]
    fn take(guest: &mut Guest<'_>, address: u32, length: u32) -> Result<Self> {
        if guest.options.encoding != Encoding::Utf8 {
            return take(guest, address, length).map(Self);
        }
        utf8(mem::take(&mut Buffer::take(guest, address, length)?.0)).map(Self)
    }
}

impl Drop for Text {
    #[inline]
    fn drop(&mut self) {
        drop(Buffer(mem::take(&mut self.0).into_bytes()));
    }
}

impl Deref for Text {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        &self.0
    }
}

#[inline]
fn utf8(bytes: Vec<u8>) -> Result<String> {
    String::from_utf8(bytes).map_err(|_| breach("it gave a string that is not valid UTF-8"))
}

pub(super) fn take(guest: &mut Guest<'_>, address: u32, length: u32) -> Result<String> {
    let span = |length: u32| [address.into(), length.into()];
    match guest.options.encoding {
        Encoding::Utf8 => utf8(Vec::lift(guest, &span(length))?),
        Encoding::Latin1OrUtf16 if length & IS_UTF16 == 0 => {
            guest.check(address, length.into(), u16::ALIGN)?;
            Ok(Vec::<u8>::lift(guest, &span(length))?.into_iter().map(char::from).collect())
        }
        encoding => {
            let length = if encoding == Encoding::Utf16 { length } else { length & !IS_UTF16 };
            String::from_utf16(&Vec::lift(guest, &span(length))?)
                .map_err(|_| breach("it gave a string that is not valid UTF-16"))
        }
    }
}

pub(super) fn give(guest: &Guest<'_>, text: &str) -> Result<(u32, u32)> {
    let utf16 = || lists::give(guest, &text.encode_utf16().collect::<Vec<_>>());
    match guest.options.encoding {
        Encoding::Utf8 => lists::give(guest, text.as_bytes()),
        Encoding::Utf16 => utf16(),
        Encoding::Latin1OrUtf16 => match text.chars().map(u8::try_from).collect::<Result<Vec<_>, _>>() {
            Ok(latin1) => {
                let address = guest.allocate(latin1.len() as u64, u16::ALIGN)?;
                guest.write(address, &latin1)?;
                Ok((address, latin1.len() as u32))
            }
            Err(_) => utf16().map(|(address, length)| (address, length | IS_UTF16)),
        },
    }
}

lift_span!([] String, take);
lift_span!([] Text, Text::take);
lower_span!([] str, Kind::String, give);
lower_span!([] String, Kind::String, give);
lower_span!([] Text, Kind::String, give);
