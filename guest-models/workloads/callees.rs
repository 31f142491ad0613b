//! The interfaces of the benchmark, and the models that both of its packages have.

use smpw_guest::prelude::*;

/// Something that energy is drawn from.
#[interface(uuid = "3042c10a-d5b7-4e19-8f64-7ac1e9b00001")]
pub trait Supply {
    /// Gives what is left.
    fn draw(&mut self, joules: f64) -> f64;
}

/// Something that takes packets.
#[interface(uuid = "3042c10a-d5b7-4e19-8f64-7ac1e9b00002")]
pub trait Receiver {
    /// Takes a short one.
    fn take_short(&mut self, packet: &[u8; 256]);
    /// Takes a long one.
    fn take_long(&mut self, packet: &[u8; 4096]);
}

/// Declares the models under a package's own UUIDs.
macro_rules! callees {
    ($counter:tt, $battery:tt, $sum:tt, $adder:tt, $terminal:tt) => {
        /// Counts its steps.
        #[derive(Default, Model)]
        #[smp(uuid = $counter)]
        pub struct Counter {
            result: f64,
        }

        #[behaviour]
        impl Counter {
            #[smp(entry_point)]
            fn step(&mut self) {
                self.result += 1.0;
            }
        }

        /// Adds up what is drawn from it.
        #[derive(Default, Model)]
        #[smp(uuid = $battery, implements(Supply))]
        pub struct Battery {
            result: f64,
        }

        impl Supply for Battery {
            fn draw(&mut self, joules: f64) -> f64 {
                self.result += joules;
                self.result
            }
        }

        /// Adds up the values of its events.
        #[derive(Default, Model)]
        #[smp(uuid = $sum)]
        pub struct Sum {
            result: f64,
        }

        #[behaviour]
        impl Sum {
            #[smp(event_sink)]
            fn add(&mut self, value: f64) {
                self.result += value;
            }
        }

        /// Puts out one more than its input.
        #[derive(Default, Model)]
        #[smp(uuid = $adder)]
        pub struct Adder {
            #[smp(input)]
            input: f64,
            #[smp(output)]
            result: f64,
        }

        #[behaviour]
        impl Adder {
            #[smp(entry_point)]
            fn step(&mut self) {
                self.result = self.input + 1.0;
            }
        }

        /// Keeps each packet, and counts those whose two ends are alike.
        #[derive(Default, Model)]
        #[smp(uuid = $terminal, implements(Receiver))]
        pub struct Terminal {
            result: f64,
            #[smp(skip)]
            kept: Vec<u8>,
        }

        impl Terminal {
            fn keep(&mut self, packet: &[u8]) {
                packet.clone_into(&mut self.kept);
                self.result += f64::from(self.kept.first() == self.kept.last());
            }
        }

        impl Receiver for Terminal {
            fn take_short(&mut self, packet: &[u8; 256]) {
                self.keep(packet);
            }

            fn take_long(&mut self, packet: &[u8; 4096]) {
                self.keep(packet);
            }
        }
    };
}

pub(crate) use callees;
