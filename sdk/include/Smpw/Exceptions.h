// SMP exceptions (5.1.5), without those of C++.
//
// A call that throws returns a zero and leaves the exception pending. While one is, calls that would change the
// simulation do nothing. Smp::Catch handles it. If it is still pending when the model returns, the caller gets it;
// from an entry point or an event sink, that is a fault.
#pragma once

#include <Smpw/Types.h>

namespace Smp {

class IObject;

/// An exception. Its class is its name.
class Exception {
public:
    /// Whether Catch takes an exception of this name for one of this class.
    static bool Matches(String8) { return true; }

    Exception(String8 name, String8 description, String8 message, const IObject *sender = nullptr);
    Exception(const Exception &other);
    Exception &operator=(const Exception &) = delete;
    virtual ~Exception();

    String8 GetName() const { return parts.name; }
    String8 GetDescription() const { return parts.description; }
    String8 GetMessage() const { return parts.message; }
    const IObject *GetSender() const;
    String8 what() const { return parts.message; }

    /// The SDK's own: what Throw and Catch do.
    void Raise() const;
    static const Exception *Handle();

private:
    explicit Exception(const smp_exception &from);
    smp_exception parts;
};

/// Stands for `throw`: write `return Smp::Throw(e);`, or `return Smp::Throw<R>(e);` in a function that returns an R.
template <class R = void> R Throw(const Exception &exception) {
    exception.Raise();
    return R();
}

/// Stands for `catch`: handles the pending exception if it is an E. The result is valid until the next is caught.
template <class E = Exception> const Exception *Catch() {
    return smp_thrown() && E::Matches(smp_thrown()->name) ? Exception::Handle() : nullptr;
}

/// Whether an exception is pending.
inline bool Thrown() { return smp_thrown() != nullptr; }

/// Defines a class of exception, which is made from a sender and a message.
#define SMPW_EXCEPTION(Class, description) SMPW_EXCEPTION_NAMED(Class, description, #Class)
/// Likewise, with the name that it travels under, and then the names of the classes that derive from it.
#define SMPW_EXCEPTION_NAMED(Class, description, name, ...)                                                            \
    struct Class : ::Smp::Exception {                                                                                  \
        Class(const ::Smp::IObject *sender, ::Smp::String8 message)                                                    \
            : ::Smp::Exception(name, description, message, sender) {}                                                  \
        static bool Matches(::Smp::String8 thrown) {                                                                   \
            const ::Smp::String8 family[] = {name, __VA_ARGS__};                                                       \
            for (::Smp::String8 member : family)                                                                       \
                if (__builtin_strcmp(member, thrown) == 0) return true;                                                \
            return false;                                                                                              \
        }                                                                                                              \
    }

// The exceptions of the standard and of the simulator.
#define SMPW_KNOWN(Class) SMPW_EXCEPTION(Class, "");
// clang-format off
SMPW_KNOWN(AccessDenied) SMPW_KNOWN(CannotDelete) SMPW_KNOWN(CannotRemove) SMPW_KNOWN(CannotRestore)
SMPW_KNOWN(CannotStore) SMPW_KNOWN(ContainerFull) SMPW_KNOWN(DuplicateName) SMPW_KNOWN(DuplicateUuid)
SMPW_KNOWN(EventSinkAlreadySubscribed) SMPW_KNOWN(EventSinkNotSubscribed) SMPW_KNOWN(FieldAlreadyConnected)
SMPW_KNOWN(FieldNotConnected) SMPW_KNOWN(InvalidAccess) SMPW_KNOWN(InvalidAnyType) SMPW_KNOWN(InvalidArrayIndex)
SMPW_KNOWN(InvalidArraySize) SMPW_KNOWN(InvalidArrayValue) SMPW_KNOWN(InvalidComponentState)
SMPW_KNOWN(InvalidEventSink) SMPW_KNOWN(InvalidFieldName) SMPW_KNOWN(InvalidFieldType) SMPW_KNOWN(InvalidFieldValue)
SMPW_KNOWN(InvalidFile) SMPW_KNOWN(InvalidLibrary) SMPW_KNOWN(InvalidObjectName) SMPW_KNOWN(InvalidObjectType)
SMPW_KNOWN(InvalidOperationName) SMPW_KNOWN(InvalidParameterCount) SMPW_KNOWN(InvalidParameterIndex)
SMPW_KNOWN(InvalidParameterType) SMPW_KNOWN(InvalidParameterValue) SMPW_KNOWN(InvalidReturnValue)
SMPW_KNOWN(InvalidSimulatorState) SMPW_KNOWN(InvalidTarget) SMPW_KNOWN(InvalidType) SMPW_KNOWN(InvalidUuid)
SMPW_KNOWN(LibraryNotFound) SMPW_KNOWN(ModelQuarantined) SMPW_KNOWN(NotContained) SMPW_KNOWN(NotReferenced)
SMPW_KNOWN(ObjectDeleted) SMPW_KNOWN(ReferenceFull) SMPW_KNOWN(VoidOperation)

namespace Publication {
SMPW_KNOWN(DuplicateLiteral) SMPW_KNOWN(InvalidPrimitiveType) SMPW_KNOWN(TypeAlreadyRegistered)
SMPW_KNOWN(TypeNotRegistered)
} // namespace Publication

namespace Services {
SMPW_KNOWN(EntryPointAlreadySubscribed) SMPW_KNOWN(EntryPointNotSubscribed) SMPW_KNOWN(InvalidCycleTime)
SMPW_KNOWN(InvalidEventId) SMPW_KNOWN(InvalidEventName) SMPW_KNOWN(InvalidEventTime) SMPW_KNOWN(InvalidSimulationTime)
} // namespace Services
// clang-format on
#undef SMPW_KNOWN

} // namespace Smp
