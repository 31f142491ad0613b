//! How a simulator runs, and what it allows each package.

use smpw_types::LogKind;

/// The settings of one simulator.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Whether to use the fast path of packages that have one. Results do not depend on it.
    pub batching: bool,
    /// The predefined log message kinds to drop.
    pub muted: Vec<LogKind>,
    /// The most sandboxes alive at once. Each takes several of the process's memory mappings.
    pub max_sandboxes: u32,
}

impl Default for Options {
    fn default() -> Self {
        Self { batching: true, muted: vec![LogKind::DEBUG], max_sandboxes: 12_000 }
    }
}

/// What shares a sandbox.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Isolation {
    /// All instances of a package, as in a shared library.
    #[default]
    Package,
    /// Nothing: every instance has its own.
    Instance,
}

/// What a fault leads to. One that comes before the simulation is connected always stops it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum OnFault {
    /// The simulation is aborted.
    #[default]
    Stop,
    /// The sandbox takes no more calls, and the rest goes on.
    Quarantine,
}

/// How the simulator treats one package.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Policy {
    /// What shares a sandbox.
    pub isolation: Isolation,
    /// Whether it is kept to its own instances and the links that others gave it.
    pub confined: bool,
    /// What a fault in it leads to.
    pub on_fault: OnFault,
    /// How much it can make the simulator hold or do.
    pub limits: Limits,
}

macro_rules! limits {
    ($($(#[$doc:meta])* $name:ident = $default:expr,)*) => {
        /// How much one package can make the simulator hold or do. Going beyond is a fault.
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        pub struct Limits {
            $($(#[$doc])* pub $name: u64,)*
        }

        impl Limits {
            /// Lowers each limit that is above that of `ceiling`.
            pub fn cap(&mut self, ceiling: &Self) {
                $(self.$name = self.$name.min(ceiling.$name);)*
            }
        }

        impl Default for Limits {
            fn default() -> Self {
                Self { $($name: $default,)* }
            }
        }
    };
}

limits! {
    /// Calls under way at once, through all sandboxes, when it makes another.
    call_depth = 200,
    /// Events that it posts for the very instant it is running at.
    events_per_instant = 1_000_000,
    /// Events that wait on the scheduler: those of its entry points, and those of tasks that it has set off.
    scheduled_events = 1_000_000,
    /// Components, features and parts of fields that it has made, deleted ones included.
    objects = 2_000_000,
    /// Links, subscriptions, forced fields and init entry points that it has added and not removed.
    links = 1_000_000,
    /// Types, factories, global events and log message kinds that it has named.
    names = 50_000,
    /// Bytes of names, descriptions and definitions that it has handed over.
    text_bytes = 64 << 20,
    /// Bytes of the fields that it has published and not withdrawn.
    field_bytes = 512 << 20,
    /// Bytes of log messages in a burst; a sixteenth of it more for each second of simulation time.
    log_bytes = 16 << 20,
    /// Bytes that its components add to one breakpoint by self-persistence.
    persisted_bytes = 256 << 20,
}
