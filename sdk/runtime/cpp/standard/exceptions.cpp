// Between C++ exceptions and the one that the C runtime keeps pending (5.1.5).
#include "mirror.h"

using namespace Smpw;

bool Smpw::excused = false;

namespace {

using Raise = void (*)(const IObject *sender, String8 message);

std::map<std::string, Raise> &Registered() {
    static auto &all = *new std::map<std::string, Raise>;
    return all;
}

/// The last exception that has left a model's code. If the simulator hands it back, it is thrown again as it was.
struct Departed {
    std::exception_ptr exception;
    std::string name, message;
};

Departed &LastDeparted() {
    static auto &last = *new Departed;
    return last;
}

/// An exception with the facts of the call that has failed.
struct Described : Smpw::Exception {
    Facts facts;
    std::string name, owner;

    Described(const smp_exception &thrown, const IObject *sender, const Facts &facts)
        : Smpw::Exception(thrown.name, thrown.description, thrown.message, sender), facts(facts),
          name(OrEmpty(facts.name)), owner(OrEmpty(facts.owner)) {}
};

template <class I> using TypeOf = decltype(std::declval<I>().GetType());
template <class I> using StateOf = decltype(std::declval<I>().GetInvalidState());
/// What a getter returns in the class I, where classes differ in that.
template <template <class> class Of, class I, class = void> struct Result {
    using Type = int;
};
template <template <class> class Of, class I> struct Result<Of, I, std::void_t<Of<I>>> {
    using Type = Of<I>;
};

/// The standard's class I. It has the getters of all classes of all issues, and those that I declares override.
template <class I> struct Thrown final : Described, virtual I {
    explicit Thrown(const Described &described) : Described(described) {}

#define GETTER(Type, Name, result)                                                                                     \
    Type Get##Name() const noexcept { return result; }
#define NAME(Name) GETTER(String8, Name, name.c_str())
#define OWNER(Name) GETTER(String8, Name, owner.c_str())
#define OBJECT(Interface, Name, which) GETTER(const Interface *, Name, dynamic_cast<const Interface *>(facts.which))
#define NUMBER(Type, Name, which) GETTER(Type, Name, Type(facts.which))
    // clang-format off
    NAME(DuplicateName) NAME(EventName) NAME(FieldName) NAME(FileName) NAME(InvalidName) NAME(LibraryName)
    NAME(LiteralName) NAME(NewName) NAME(ParameterName) NAME(PropertyName) NAME(TypeName)
    OWNER(ContainerName) OWNER(OldName) OWNER(OperationName) OWNER(ReferenceName)
    OBJECT(IComponent, Component, object) OBJECT(IEntryPoint, EntryPoint, object) OBJECT(IEventSink, EventSink, object)
    OBJECT(IField, Field, object) OBJECT(IField, Target, object) OBJECT(IProperty, Property, object)
    OBJECT(IEventSource, EventSource, source) OBJECT(SMPW_OUTPUT_FIELD, Source, source)
    GETTER(const IObject *, InvalidObject, facts.object) GETTER(const IObject *, ParentFound, facts.object)
    GETTER(const IObject *, ParentExpected, facts.source)
    NUMBER(Int64, InvalidEventId, given) NUMBER(Int64, InvalidIndex, given) NUMBER(Int64, InvalidSize, given)
    NUMBER(Int64, InvalidValueIndex, given) NUMBER(Int64, ProvidedTime, given) NUMBER(Int32, LiteralValue, given)
    NUMBER(Int32, ParameterIndex, given) NUMBER(Int32, RequestParameters, given)
    NUMBER(Int64, ArraySize, actual) NUMBER(Int64, ContainerSize, actual) NUMBER(Int64, CurrentTime, actual)
    NUMBER(Int64, ReferenceSize, actual) NUMBER(Int32, OperationParameters, actual)
    NUMBER(Int32, ParameterCount, actual)
    NUMBER(ComponentStateKind, ExpectedState, actual) NUMBER(Int64, LowerLimit, limit) NUMBER(Int64, MaximumTime, limit)
    GETTER(AnySimple, InvalidFieldValue, facts.value) GETTER(AnySimple, InvalidValue, facts.value)
    GETTER(AnySimple, Value, facts.value) GETTER(Kind, InvalidType, facts.value.type)
    GETTER(Kind, ExpectedType, facts.expected) GETTER(Uuid, Uuid, facts.uuid)
    GETTER(String8, ErrorMessage, GetMessage())
        // clang-format on

        using State = typename Result<StateOf, I>::Type;
    NUMBER(State, InvalidState, given)

    using Type = typename Result<TypeOf, I>::Type;
    Type GetType() const noexcept {
        if constexpr (std::is_pointer_v<Type>)
            return dynamic_cast<Type>(facts.object);
        else
            return Type(facts.expected);
    }
};

struct Class {
    String8 name;
    void (*raise)(const Described &described);
};

#define RENAMED(Name, Class) {#Name, [](const Described &described) { throw Thrown<Class>(described); }},
#define CLASS(Name) RENAMED(Name, Name)
using namespace Smp::Publication;
using namespace Smp::Services;
// clang-format off
const Class classes[] = {
    CLASS(CannotDelete) CLASS(CannotRemove) CLASS(CannotRestore) CLASS(CannotStore) CLASS(ContainerFull)
    CLASS(DuplicateLiteral) CLASS(DuplicateName) CLASS(DuplicateUuid) CLASS(EntryPointAlreadySubscribed)
    CLASS(EntryPointNotSubscribed) CLASS(EventSinkAlreadySubscribed) CLASS(EventSinkNotSubscribed)
    CLASS(FieldAlreadyConnected) CLASS(InvalidAnyType) CLASS(InvalidArrayIndex) CLASS(InvalidArraySize)
    CLASS(InvalidArrayValue) CLASS(InvalidComponentState) CLASS(InvalidCycleTime) CLASS(InvalidEventId)
    CLASS(InvalidEventName) CLASS(InvalidEventSink) CLASS(InvalidEventTime) CLASS(InvalidFieldName)
    CLASS(InvalidFieldValue) CLASS(InvalidObjectName) CLASS(InvalidObjectType) CLASS(InvalidOperationName)
    CLASS(InvalidParameterCount) CLASS(InvalidParameterIndex) CLASS(InvalidParameterValue) CLASS(InvalidPrimitiveType)
    CLASS(InvalidSimulationTime) CLASS(InvalidSimulatorState) CLASS(InvalidTarget) CLASS(NotContained)
    CLASS(NotReferenced) CLASS(ReferenceFull) CLASS(TypeAlreadyRegistered) CLASS(TypeNotRegistered) CLASS(VoidOperation)
    SMPW_ISSUE_EXCEPTIONS(RENAMED)
};
// clang-format on

/// Makes an exception pending whose sender is the running model.
void MakePendingAs(const std::string &name, String8 message) {
    smp_exception parts = {name.c_str(), "", message, smp_running.instance ? smp_this() : SMP_NONE};
    smp_raise(&parts);
}

} // namespace

std::string Own::NameOfClass(const std::type_info &type) {
    // A mangled name has each identifier after its length. The library's own decoder is larger than most packages.
    std::string name;
    String8 at = type.name() + (*type.name() == 'N');
    if (strncmp(at, "St", 2) == 0) {
        name = "std";
        at += 2;
    }
    while (isdigit(*at)) {
        char *start;
        size_t length = strtoul(at, &start, 10);
        if (*start != '_') name += (name.empty() ? "" : "::") + std::string(start, length);
        at = start + length;
    }
    return name.empty() ? type.name() : name;
}

Smpw::Exception::Exception(String8 name, String8 description, String8 message, const IObject *sender)
    : smpSenderHandle(NearestHandle(sender)), smpName(OrEmpty(name)), smpDescription(OrEmpty(description)),
      smpMessage(OrEmpty(message)), smpSender(sender) {}

bool Smpw::RegisterException(String8 name, Raise raise) { return Registered().emplace(name, raise).second; }

void detail::MakePending() noexcept {
    try {
        throw;
    } catch (const Smp::Exception &thrown) {
        // The sender may have gone while the stack was unwound, so only its address is used.
        const auto *ours = dynamic_cast<const Smpw::Exception *>(&thrown);
        smp_object sender = ours ? ours->smpSenderHandle : Own::BoundHandle(thrown.GetSender());
        if (sender == SMP_NONE && smp_running.instance) sender = smp_this();
        smp_exception parts = {thrown.GetName(), thrown.GetDescription(), thrown.GetMessage(), sender};
        smp_raise(&parts);
    } catch (const std::exception &thrown) {
        MakePendingAs(Own::NameOfClass(typeid(thrown)), thrown.what());
    } catch (String8 text) {
        MakePendingAs("UnknownException", text);
    } catch (const std::string &text) {
        MakePendingAs("UnknownException", text.c_str());
    } catch (...) {
        MakePendingAs("UnknownException", "something was thrown that is no std::exception");
    }
    LastDeparted() = {std::current_exception(), smp_pending->name, smp_pending->message};
}

void detail::ThrowPending() { CHECK(); }

void Smpw::ThrowPending(Facts (*gather)(const void *), const void *from) {
    const smp_exception *pending = smp_catch(nullptr);
    if (excused) return;
    // Gathering the facts may fail too, and the C runtime keeps only the last exception that was caught.
    std::string texts[] = {pending->name, pending->description, pending->message};
    smp_exception thrown = {texts[0].c_str(), texts[1].c_str(), texts[2].c_str(), pending->sender};
    Departed last = std::exchange(LastDeparted(), {});
    if (last.exception && last.name == thrown.name && last.message == thrown.message)
        std::rethrow_exception(last.exception);
    // The object may be gone, or out of a confined model's reach.
    Facts facts = [&] {
        Excuse excuse;
        return gather(from);
    }();
    bool known = thrown.sender != SMP_NONE && Own::Exists(thrown.sender);
    Described described(thrown, known ? ObjectOf(thrown.sender) : nullptr, facts);
    for (const Class &candidate : classes)
        if (strcmp(candidate.name, described.GetName()) == 0) candidate.raise(described);
    if (auto found = Registered().find(described.GetName()); found != Registered().end())
        found->second(described.GetSender(), described.GetMessage());
    throw described;
}
