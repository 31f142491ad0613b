// The simulator's side of the interfaces of components and their features (5.2), for every object in every sandbox.
//
// In the standard's form these classes implement the interfaces. In the pending form they are the interfaces, and only
// the methods that are a model's to implement are virtual.
#pragma once

#include <Smpw/Exceptions.h>

namespace Smpw {
struct Notes;
struct Request;
} // namespace Smpw

namespace Smp {

#ifndef SMPW_SMP
class IComponent;
class IPublication;
class ISimulator;
namespace Publication {
class IType;
}
namespace Services {
class ILinkRegistry;
class ILogger;
} // namespace Services
#endif

/// 5.2.1.
SMPW_ROOT_CLASS(Object) {
public:
    SMPW_HOSTED(Object)() = default;
    SMPW_HOSTED(Object)(const SMPW_HOSTED(Object) &) = delete;
    void operator=(const SMPW_HOSTED(Object) &) = delete;
    virtual ~SMPW_HOSTED(Object)();

    virtual String8 GetName() const;
    virtual String8 GetDescription() const;
    virtual IObject *GetParent() const;
    /// The feature, the component or the part of this name, or null.
    IObject *GetChild(String8 name) const;

    /// The simulator's handle for it, as the functions of smp.h take it.
    smp_object smpHandle = SMP_NONE;

private:
    friend struct Smpw::Notes;
    mutable Smpw::Notes *smpNotes = nullptr;
};

#ifndef SMPW_SMP
/// 5.2.2. It shows its items as of the last call that returned it.
template <class T> class ICollection {
public:
    using const_iterator = T *const *;
    using iterator = const_iterator;

    size_t size() const { return count; }
    bool empty() const { return count == 0; }
    const_iterator begin() const { return items; }
    const_iterator end() const { return items + count; }
    /// Null beyond the last. The template keeps `at(0)` from being a name.
    template <class N, class = std::enable_if_t<std::is_integral_v<N>>> T *at(N index) const {
        return UInt64(index) < count ? items[index] : nullptr;
    }
    /// Null if there is none of this name.
    T *at(String8 name) const {
        for (T *item : *this)
            if (name && __builtin_strcmp(item->GetName(), name) == 0) return item;
        return nullptr;
    }

protected:
    T *const *items = nullptr;
    size_t count = 0;
};
#endif

/// 5.3.8.1.
SMPW_ROOT_CLASS(StorageReader) {
public:
    void Restore(void *address, UInt64 size) {
        smp_restore(address, size_t(size));
        Smpw::detail::Check();
    }
    String8 GetStateVectorFileName() const { return smp_breakpoint_name(); }
    String8 GetStateVectorFilePath() const { return smp_breakpoint_folder(); }
};

/// 5.3.8.2.
SMPW_ROOT_CLASS(StorageWriter) {
public:
    void Store(const void *address, UInt64 size) {
        smp_store(address, size_t(size));
        Smpw::detail::Check();
    }
    SMPW_STANDARD(void Store(void *address, UInt64 size) { Store(static_cast<const void *>(address), size); })
    String8 GetStateVectorFileName() const { return smp_breakpoint_name(); }
    String8 GetStateVectorFilePath() const { return smp_breakpoint_folder(); }
};

#ifndef SMPW_SMP
/// 5.2.9. A model that derives from it is asked to store and restore itself.
class IPersist : public virtual IObject {
public:
    virtual void Restore(IStorageReader *reader) = 0;
    virtual void Store(IStorageWriter *writer) = 0;
};
#endif

/// 5.2.7.1. In the pending form, one of your own class must be given to Smpw::Component::AddEntryPoint.
SMPW_CLASS(EntryPoint, Object) {
public:
    virtual void Execute() const;
};

/// 5.2.6.1. In the pending form, one of your own class must be given to Smpw::Component::AddEventSink.
SMPW_CLASS(EventSink, Object) {
public:
    virtual PrimitiveTypeKind GetEventArgType() const;
    virtual void Notify(IObject *sender, AnySimple arg);
};

/// 5.2.6.2.
SMPW_CLASS(EventSource, Object) {
public:
    PrimitiveTypeKind GetEventArgType() const;
    void Subscribe(IEventSink *eventSink);
    void Unsubscribe(IEventSink *eventSink);
    /// Those that were subscribed through this object.
    SMPW_STANDARD(const EventSinkCollection *GetEventSinks() const;)
};

/// 5.2.10.1.
SMPW_CLASS(Failure, Object) {
public:
    void Fail();
    void Unfail();
    Bool IsFailed() const { return own ? *own : AskIsFailed(); }
#ifdef SMPW_SMP
    void Store(IStorageWriter *writer);
    void Restore(IStorageReader *reader);
#endif

protected:
    /// The state of a failure of this sandbox.
    Bool *own = nullptr;

private:
    Bool AskIsFailed() const;
};

/// 5.2.11.5.
SMPW_CLASS(Field, Object) {
public:
    ViewKind GetView() const;
    Bool IsState() const;
    Bool IsInput() const;
    Bool IsOutput() const;
    const Publication::IType *GetType() const;
#ifdef SMPW_SMP
    void Store(IStorageWriter *writer);
    void Restore(IStorageReader *reader);
#endif
};

SMPW_PENDING(using FieldCollection = ICollection<IField>;)

/// 5.2.11.1.
SMPW_CLASS(SimpleField, Field) {
public:
    PrimitiveTypeKind GetPrimitiveTypeKind() const;
    AnySimple GetValue() const;
    void SetValue(AnySimple value);
};

/// 5.2.11.6. Every simple field is one.
SMPW_CLASS(ForcibleField, SimpleField) {
public:
    void Force(AnySimple value);
    void Unforce();
    Bool IsForced() SMPW_LATER_CONST;
    void Freeze();
};

/// 5.2.11.2.
SMPW_CLASS(StructureField, Field) {
public:
    const FieldCollection *GetFields() const;
    IField *GetField(String8 name) const;
};

/// 5.2.11.3. Every array is one.
SMPW_CLASS(ArrayField, Field) {
public:
    UInt64 GetSize() const;
    IField *GetItem(UInt64 index) const;
};

/// 5.2.11.4. Every array of simple items is one.
SMPW_CLASS(SimpleArrayField, Field) {
public:
    UInt64 GetSize() const;
    AnySimple GetValue(UInt64 index) const;
    void SetValue(UInt64 index, AnySimple value);
    void GetValues(UInt64 length, AnySimpleArray values) const;
    void SetValues(UInt64 length, AnySimpleArray values);
#if SMPW_HAS_VALUE_ACCESS
    void GetValues(UInt64 length, AnySimple *values, UInt64 start) const;
    void SetValues(UInt64 length, AnySimpleArray values, UInt64 start);
#endif
};

/// 5.2.11.7. Every field is one; only an output can be connected.
class SMPW_HOSTED(DataflowField) : SMPW_STANDARD(public virtual SMPW_OUTPUT_FIELD, ) public virtual SMPW_HOSTED(Field) {
public:
    void Connect(IField *target);
    void Disconnect(IField *target);
    void Push();
#if SMPW_HAS_OUTPUT_FIELDS
    /// Those that were connected through this object.
    const FieldCollection *GetInputFields() const;
    Bool IsAutomatic() const { return false; }
#endif
};

/// 5.2.8.2. An array or a structure is one parameter for each simple value in it.
SMPW_ROOT_CLASS(Request) {
public:
#if SMPW_HAS_REQUEST_TYPES
    String8 GetName() const;
    RequestType GetType() const;
#endif
    String8 GetOperationName() const;
    Int32 GetParameterCount() const;
    Int32 GetParameterIndex(String8 parameterName) const;
    void SetParameterValue(Int32 index, AnySimple value);
    AnySimple GetParameterValue(Int32 index) const;
    void SetReturnValue(AnySimple value);
    AnySimple GetReturnValue() const;

private:
    friend struct Smpw::Request;
    SMPW_HOSTED(Request)() = default;
};

/// A published operation (5.3.9.1i).
SMPW_CLASS(Operation, Object) {
public:
    ViewKind GetView() const;
    IRequest *CreateRequest();
    void Invoke(IRequest *request);
    void DeleteRequest(IRequest *request);
#ifdef SMPW_SMP
    const ParameterCollection *GetParameters() const;
    IParameter *GetParameter(String8 name) const;
    IParameter *GetReturnParameter() const;
#endif
};

/// A published property (5.3.9.1j). GetValue and SetValue are for those of a simple type.
SMPW_CLASS(Property, Object) {
public:
    SMPW_PENDING(const) SMPW_LATER_CONST Publication::IType *GetType() const;
    SMPW_STANDARD(PrimitiveTypeKind GetPrimitiveTypeKind() const;)
    AccessKind GetAccess() const;
    ViewKind GetView() const;
    AnySimple GetValue() const;
    void SetValue(AnySimple value);
};

SMPW_PENDING(using ComponentCollection = ICollection<IComponent>;)

/// What containers and references share.
class SMPW_HOSTED(Holder) : public virtual SMPW_HOSTED(Object) {
public:
    const ComponentCollection *GetComponents() const;
    IComponent *GetComponent(String8 name) const;
    void AddComponent(IComponent *component);
    Int64 GetCount() const;
    Int64 GetLower() const;
    /// -1 is no limit.
    Int64 GetUpper() const;
};

/// The standard's interfaces have no such base, so each of the two must name these methods again.
#define SMPW_HOLDER_METHODS                                                                                            \
    const ComponentCollection *GetComponents() const { return HostedHolder::GetComponents(); }                         \
    IComponent *GetComponent(String8 name) const { return HostedHolder::GetComponent(name); }                          \
    void AddComponent(IComponent *component) { HostedHolder::AddComponent(component); }                                \
    Int64 GetCount() const { return HostedHolder::GetCount(); }                                                        \
    Int64 GetLower() const { return HostedHolder::GetLower(); }                                                        \
    Int64 GetUpper() const { return HostedHolder::GetUpper(); }

/// 5.2.5.2.
class SMPW_HOSTED(Container) : SMPW_STANDARD(public virtual IContainer, ) public SMPW_HOSTED(Holder) {
public:
    SMPW_STANDARD(SMPW_HOLDER_METHODS)
    void DeleteComponent(IComponent *component);
};

/// 5.2.4.2.
class SMPW_HOSTED(Reference) : SMPW_STANDARD(public virtual IReference, ) public SMPW_HOSTED(Holder) {
public:
    SMPW_STANDARD(SMPW_HOLDER_METHODS)
    void RemoveComponent(IComponent *component);
};

#undef SMPW_HOLDER_METHODS

#ifndef SMPW_SMP
/// The collections of 5.2.2, by what they hold.
using ContainerCollection = ICollection<IContainer>;
using EntryPointCollection = ICollection<IEntryPoint>;
using EventSinkCollection = ICollection<IEventSink>;
using EventSourceCollection = ICollection<IEventSource>;
using FailureCollection = ICollection<IFailure>;
using OperationCollection = ICollection<IOperation>;
using PropertyCollection = ICollection<IProperty>;
using ReferenceCollection = ICollection<IReference>;
#endif

/// 5.2.3.1. The simulator checks and keeps the state.
SMPW_CLASS(Component, Object) {
public:
    /// These go through the simulator. In the pending form they are not virtual, so that they do so for a component of
    /// this sandbox too. A model overrides those of Smpw::Component.
    void Publish(IPublication *receiver);
    void Configure(Services::ILogger *logger, Services::ILinkRegistry *linkRegistry);
    void Connect(ISimulator *simulator);
    void Disconnect();

    ComponentStateKind GetState() const;
    IField *GetField(String8 fullName) const;
    const FieldCollection *GetFields() const;
    const Uuid &GetUuid() const;
#if SMPW_HAS_VALUE_ACCESS
    AnySimple GetSimpleValue(String8 fullName) const;
    void SetSimpleValue(String8 fullName, AnySimple value);
    void GetSimpleArrayValue(String8 fullName, UInt64 length, AnySimple *values, UInt64 start = 0) const;
    void SetSimpleArrayValue(String8 fullName, UInt64 length, AnySimpleArray values, UInt64 start = 0);
#endif
#if SMPW_HAS_CHILDREN
    Bool AddChild(IObject *child, const ICollectionBase *collection);
    Bool RemoveChild(IObject *child, const ICollectionBase *collection);
    IObject *IsChildInCollection(String8 child, const ICollectionBase *collection) const;
#endif
};

/// 5.2.3.2.
SMPW_CLASS(Model, Component) {};

/// 5.2.3.3.
SMPW_CLASS(Service, Component) {};

#ifndef SMPW_SMP
/// 5.2.3.4. A model that derives from it is asked to remove its links.
class ILinkingComponent : public virtual IComponent {
public:
    virtual void RemoveLinks(const IComponent *target) = 0;
};
#endif

/// 5.2.5.1. Every component has this interface and the six after it, though perhaps with nothing in them.
SMPW_CLASS(Composite, Object) {
public:
    const ContainerCollection *GetContainers() const;
    IContainer *GetContainer(String8 name) const;
};

/// 5.2.4.1.
SMPW_CLASS(Aggregate, Component) {
public:
    const ReferenceCollection *GetReferences() const;
    IReference *GetReference(String8 name) const;
};

/// 5.2.7.2.
SMPW_CLASS(EntryPointPublisher, Object) {
public:
    const EntryPointCollection *GetEntryPoints() const;
    IEntryPoint *GetEntryPoint(String8 name) const;
};

/// 5.2.6.3.
SMPW_CLASS(EventConsumer, Component) {
public:
    const EventSinkCollection *GetEventSinks() const;
    IEventSink *GetEventSink(String8 name) const;
};

/// 5.2.6.4.
SMPW_CLASS(EventProvider, Component) {
public:
    const EventSourceCollection *GetEventSources() const;
    IEventSource *GetEventSource(String8 name) const;
};

/// 5.2.8.1. The accessors of a property `p` are the operations `get_p` and `set_p`.
SMPW_CLASS(DynamicInvocation, Component) {
public:
    /// A model overrides it to serve what it published through IPublication.
    virtual void Invoke(IRequest *request);

    IRequest *CreateRequest(String8 operationName);
    void DeleteRequest(IRequest *request);
    const PropertyCollection *GetProperties() const;
    const OperationCollection *GetOperations() const;
#ifdef SMPW_SMP
    IProperty *GetProperty(String8 name) const;
    IOperation *GetOperation(String8 name) const;
#endif
};

/// 5.2.10.2, for every model.
SMPW_CLASS(FallibleModel, Model) {
public:
    Bool IsFailed() const;
    const FailureCollection *GetFailures() const;
    IFailure *GetFailure(String8 name) const;
};

} // namespace Smp

namespace Smpw {

/// The interfaces that every component has.
class AnyComponent : public virtual Smp::SMPW_HOSTED(Composite),
                     public virtual Smp::SMPW_HOSTED(Aggregate),
                     public virtual Smp::SMPW_HOSTED(EntryPointPublisher),
                     public virtual Smp::SMPW_HOSTED(EventConsumer),
                     public virtual Smp::SMPW_HOSTED(EventProvider),
                     public virtual Smp::SMPW_HOSTED(DynamicInvocation) {};

/// The object that a handle of smp.h stands for, or null.
Smp::IObject *ObjectOf(smp_object handle);
/// The handle of an object. It throws for null, and for an object that the simulator cannot be told of.
smp_object HandleOf(const Smp::IObject *object);

} // namespace Smpw
