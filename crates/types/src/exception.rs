//! SMP exceptions (5.1.5).

use std::fmt;

use crate::{ObjectId, printable};

/// An SMP exception: one of the standard's, or one that a model defines.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Exception(Box<Parts>);

// Boxed, so that a `Result` on a hot path stays one word wide.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Parts {
    name: String,
    description: String,
    message: String,
    sender: Option<ObjectId>,
}

impl Exception {
    /// An exception named `name`. The description explains the class, the message this occurrence.
    pub fn new(name: impl Into<String>, description: impl Into<String>, message: impl Into<String>) -> Self {
        Self(Box::new(Parts {
            name: name.into(),
            description: description.into(),
            message: message.into(),
            sender: None,
        }))
    }

    /// Names the object that threw it, unless one is named already.
    #[must_use]
    #[doc(hidden)]
    pub fn sent_by(mut self, sender: ObjectId) -> Self {
        self.0.sender.get_or_insert(sender);
        self
    }

    /// The name of the exception's class, such as `InvalidEventTime`.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// What exceptions of this class mean.
    pub fn description(&self) -> &str {
        &self.0.description
    }

    /// What happened this time.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The object that threw it.
    pub fn sender(&self) -> Option<ObjectId> {
        self.0.sender
    }

    /// Whether it is of the given class.
    pub fn is(&self, kind: ExceptionKind) -> bool {
        self.0.name == kind.name()
    }
}

impl fmt::Display for Exception {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", printable(self.message()), printable(self.name()))
    }
}

impl std::error::Error for Exception {}

macro_rules! kinds {
    ($($name:ident $description:literal,)*) => {
        /// The exceptions that the simulator throws. All but the last four are the standard's.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum ExceptionKind {
            $(#[doc = $description] $name,)*
        }

        impl ExceptionKind {
            /// The name of the class.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$name => stringify!($name),)*
                }
            }

            /// An exception of this class.
            #[cold]
            pub fn with(self, message: impl Into<String>) -> Exception {
                let description = match self {
                    $(Self::$name => $description,)*
                };
                Exception::new(self.name(), description, message)
            }
        }
    };
}

kinds! {
    CannotDelete "The container is at its lower bound.",
    CannotRemove "The reference is at its lower bound.",
    CannotRestore "State cannot be read from the breakpoint.",
    CannotStore "State cannot be written to the breakpoint.",
    ContainerFull "The container is at its upper bound.",
    DuplicateLiteral "Two literals of an enumeration have one value.",
    DuplicateName "The name is taken.",
    DuplicateUuid "Another factory has this UUID.",
    EntryPointAlreadySubscribed "The entry point is subscribed to this global event already.",
    EntryPointNotSubscribed "The entry point is not subscribed to this global event.",
    EventSinkAlreadySubscribed "The sink is subscribed to this source already.",
    EventSinkNotSubscribed "The sink is not subscribed to this source.",
    FieldAlreadyConnected "The input is connected to this output already.",
    FieldNotConnected "The input is not connected to this output.",
    InvalidAccess "The property or field does not allow this access.",
    InvalidArrayIndex "The index lies outside the array.",
    InvalidArraySize "The number of values is not the array's size.",
    InvalidComponentState "The component's state does not allow this.",
    InvalidCycleTime "A cyclic event needs a positive cycle time.",
    InvalidEventId "No such event exists.",
    InvalidEventName "A global event needs a name.",
    InvalidEventSink "The sink takes another type of argument than the source gives.",
    InvalidEventTime "The time lies in the past.",
    InvalidFieldName "No such field exists.",
    InvalidFieldValue "The value does not fit the field's type.",
    InvalidFile "The document cannot be loaded.",
    InvalidLibrary "The file is not a package that can be initialised.",
    InvalidObjectName "The name is not a valid SMP name.",
    InvalidObjectType "The object is of another type than is needed.",
    InvalidOperationName "No such operation exists.",
    InvalidParameterCount "The operation takes another number of parameters.",
    InvalidParameterIndex "The request has no parameter at this index.",
    InvalidParameterType "The operation takes a parameter of another type.",
    InvalidParameterValue "The value does not fit the parameter's type.",
    InvalidPrimitiveType "The type cannot be based on this primitive type.",
    InvalidReturnValue "The value does not fit the operation's return type.",
    InvalidSimulationTime "Simulation time cannot move back, or past the next event.",
    InvalidSimulatorState "The simulator's state does not allow this.",
    InvalidTarget "The two fields cannot be connected.",
    InvalidUuid "No type or factory has this UUID.",
    LibraryNotFound "No such package was found.",
    NotContained "The container does not hold this component.",
    NotReferenced "The reference does not hold this component.",
    ReferenceFull "The reference is at its upper bound.",
    TypeAlreadyRegistered "Another type has this UUID.",
    TypeNotRegistered "The type is not in the type registry.",
    VoidOperation "The operation returns nothing.",
    InvalidType "The type's definition is not sound, or is too large.",
    ObjectDeleted "The object no longer exists.",
    AccessDenied "The package is confined, and this lies outside its bounds.",
    ModelQuarantined "The model's sandbox had a fault and takes no more calls.",
}
