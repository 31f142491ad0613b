//! Who may touch a model, and when.
//!
//! A model has one pointer through which it can be reached, kept in `Core::access`. Whoever makes a
//! `&mut` of it takes it out, so there is never a second one. A method that makes an outgoing call
//! reborrows its `&mut self` for it, and that reborrow is put back as the pointer for the time of the call.
//! A call that comes back thus gets a reference derived from the one it interrupts.

use std::any::TypeId;
use std::cell::{Cell, RefCell};
use std::marker::PhantomData;
use std::ptr::NonNull;
use std::rc::Rc;

use super::links::{Field, push_all};
use super::shared::{running, set_running};
use crate::{Model, Object};

thread_local! {
    /// The instance whose method is running.
    static CURRENT: Cell<Option<NonNull<Rc<Core>>>> = const { Cell::new(None) };
}

/// The outer running instance and feature, which are put back when this is dropped, on a panic too.
struct Running {
    instance: Option<NonNull<Rc<Core>>>,
    feature: u32,
}

impl Running {
    #[inline]
    fn begin(instance: Option<NonNull<Rc<Core>>>, feature: Object) -> Self {
        let outer = Self { instance: CURRENT.replace(instance), feature: running() };
        set_running(feature.0);
        outer
    }
}

impl Drop for Running {
    #[inline]
    fn drop(&mut self) {
        CURRENT.set(self.instance);
        set_running(self.feature);
    }
}

/// What the SDK keeps for one instance of any model type.
pub(crate) struct Core {
    pub this: Object,
    /// The model as it was allocated, with its type and how to free it.
    home: NonNull<()>,
    ty: TypeId,
    free: unsafe fn(NonNull<()>),
    access: Cell<Option<NonNull<()>>>,
    /// The outputs that are pushed by themselves, and how many of them have been given a route.
    pub outputs: RefCell<Vec<Rc<Field<dyn super::FieldAccess>>>>,
    pub routed: Cell<u32>,
    /// Whether it is being stored or restored, during which nothing is pushed.
    pub quiet: Cell<bool>,
    pub entry_points: RefCell<Vec<(Box<str>, Object)>>,
    /// The keys of its features.
    pub keys: RefCell<Vec<u32>>,
}

impl Drop for Core {
    fn drop(&mut self) {
        // SAFETY: `free` is the one for the box that `home` came from. Every reference to the model lives
        // inside a call of `with`, which holds an `Rc` of this, so there is none left.
        unsafe { (self.free)(self.home) }
    }
}

/// An instance whose model is of type `M`.
pub(crate) struct Instance<M>(Rc<Core>, PhantomData<fn(&mut M)>);

impl<M> Clone for Instance<M> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<M: Model> Instance<M> {
    pub fn new(model: M, this: Object) -> Self {
        /// # Safety
        /// `model` is a leaked `Box<M>` that nothing refers to.
        unsafe fn free<M>(model: NonNull<()>) {
            // SAFETY: that is this function's own condition.
            drop(unsafe { Box::from_raw(model.cast::<M>().as_ptr()) });
        }
        let home = NonNull::from(Box::leak(Box::new(model))).cast();
        let core = Core {
            this,
            home,
            ty: TypeId::of::<M>(),
            free: free::<M>,
            access: Cell::new(Some(home)),
            outputs: RefCell::default(),
            routed: Cell::new(0),
            quiet: Cell::new(false),
            entry_points: RefCell::default(),
            keys: RefCell::default(),
        };
        Self(Rc::new(core), PhantomData)
    }

    /// The instance that `model` is the model of. Only the running one can be found.
    #[inline]
    #[track_caller]
    pub fn of(model: &M) -> Self {
        match current().filter(|core| core.ty == TypeId::of::<M>() && core.home == NonNull::from(model).cast()) {
            Some(core) => Self(core, PhantomData),
            None => panic!("only the model that the simulator is running can call it"),
        }
    }

    #[inline]
    pub fn core(&self) -> &Core {
        &self.0
    }

    /// Gives `work` the model.
    #[inline]
    pub fn with<T>(&self, work: impl FnOnce(&mut M) -> T) -> T {
        let access = self.0.access.take().expect("a model is only called back while it is lent out");
        // SAFETY: the pointer is to an `M`, by the type of `self`. It is the box's own or that of a reborrow
        // which `lend` holds on to, and it has been taken out of `access`, so this reference is the only one.
        // If `work` unwinds, the pointer is not put back, and the model is never reached again.
        let result = work(unsafe { access.cast::<M>().as_mut() });
        self.0.access.set(Some(access));
        result
    }

    /// Gives `work` the model as the running one, on behalf of `feature`.
    #[inline]
    pub fn enter<T>(&self, feature: Object, work: impl FnOnce(&mut M) -> T) -> T {
        let _outer = Running::begin(Some(NonNull::from(&self.0)), feature);
        self.with(work)
    }

    /// Does what [`enter`](Self::enter) does, and then pushes the outputs.
    #[inline]
    pub fn run<T>(&self, feature: Object, work: impl FnOnce(&mut M) -> T) -> T {
        let result = self.enter(feature, work);
        push_all(&self.0);
        result
    }
}

/// Makes a call that may come back to `model`, after pushing its outputs.
#[inline]
#[track_caller]
pub(crate) fn lend<M: Model, T>(model: &mut M, call: impl FnOnce() -> T) -> T {
    /// Takes the pointer back before the borrow that it came from ends, on a panic too.
    struct Loan<'a>(&'a Core);
    impl Drop for Loan<'_> {
        #[inline]
        fn drop(&mut self) {
            self.0.access.set(None);
        }
    }
    let instance = Instance::of(model);
    let loan = Loan(instance.core());
    loan.0.access.set(Some(NonNull::from(model).cast()));
    push_all(loan.0);
    call()
}

/// Runs `work` with no model as the running one.
pub(super) fn outside<T>(this: Object, work: impl FnOnce() -> T) -> T {
    let _outer = Running::begin(None, this);
    work()
}

#[inline]
pub(crate) fn current() -> Option<Rc<Core>> {
    // SAFETY: a pointer in `CURRENT` is from a reference that `enter`, further up the stack, holds until
    // it has taken the pointer out again.
    CURRENT.get().map(|core| unsafe { core.as_ref() }.clone())
}

pub(crate) fn current_feature() -> Option<u32> {
    Some(running()).filter(|feature| *feature != 0)
}

/// The package that `package!` has declared.
pub(super) fn package() -> &'static crate::model::Definition {
    unsafe extern "Rust" {
        // SAFETY: `package!` defines this function, with this signature.
        safe fn smpw_guest_needs_one_package_macro() -> &'static crate::model::Definition;
    }
    smpw_guest_needs_one_package_macro()
}
