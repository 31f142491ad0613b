//! The benchmark's models. `workloads-cpp` has the same ones in C++, but for those that only compute.

#[path = "../../callees.rs"]
mod callees;
mod computing;

use smpw_guest::prelude::*;

use self::callees::{Receiver, Supply, callees};

package!(
    models = [Counter, Battery, Sum, Adder, Terminal, Load, Poster, Pulse, Sender, Emitter, Listener, Talker, Computer]
);

callees!(
    "3042c10a-d5b7-4e19-8f64-7ac1e9b00101",
    "3042c10a-d5b7-4e19-8f64-7ac1e9b00102",
    "3042c10a-d5b7-4e19-8f64-7ac1e9b00103",
    "3042c10a-d5b7-4e19-8f64-7ac1e9b00104",
    "3042c10a-d5b7-4e19-8f64-7ac1e9b00105"
);

const PERIOD: Duration = Duration::from_millis(10);

/// Draws one joule, so many times in each step.
#[derive(Default, Model)]
#[smp(uuid = "3042c10a-d5b7-4e19-8f64-7ac1e9b00106")]
pub struct Load {
    result: f64,
    #[smp(initial = 1)]
    calls: u32,
    peer: Reference<dyn Supply>,
}

#[behaviour]
impl Load {
    #[smp(entry_point)]
    fn step(&mut self) -> Result<()> {
        for _ in 0..self.calls {
            self.result = self.peer.get()?.draw(self, 1.0)?;
        }
        Ok(())
    }
}

/// Counts its steps, each of which posts the next. With `guarded`, each also moves a timeout that never comes.
#[derive(Default, Model)]
#[smp(uuid = "3042c10a-d5b7-4e19-8f64-7ac1e9b00107")]
pub struct Poster {
    result: f64,
    guarded: bool,
    #[smp(skip)]
    timeout: Option<EventId>,
}

#[behaviour]
impl Poster {
    #[smp(entry_point)]
    fn step(&mut self) -> Result<()> {
        self.result += 1.0;
        scheduler::add_simulation_time_event(Self::STEP, PERIOD, Duration::ZERO, 0)?;
        if let Some(timeout) = self.timeout.take() {
            scheduler::remove_event(timeout)?;
        }
        if self.guarded {
            let delay = Duration::from_millis(55);
            self.timeout = Some(scheduler::add_simulation_time_event(Self::EXPIRE, delay, Duration::ZERO, 0)?);
        }
        Ok(())
    }

    #[smp(entry_point)]
    fn expire(&mut self) {
        self.result = f64::NAN;
    }
}

/// Emits 1 in each step.
#[derive(Default, Model)]
#[smp(uuid = "3042c10a-d5b7-4e19-8f64-7ac1e9b00108")]
pub struct Pulse {
    fired: EventSource<f64>,
}

#[behaviour]
impl Pulse {
    #[smp(entry_point)]
    fn step(&mut self) {
        self.fired.emit(self, 1.0);
    }
}

/// Sends packets that start and end with their number.
#[derive(Default, Model)]
#[smp(uuid = "3042c10a-d5b7-4e19-8f64-7ac1e9b00109")]
pub struct Sender {
    number: u8,
    peer: Reference<dyn Receiver>,
    #[smp(skip)]
    short: Option<Box<[u8; 256]>>,
    #[smp(skip)]
    long: Option<Box<[u8; 4096]>>,
}

impl Sender {
    /// The packet is out of the model while that is lent for the call.
    fn stamp<const N: usize>(&mut self, packet: Option<Box<[u8; N]>>) -> Box<[u8; N]> {
        let mut packet = packet.unwrap_or_else(|| Box::new([0; N]));
        self.number = self.number.wrapping_add(1);
        packet[0] = self.number;
        packet[N - 1] = self.number;
        packet
    }
}

#[behaviour]
impl Sender {
    #[smp(entry_point)]
    fn send_short(&mut self) -> Result<()> {
        let packet = self.short.take();
        let packet = self.stamp(packet);
        self.peer.get()?.take_short(self, &packet)?;
        self.short = Some(packet);
        Ok(())
    }

    #[smp(entry_point)]
    fn send_long(&mut self) -> Result<()> {
        let packet = self.long.take();
        let packet = self.stamp(packet);
        self.peer.get()?.take_long(self, &packet)?;
        self.long = Some(packet);
        Ok(())
    }
}

/// Emits the global event `Tick` in each step.
#[derive(Default, Model)]
#[smp(uuid = "3042c10a-d5b7-4e19-8f64-7ac1e9b0010a")]
pub struct Emitter {
    #[smp(skip)]
    tick: GlobalEvent,
}

#[behaviour]
impl Emitter {
    #[smp(connect)]
    fn connect(&mut self) -> Result<()> {
        self.tick = event_manager::query_event_id("Tick")?;
        Ok(())
    }

    #[smp(entry_point)]
    fn step(&mut self) -> Result<()> {
        event_manager::emit(self, self.tick, true)
    }
}

/// Counts the global events `Tick`.
#[derive(Default, Model)]
#[smp(uuid = "3042c10a-d5b7-4e19-8f64-7ac1e9b0010b")]
pub struct Listener {
    result: f64,
}

#[behaviour]
impl Listener {
    #[smp(connect)]
    fn connect(&mut self) -> Result<()> {
        event_manager::subscribe(event_manager::query_event_id("Tick")?, Self::HEAR)
    }

    #[smp(entry_point)]
    fn hear(&mut self) {
        self.result += 1.0;
    }
}

/// Counts its steps, and logs a line in each.
#[derive(Default, Model)]
#[smp(uuid = "3042c10a-d5b7-4e19-8f64-7ac1e9b0010c")]
pub struct Talker {
    result: f64,
}

#[behaviour]
impl Talker {
    #[smp(entry_point)]
    fn step(&mut self) {
        self.result += 1.0;
        info!("the valve has been opened");
    }
}

/// Does work that makes no call.
#[derive(Default, Model)]
#[smp(uuid = "3042c10a-d5b7-4e19-8f64-7ac1e9b0010d")]
pub struct Computer {
    result: f64,
    #[smp(skip)]
    processor: computing::Processor,
    #[smp(skip)]
    product: computing::Product,
}

#[behaviour]
impl Computer {
    #[smp(entry_point)]
    fn emulate(&mut self) {
        self.result = self.processor.step();
    }

    #[smp(entry_point)]
    fn multiply(&mut self) {
        self.result = self.product.step();
    }
}
