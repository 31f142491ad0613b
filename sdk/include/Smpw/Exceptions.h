// SMP exceptions (5.1.5).
//
// In the standard's form they are thrown and caught. The pending form has no C++ exceptions: a call that throws returns
// a zero and leaves the exception pending. While one is, calls that would change the simulation do nothing. Smp::Catch
// handles it. In either form, the caller gets one that the model has not handled; from an entry point or an event sink,
// that is a fault.
#pragma once

#include <Smpw/Types.h>

#ifdef SMPW_SMP

#include <string>

namespace Smpw {

/// An exception that can be thrown as it is, and a base for your own. Other sandboxes get these four parts of it.
class Exception : public virtual Smp::Exception {
public:
    Exception(Smp::String8 name, Smp::String8 description, Smp::String8 message, const Smp::IObject *sender = nullptr);

    Smp::String8 GetName() const noexcept override { return smpName.c_str(); }
    Smp::String8 GetDescription() const noexcept override { return smpDescription.c_str(); }
    Smp::String8 GetMessage() const noexcept override { return smpMessage.c_str(); }
    const Smp::IObject *GetSender() const noexcept override { return smpSender; }
    const char *what() const noexcept override { return GetMessage(); }

    /// The handle of the sender, which may be gone by the time that this is caught.
    smp_object smpSenderHandle;

private:
    std::string smpName, smpDescription, smpMessage;
    const Smp::IObject *smpSender;
};

/// Has `raise` throw the exceptions of this name that come from another sandbox.
bool RegisterException(Smp::String8 name, void (*raise)(const Smp::IObject *sender, Smp::String8 message));

/// Has those exceptions thrown as an E, which is made from a sender and a message.
template <class E> bool RegisterException(Smp::String8 name) {
    return RegisterException(name, [](const Smp::IObject *sender, Smp::String8 message) { throw E(sender, message); });
}

namespace detail {

/// The C runtime keeps an exception pending. These two turn a thrown one into that, and back.
void MakePending() noexcept;
void ThrowPending();

/// Whether the models' own objects and the simulator have something to tell each other, and the telling.
extern bool unsettled;
void Settle() noexcept;

inline void Settled() {
    if (unsettled) Settle();
}

/// Follows each call of the C runtime that can fail.
inline void Check() {
    if (smp_thrown()) ThrowPending();
}

/// Runs a model's code for the C runtime, which no exception may pass through.
template <class F> void Guard(F &&run) noexcept {
    Settled();
    try {
        run();
        Settled();
    } catch (...) {
        Settled();
        MakePending();
    }
}

} // namespace detail
} // namespace Smpw

/// Defines a class of exception, which is made from a sender and a message.
#define SMPW_EXCEPTION(Class, description) SMPW_EXCEPTION_NAMED(Class, description, #Class)
/// Likewise, with the name that it travels under.
#define SMPW_EXCEPTION_NAMED(Class, description, name, ...)                                                            \
    struct Class : ::Smpw::Exception {                                                                                 \
        Class(const ::Smp::IObject *sender, ::Smp::String8 message)                                                    \
            : ::Smpw::Exception(name, description, message, sender) {}                                                 \
        static inline const bool smpwRegistered = ::Smpw::RegisterException<Class>(name);                              \
    }

#else

/// Nothing is thrown and nothing waits in the pending form, so these have nothing to do.
namespace Smpw::detail {
inline void Settled() {}
inline void Check() {}
template <class F> void Guard(F &&run) { run(); }
} // namespace Smpw::detail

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

#endif

namespace Smpw::detail {

/// Makes a call of the C runtime that can reach other models.
template <class F> void Leave(F &&call) {
    Settled();
    call();
    Check();
    Settled();
}

} // namespace Smpw::detail
