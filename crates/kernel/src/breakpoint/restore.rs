//! The order of a restore: all checks, then the transition, the tree, the values and self-persistence.

use rustc_hash::{FxHashMap, FxHashSet};
use smpw_types::{ExceptionKind, GlobalEvent, ObjectId, SimulatorState};

use super::image::{Image, Text};
use super::layout::Layouts;
use super::plan::Plan;
use super::wiring::Wiring;
use super::{refusal, reword};
use crate::state::{Doing, Quota, State};
use crate::symbols::Symbol;
use crate::{Error, Result, Simulator};

/// One restore under way.
pub(super) struct Restorer<'a> {
    pub sim: &'a Simulator,
    pub image: &'a Image,
    pub layouts: Layouts,
    /// The simulator's symbol for each text, once that has been found.
    symbols: Vec<Option<Symbol>>,
    /// The live component for each stored one, as far as there is one yet.
    pub components: Vec<Option<ObjectId>>,
    /// The first handle given out during this restore.
    pub first_new: ObjectId,
    pub revived: FxHashSet<ObjectId>,
    /// The tasks that the simulator lacks. They are attached with the rest of the wiring.
    pub new_tasks: FxHashMap<Text, ObjectId>,
    /// The names and members of the stored references, by component.
    pub references: Option<FxHashMap<ObjectId, Vec<(Text, ObjectId)>>>,
    /// The wiring from before a model's code could change it.
    earlier: Option<Wiring>,
    /// Whether the simulator has entered Restoring, so that refusing is no longer possible.
    pub committed: bool,
    /// The first exception of a model that the restore has gone on after.
    pub mishap: Option<Error>,
}

impl<'a> Restorer<'a> {
    pub fn new(sim: &'a Simulator, image: &'a Image) -> Self {
        Self {
            sim,
            image,
            layouts: Layouts::new(),
            symbols: vec![None; image.texts.len()],
            components: vec![None; image.components.len()],
            first_new: sim.st().tree.next_id(),
            revived: FxHashSet::default(),
            new_tasks: FxHashMap::default(),
            references: None,
            earlier: None,
            committed: false,
            mishap: None,
        }
    }

    pub fn symbol(&mut self, state: &State, text: Text) -> Option<Symbol> {
        let known = &mut self.symbols[text.0 as usize];
        *known = known.or_else(|| state.tree.symbols.find(self.image.text(text)));
        *known
    }

    /// Whether a component's instance has been made during this restore.
    pub fn is_fresh(&self, component: ObjectId) -> bool {
        component >= self.first_new || self.revived.contains(&component)
    }

    pub fn run(mut self, name: &str) -> Result<bool> {
        let sim = self.sim;
        let mut state = sim.st();
        state.check_assembly(self.image)?;
        state.check_at_rest()?;
        // If a model could renew the limits by restoring, it could go beyond any of them.
        let renew = state.frame().depth == 0;
        let usage = state.packages.usage();
        if renew {
            state.packages.renew_limits();
        }
        drop(state);
        let result = sim.as_host(|| self.attempt(name));
        let mut state = sim.st();
        if self.committed && renew {
            state.packages.renew_limits();
        } else {
            let held = if self.committed { self.image.wiring.held_links() } else { u64::MAX };
            state.packages.keep_limits(usage, renew, held);
        }
        let made = state.tree.next_id().0 - self.first_new.0;
        state.charge(Quota::Objects, made.into()).and(result)
    }

    fn attempt(&mut self, name: &str) -> Result<bool> {
        let sim = self.sim;
        let result = self.prepare().and_then(|plan| {
            let events = [GlobalEvent::ENTER_RESTORING, GlobalEvent::LEAVE_RESTORING];
            let heard = [GlobalEvent::LEAVE_STANDBY, events[0]].map(|event| sim.st().events.has_subscribers(event));
            // Whoever hears of the transition may change what the plan rests on.
            let plan = plan.filter(|_| heard == [false; 2]);
            sim.excursion(SimulatorState::Restoring, events, || self.commit(plan, name)).map(|done| done.is_some())
        });
        if self.committed { result } else { self.undo().and(result) }
    }

    /// Makes all checks. Returns the plan if it is final, which it is unless the tree has to change.
    fn prepare(&mut self) -> Result<Option<Plan>> {
        let sim = self.sim;
        self.match_components();
        if self.components.contains(&None) {
            let mut state = sim.st();
            let earlier = self.earlier.insert(state.wiring());
            let names = earlier.names.clone();
            // A model that asks for a global event or a log kind has to get the number that it had.
            state.rename(&self.image.wiring.names);
            state.restoring.begin_remaking(self.first_new);
            drop(state);
            let made = self.make_components();
            sim.st().restoring.end_remaking();
            sim.st().resubscribe(&names).and(made)?;
        }
        let plan = self.plan()?;
        let state = sim.st();
        let whole = self.earlier.is_none() && state.check_none_quarantined().is_ok() && self.tree_is_in_place(&state);
        Ok(whole.then_some(plan))
    }

    /// Takes back what a restore that has come to nothing has made.
    fn undo(&mut self) -> Result<()> {
        let mut result = Ok(());
        if let Some(earlier) = self.earlier.take() {
            result = self.discard().and(self.sim.st().rewire(earlier));
        }
        let tree = &mut self.sim.st().tree;
        self.new_tasks.values().for_each(|task| tree.remove(*task));
        result
    }

    fn commit(&mut self, plan: Option<Plan>, name: &str) -> Result<()> {
        let sim = self.sim;
        self.committed = true;
        let plan = plan.map_or_else(|| self.rebuild(), Ok).map_err(|error| {
            let error = self.undo().err().unwrap_or(error);
            reword(error, ExceptionKind::CannotRestore, || "the simulation is left partly restored".into())
        })?;
        self.apply(plan)?;
        for (index, stored) in self.image.components.iter().enumerate() {
            let (Some(data), Some(component)) = (&stored.persisted, self.components[index]) else { continue };
            let Ok(address) = sim.st().tree.component(component).map(|entry| entry.address) else { continue };
            self.check_running()?;
            let restored = sim.call(address.sandbox, component, Doing::Step("Restore"), |backend, port| {
                backend.restore(port, address.key, &super::rooted(name), data)
            });
            self.go_on(index, "restore its own data", restored)?;
        }
        self.mishap.take().map_or(Ok(()), Err)
    }

    /// Keeps a model's exception for the end: the rest of the simulation is better restored than not.
    pub fn go_on(&mut self, index: usize, task: &str, result: Result<()>) -> Result<()> {
        let Err(error @ Error::Exception(_)) = result else { return result };
        let context = || format!("all else is restored, but {} could not {task}", self.image.component_path(index));
        self.mishap.get_or_insert_with(|| reword(error, ExceptionKind::CannotRestore, context));
        Ok(())
    }

    pub fn check_running(&self) -> Result<()> {
        if self.sim.state() == SimulatorState::Aborting {
            Err(refusal("the simulation has been aborted"))
        } else {
            Ok(())
        }
    }

    /// Gives the tree its stored shape, and plans for that.
    fn rebuild(&mut self) -> Result<Plan> {
        let sim = self.sim;
        let earlier = self.earlier.take();
        self.earlier = earlier.or_else(|| Some(sim.st().wiring()));
        self.match_components();
        // These go first, while the events and links that their Disconnect knows of are still there.
        self.delete_extras()?;
        self.delete_offspring_of_quarantined()?;
        let mut state = sim.st();
        state.rename(&self.image.wiring.names);
        state.restoring.begin_remaking(ObjectId::SIMULATOR);
        drop(state);
        let built = self.revive(Self::complete_tree);
        sim.st().restoring.end_remaking();
        built?;
        self.discard()?;
        self.plan()
    }

    /// External persistence (5.3.7k).
    fn apply(&mut self, plan: Plan) -> Result<()> {
        let mut state = self.sim.st();
        state.rewire(plan.wiring)?;
        for (stored, component) in self.image.components.iter().zip(self.components.clone()) {
            let Some(component) = component else { continue };
            let description = self.symbol(&state, stored.description);
            state.tree[component].description =
                description.unwrap_or_else(|| state.tree.symbols.intern(self.image.text(stored.description)));
            let entry = state.tree.component_mut(component)?;
            (entry.initial, entry.state) = (stored.initial, stored.state);
        }
        plan.writes.iter().try_for_each(|write| write.queue(&mut state, self.image))?;
        let mut sandboxes = state.slots.ids();
        drop(state);
        sandboxes.try_for_each(|sandbox| self.sim.flush_writes(sandbox))
    }
}

impl State {
    /// Refuses to restore from inside a call whose outcome a restore would have to undo.
    fn check_at_rest(&self) -> Result<()> {
        if self.frame().depth == 0 {
            return Ok(());
        }
        let busy = |component: &ObjectId| self.tree.component(*component).is_ok_and(|entry| entry.busy);
        if let Some(component) = self.tree.subtree(ObjectId::SIMULATOR).into_iter().find(busy) {
            return Err(refusal(format!("{} is being published or configured", self.tree.path(component))));
        }
        self.check_faults_settled()
    }

    /// A sandbox is only stopped, and can only start again, when no call to it can be under way.
    pub(super) fn check_faults_settled(&self) -> Result<()> {
        if self.deferred.sandboxes_to_stop().iter().any(|sandbox| self.slots.is_faulted(*sandbox)) {
            return Err(refusal("a model has had a fault in the calls that are under way"));
        }
        Ok(())
    }
}
