//! A model that does seeded random things to its simulation, and folds all that it sees into a digest.
//! Two runs that a model could tell apart end with different digests.

use smpw_guest::prelude::*;
use smpw_guest::{AnySimple, ObjectKind, link_registry};

package!(models = [Restless]);

/// What one restless model asks of another.
#[interface(uuid = "4e571e55-52c1-4f0b-8c37-0d9a6b1e0001")]
pub trait Peer {
    /// Gives it a number, and takes one back.
    fn swap(&mut self, number: u64) -> u64;
    /// Takes words of several sizes, and may throw.
    fn weigh(&mut self, share: f32, heavy: bool, count: i16, mass: f64) -> Result<f32>;
    /// Takes a structure that has to be checked.
    fn turn(&mut self, pair: &mut Pair) -> i32;
    /// Takes plain bytes, and may throw.
    fn echo(&mut self, sent: &[u8; 40], #[smp(out)] back: &mut [u8; 40]) -> Result<()>;
    /// Takes text.
    fn greet(&mut self, name: &str) -> String;
    /// A property.
    #[smp(getter)]
    fn mood(&mut self) -> f64;
    /// Its setter.
    #[smp(setter)]
    fn set_mood(&mut self, mood: f64);
}

#[derive(Default, Value)]
pub struct Pair {
    level: f64,
    counts: [i32; 3],
}

/// Its neighbours are `/World/M0` and so on.
#[derive(Default, Model)]
#[smp(uuid = "4e571e55-52c1-4f0b-8c37-0d9a6b1e0002", implements(Peer))]
pub struct Restless {
    /// The random generator's state.
    seed: u64,
    digest: u64,
    /// How many neighbours there are.
    world: u64,
    /// It acts on one call in so many, until it has no actions left.
    calm: u64,
    actions: u32,
    #[smp(input)]
    u: f64,
    #[smp(output)]
    y: f64,
    #[smp(input, output)]
    both: f64,
    #[smp(input)]
    pair_in: Pair,
    #[smp(output)]
    pair_out: Pair,
    fired: EventSource<f64>,
    peers: Reference<dyn Peer>,
    #[smp(on_change = react)]
    broken: Failure,
}

impl Peer for Restless {
    fn swap(&mut self, number: u64) -> u64 {
        self.mix(number);
        self.react();
        self.digest
    }

    fn weigh(&mut self, share: f32, heavy: bool, count: i16, mass: f64) -> Result<f32> {
        for seen in [share.to_bits().into(), heavy.into(), count as u64, mass.to_bits()] {
            self.mix(seen);
        }
        self.react();
        if self.digest.is_multiple_of(3) { Err(Exception::new("TooHeavy", "", "")) } else { Ok(self.y as f32) }
    }

    fn turn(&mut self, pair: &mut Pair) -> i32 {
        self.mix(pair.level.to_bits());
        self.react();
        pair.level = self.y;
        pair.counts.rotate_left(1);
        pair.counts[0]
    }

    fn echo(&mut self, sent: &[u8; 40], back: &mut [u8; 40]) -> Result<()> {
        self.react();
        for (byte, given) in back.iter_mut().zip(sent.iter().rev()) {
            *byte += given;
        }
        if self.digest.is_multiple_of(5) { Err(Exception::new("Hoarse", "", "")) } else { Ok(()) }
    }

    fn greet(&mut self, name: &str) -> String {
        format!("hello, {name}")
    }

    fn mood(&mut self) -> f64 {
        self.y
    }

    fn set_mood(&mut self, mood: f64) {
        self.mix(mood.to_bits());
        self.react();
    }
}

#[behaviour]
impl Restless {
    #[smp(entry_point)]
    fn step(&mut self) {
        self.react();
    }

    /// Makes no import, so that batches run on undisturbed.
    #[smp(entry_point)]
    fn idle(&mut self) {
        self.observe();
    }

    #[smp(event_sink)]
    fn add(&mut self, value: f64) {
        self.mix(value.to_bits());
        self.react();
    }
}

impl Restless {
    /// SplitMix64, below `bound`.
    fn below(&mut self, bound: u64) -> u64 {
        self.seed = self.seed.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.seed ^ (self.seed >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        (z ^ (z >> 31)) % bound.max(1)
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len() as u64) as usize]
    }

    fn mix(&mut self, number: u64) {
        self.digest = (self.digest ^ number).wrapping_mul(0x0100_0000_01b3).rotate_left(17);
    }

    fn observe(&mut self) {
        let floats = [self.u, self.both, self.pair_in.level].map(f64::to_bits);
        let others = [time_keeper::simulation_time().nanos() as u64, self.broken.is_failed().into()];
        floats
            .into_iter()
            .chain(self.pair_in.counts.map(|count| count as u64))
            .chain(others)
            .for_each(|seen| self.mix(seen));
        // Now and then a NaN with a payload, which must not get through any link.
        self.y = if self.digest.is_multiple_of(31) {
            f64::from_bits(0xfff8 << 48 | self.digest >> 16)
        } else {
            (self.digest % 1000) as f64
        };
        self.pair_out.level = (self.digest % 77) as f64;
        self.pair_out.counts[self.digest as usize % 3] += 1;
    }

    fn react(&mut self) {
        self.observe();
        while self.actions > 0 && self.below(self.calm) == 0 {
            self.actions -= 1;
            let action = self.below(33);
            match self.act(action) {
                Ok(seen) => info!("action {action} gave {seen}"),
                Err(exception) => {
                    let thrower = Object::thrower_of(&exception).and_then(|thrower| thrower.path().ok());
                    info!("action {action} threw {}, from {thrower:?}", exception.name());
                }
            }
            self.observe();
        }
    }

    fn neighbour(&mut self) -> Result<Object> {
        let path = format!("/World/M{}", self.below(self.world));
        resolver::resolve_absolute(&path).ok_or_else(|| Exception::new("Gone", "", path))
    }

    fn feature(&mut self, kind: ObjectKind) -> Result<Object> {
        let features = self.neighbour()?.children(kind)?;
        if features.is_empty() { Err(Exception::new("Lacking", "", "")) } else { Ok(self.pick(&features)) }
    }

    /// A field that links can use, or a part of one. The others steer the model itself.
    fn field(&mut self, names: &[&str]) -> Result<Object> {
        let name = self.pick(names);
        self.neighbour()?.field(name)
    }

    /// A neighbour that it refers to or, now and then, one that it does not.
    fn peer(&mut self) -> Result<PeerRef> {
        let peers: Vec<_> = self.peers.iter().collect();
        if peers.is_empty() || self.below(4) == 0 {
            self.neighbour()?.cast::<dyn Peer>()
        } else {
            Ok(self.pick(&peers))
        }
    }

    /// Floats are shown by their bits, so that the payload of a NaN would be seen.
    fn call(&mut self, action: u64) -> Result<String> {
        let peer = self.peer()?;
        let mass = self.y;
        let number = self.digest;
        Ok(match action {
            27 => peer.weigh(self, mass as f32, number.is_multiple_of(2), number as i16, mass)?.to_bits().to_string(),
            28 => {
                let mut pair = Pair { level: mass, counts: [number as i32, 2, 3] };
                let first = peer.turn(self, &mut pair)?;
                format!("{first} {} {:?}", pair.level.to_bits(), pair.counts)
            }
            29 => {
                let mut back = [7; 40];
                peer.echo(self, &std::array::from_fn(|index| (number >> index) as u8), &mut back)?;
                format!("{back:?}")
            }
            30 => peer.greet(self, "été")?,
            31 => peer.mood(self)?.to_bits().to_string(),
            _ => peer.set_mood(self, mass).map(|()| String::new())?,
        })
    }

    fn act(&mut self, action: u64) -> Result<String> {
        const OUTPUTS: [&str; 5] = ["y", "y", "both", "pair_out", "pair_out.level"];
        const INPUTS: [&str; 5] = ["u", "u", "both", "pair_in", "pair_in.level"];
        const SIMPLE: [&str; 5] = ["u", "y", "both", "pair_in.level", "pair_out.level"];
        let event = EventId(self.below(4 * self.world) as i64);
        let (delay, cycle) =
            (Duration::from_millis(self.pick(&[0, 0, 10, 15, 40])), Duration::from_millis(self.pick(&[10, 10, 25])));
        let (repeat, number, coin) = (self.pick(&[0, 0, 2, 30]), self.below(100) as f64, self.below(2) == 0);
        let global = self.pick(&[
            GlobalEvent::PRE_SIM_TIME_CHANGE,
            GlobalEvent::POST_SIM_TIME_CHANGE,
            GlobalEvent::EPOCH_TIME_CHANGED,
        ]);
        let global = if coin { global } else { event_manager::query_event_id("Signal")? };
        match action {
            0 => return Ok(format!("{:?}", scheduler::add_immediate_event(self.feature(ObjectKind::EntryPoint)?)?)),
            1 => _ = scheduler::add_simulation_time_event(self.feature(ObjectKind::EntryPoint)?, delay, cycle, repeat)?,
            2 => _ = scheduler::add_epoch_time_event(Self::STEP, time_keeper::epoch_time() + delay, cycle, repeat)?,
            3 => scheduler::remove_event(event)?,
            4 => scheduler::set_event_simulation_time(
                scheduler::current_event().filter(|_| coin).unwrap_or(event),
                delay,
            )?,
            5 => scheduler::set_event_count(scheduler::current_event().filter(|_| coin).unwrap_or(event), repeat)?,
            6 => scheduler::set_event_cycle_time(event, cycle)?,
            7 => {
                return Ok(format!(
                    "{:?} {:?} {}",
                    scheduler::current_event(),
                    scheduler::next_event_time(),
                    scheduler::is_event_scheduled(event)
                ));
            }
            8 => time_keeper::set_epoch_time(self, time_keeper::epoch_time() + delay - cycle)?,
            9 => simulator::hold(self, coin)?,
            10 => self.field(&SIMPLE)?.force(self, number)?,
            11 => self.field(&SIMPLE)?.unforce(self)?,
            12 => self.field(&SIMPLE)?.set_value(self, number)?,
            13 => return self.field(&SIMPLE)?.get_value(self).as_ref().map(AnySimple::to_string).map_err(Clone::clone),
            14 => {
                let (output, input) = (self.field(&OUTPUTS)?, self.field(&INPUTS)?);
                output.connect_to(self, input).or_else(|_| output.disconnect_from(input))?;
            }
            15 | 16 => {
                let (source, sink) = (self.fired.object(), self.feature(ObjectKind::EventSink)?);
                let source = if coin { source } else { self.feature(ObjectKind::EventSource)? };
                source.subscribe(sink).or_else(|_| source.unsubscribe(sink))?;
            }
            17 | 18 => self.fired.emit(self, self.y),
            19 => {
                for peer in self.peers.iter() {
                    let answer = peer.swap(self, self.digest)?;
                    self.mix(answer);
                }
            }
            20 => self.peers.object().add_component(self.neighbour()?)?,
            21 => event_manager::subscribe(global, Self::IDLE)
                .or_else(|_| event_manager::unsubscribe(global, Self::IDLE))?,
            22 => event_manager::emit(self, event_manager::query_event_id("Signal")?, coin)?,
            23 => self.feature(ObjectKind::Failure)?.set_value(self, coin)?,
            24 if number < 25.0 => {
                let (victim, children) = (self.neighbour()?, resolver::resolve_absolute("/World.children"));
                children.into_iter().try_for_each(|children| children.delete_component(self, victim))?;
            }
            24 => return Ok(link_registry::link_sources(self.neighbour()?)?.len().to_string()),
            25 => self.feature(ObjectKind::EntryPoint)?.execute(self)?,
            26 => {
                let peer = self.peer()?;
                self.peers.object().remove_component(peer)?;
            }
            _ => return self.call(action),
        }
        Ok(String::new())
    }
}
