//! Which type of `wasi:filesystem` each of wasmtime-wasi's is.

use wasmtime_wasi::p2::bindings::clocks::wall_clock::Datetime;
use wasmtime_wasi::p2::bindings::sync::filesystem::types::{
    Advice, DescriptorFlags, DescriptorStat, DescriptorType, DirectoryEntry, ErrorCode, MetadataHashValue,
    NewTimestamp, OpenFlags, PathFlags,
};

use crate::abi::{Kind, wit_name};

/// At most eight, in WIT's order.
macro_rules! flags {
    ($ty:ident { $($flag:ident),* $(,)? }) => {
        converted!(
            $ty as u8 = Kind::Flags(vec![$(wit_name(&[stringify!($flag)])),*]),
            |bits| {
                let set = [$($ty::$flag),*].into_iter().enumerate().filter(|(place, _)| bits >> place & 1 == 1);
                set.fold($ty::empty(), |all, (_, flag)| all | flag)
            },
            |this| [$($ty::$flag),*].into_iter().rev().fold(0, |bits, flag| bits << 1 | u8::from(this.contains(flag)))
        );
    };
}

flags!(PathFlags { SYMLINK_FOLLOW });
flags!(OpenFlags { CREATE, DIRECTORY, EXCLUSIVE, TRUNCATE });
flags! { DescriptorFlags {
    READ, WRITE, FILE_INTEGRITY_SYNC, DATA_INTEGRITY_SYNC, REQUESTED_WRITE_SYNC, MUTATE_DIRECTORY,
} }

variant!(Advice { Normal, Sequential, Random, WillNeed, DontNeed, NoReuse });
variant!(NewTimestamp { NoChange, Now, Timestamp(Datetime) });
variant!(DescriptorType { Unknown, BlockDevice, CharacterDevice, Directory, Fifo, SymbolicLink, RegularFile, Socket });
variant! { ErrorCode {
    Access, WouldBlock, Already, BadDescriptor, Busy, Deadlock, Quota, Exist, FileTooLarge, IllegalByteSequence,
    InProgress, Interrupted, Invalid, Io, IsDirectory, Loop, TooManyLinks, MessageSize, NameTooLong, NoDevice, NoEntry,
    NoLock, InsufficientMemory, InsufficientSpace, NotDirectory, NotEmpty, NotRecoverable, Unsupported, NoTty,
    NoSuchDevice, Overflow, NotPermitted, Pipe, ReadOnly, InvalidSeek, TextFileBusy, CrossDevice,
} }

record!(Datetime { seconds: u64, nanoseconds: u32 });
record!(MetadataHashValue { lower: u64, upper: u64 });
record!(DirectoryEntry { type_: DescriptorType as "type", name: String });
record! { DescriptorStat {
    type_: DescriptorType as "type", link_count: u64, size: u64, data_access_timestamp: Option<Datetime>,
    data_modification_timestamp: Option<Datetime>, status_change_timestamp: Option<Datetime>,
} }
