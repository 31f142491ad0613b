// The interfaces of components and their features (5.2).
//
// The simulator implements most of their methods, for every object in every sandbox. Those are not virtual, so a
// model that tries to override one gets a compile error. The virtual ones are a model's to implement.
#pragma once

#include <Smpw/Exceptions.h>

namespace Smpw {
struct Notes;
struct Request;
} // namespace Smpw

namespace Smp {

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

/// 5.2.1.
class IObject {
public:
    IObject() = default;
    IObject(const IObject &) = delete;
    IObject &operator=(const IObject &) = delete;
    virtual ~IObject();

    virtual String8 GetName() const;
    virtual String8 GetDescription() const;
    virtual IObject *GetParent() const;

    /// The simulator's handle for it, as the functions of smp.h take it.
    smp_object smpHandle = SMP_NONE;

private:
    friend struct Smpw::Notes;
    mutable Smpw::Notes *smpNotes = nullptr;
};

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

/// 5.3.8.1.
class IStorageReader {
public:
    void Restore(void *address, UInt64 size) { smp_restore(address, size_t(size)); }
    String8 GetStateVectorFileName() const { return smp_breakpoint_name(); }
    String8 GetStateVectorFilePath() const { return smp_breakpoint_folder(); }
};

/// 5.3.8.2.
class IStorageWriter {
public:
    void Store(const void *address, UInt64 size) { smp_store(address, size_t(size)); }
    String8 GetStateVectorFileName() const { return smp_breakpoint_name(); }
    String8 GetStateVectorFilePath() const { return smp_breakpoint_folder(); }
};

/// 5.2.9. A model that derives from it is asked to store and restore itself.
class IPersist : public virtual IObject {
public:
    virtual void Restore(IStorageReader *reader) = 0;
    virtual void Store(IStorageWriter *writer) = 0;
};

/// 5.2.7.1. One of your own class must be given to Smpw::Component::AddEntryPoint.
class IEntryPoint : public virtual IObject {
public:
    virtual void Execute() const;
};

/// 5.2.6.1. One of your own class must be given to Smpw::Component::AddEventSink.
class IEventSink : public virtual IObject {
public:
    virtual PrimitiveTypeKind GetEventArgType() const;
    virtual void Notify(IObject *sender, AnySimple arg);
};

/// 5.2.6.2.
class IEventSource : public virtual IObject {
public:
    PrimitiveTypeKind GetEventArgType() const;
    void Subscribe(IEventSink *eventSink);
    void Unsubscribe(IEventSink *eventSink);
};

/// 5.2.10.1.
class IFailure : public virtual IObject {
public:
    void Fail();
    void Unfail();
    Bool IsFailed() const { return own ? *own : AskIsFailed(); }

protected:
    /// The state of a failure of this sandbox.
    Bool *own = nullptr;

private:
    Bool AskIsFailed() const;
};

/// 5.2.11.5.
class IField : public virtual IObject {
public:
    ViewKind GetView() const;
    Bool IsState() const;
    Bool IsInput() const;
    Bool IsOutput() const;
    const Publication::IType *GetType() const;
};
/// The collections of 5.2.2, by what they hold.
using FieldCollection = ICollection<IField>;

/// 5.2.11.1.
class ISimpleField : public virtual IField {
public:
    PrimitiveTypeKind GetPrimitiveTypeKind() const;
    AnySimple GetValue() const;
    void SetValue(AnySimple value);
};

/// 5.2.11.6. Every simple field is one.
class IForcibleField : public virtual ISimpleField {
public:
    void Force(AnySimple value);
    void Unforce();
    Bool IsForced();
    void Freeze();
};

/// 5.2.11.2.
class IStructureField : public virtual IField {
public:
    const FieldCollection *GetFields() const;
    IField *GetField(String8 name) const;
};

/// 5.2.11.3. Every array is one.
class IArrayField : public virtual IField {
public:
    UInt64 GetSize() const;
    IField *GetItem(UInt64 index) const;
};

/// 5.2.11.4. Every array of simple items is one.
class ISimpleArrayField : public virtual IField {
public:
    UInt64 GetSize() const;
    AnySimple GetValue(UInt64 index) const;
    void SetValue(UInt64 index, AnySimple value);
    void GetValues(UInt64 length, AnySimpleArray values) const;
    void SetValues(UInt64 length, AnySimpleArray values);
};

/// 5.2.11.7. Every field is one; only an output can be connected.
class IDataflowField : public virtual IField {
public:
    void Connect(IField *target);
    void Disconnect(IField *target);
    void Push();
};

/// 5.2.8.2. An array or a structure is one parameter for each simple value in it.
class IRequest {
public:
    String8 GetOperationName() const;
    Int32 GetParameterCount() const;
    Int32 GetParameterIndex(String8 parameterName) const;
    void SetParameterValue(Int32 index, AnySimple value);
    AnySimple GetParameterValue(Int32 index) const;
    void SetReturnValue(AnySimple value);
    AnySimple GetReturnValue() const;

private:
    friend struct Smpw::Request;
    IRequest() = default;
};

/// A published operation (5.3.9.1i).
class IOperation : public virtual IObject {
public:
    ViewKind GetView() const;
    IRequest *CreateRequest();
    void Invoke(IRequest *request);
    void DeleteRequest(IRequest *request);
};

/// A published property (5.3.9.1j). GetValue and SetValue are for those of a simple type.
class IProperty : public virtual IObject {
public:
    const Publication::IType *GetType() const;
    AccessKind GetAccess() const;
    ViewKind GetView() const;
    AnySimple GetValue() const;
    void SetValue(AnySimple value);
};

/// The collections of 5.2.2, by what they hold.
using ComponentCollection = ICollection<IComponent>;

/// What containers and references share.
class IHolder : public virtual IObject {
public:
    const ComponentCollection *GetComponents() const;
    IComponent *GetComponent(String8 name) const;
    void AddComponent(IComponent *component);
    Int64 GetCount() const;
    Int64 GetLower() const;
    /// -1 is no limit.
    Int64 GetUpper() const;
};

/// 5.2.5.2.
class IContainer : public IHolder {
public:
    void DeleteComponent(IComponent *component);
};

/// 5.2.4.2.
class IReference : public IHolder {
public:
    void RemoveComponent(IComponent *component);
};

/// The collections of 5.2.2, by what they hold.
using ContainerCollection = ICollection<IContainer>;
using EntryPointCollection = ICollection<IEntryPoint>;
using EventSinkCollection = ICollection<IEventSink>;
using EventSourceCollection = ICollection<IEventSource>;
using FailureCollection = ICollection<IFailure>;
using OperationCollection = ICollection<IOperation>;
using PropertyCollection = ICollection<IProperty>;
using ReferenceCollection = ICollection<IReference>;

/// 5.2.3.1. The simulator checks and keeps the state.
class IComponent : public virtual IObject {
public:
    virtual void Publish(IPublication *receiver);
    virtual void Configure(Services::ILogger *logger, Services::ILinkRegistry *linkRegistry);
    virtual void Connect(ISimulator *simulator);
    virtual void Disconnect();

    ComponentStateKind GetState() const;
    IField *GetField(String8 fullName) const;
    const FieldCollection *GetFields() const;
    const Uuid &GetUuid() const;
};

/// 5.2.3.2.
class IModel : public virtual IComponent {};

/// 5.2.3.3.
class IService : public virtual IComponent {};

/// 5.2.3.4. A model that derives from it is asked to remove its links.
class ILinkingComponent : public virtual IComponent {
public:
    virtual void RemoveLinks(const IComponent *target) = 0;
};

/// 5.2.5.1. Every component has this interface and the six after it, though perhaps with nothing in them.
class IComposite : public virtual IObject {
public:
    const ContainerCollection *GetContainers() const;
    IContainer *GetContainer(String8 name) const;
};

/// 5.2.4.1.
class IAggregate : public virtual IComponent {
public:
    const ReferenceCollection *GetReferences() const;
    IReference *GetReference(String8 name) const;
};

/// 5.2.7.2.
class IEntryPointPublisher : public virtual IObject {
public:
    const EntryPointCollection *GetEntryPoints() const;
    IEntryPoint *GetEntryPoint(String8 name) const;
};

/// 5.2.6.3.
class IEventConsumer : public virtual IComponent {
public:
    const EventSinkCollection *GetEventSinks() const;
    IEventSink *GetEventSink(String8 name) const;
};

/// 5.2.6.4.
class IEventProvider : public virtual IComponent {
public:
    const EventSourceCollection *GetEventSources() const;
    IEventSource *GetEventSource(String8 name) const;
};

/// 5.2.8.1. The accessors of a property `p` are the operations `get_p` and `set_p`.
class IDynamicInvocation : public virtual IComponent {
public:
    /// A model overrides it to serve what it published through IPublication.
    virtual void Invoke(IRequest *request);

    IRequest *CreateRequest(String8 operationName);
    void DeleteRequest(IRequest *request);
    const PropertyCollection *GetProperties() const;
    const OperationCollection *GetOperations() const;
};

/// 5.2.10.2, for every model.
class IFallibleModel : public virtual IModel {
public:
    Bool IsFailed() const;
    const FailureCollection *GetFailures() const;
    IFailure *GetFailure(String8 name) const;
};

} // namespace Smp

namespace Smpw {

/// The interfaces that every component has.
class AnyComponent : public virtual Smp::IComposite,
                     public virtual Smp::IAggregate,
                     public virtual Smp::IEntryPointPublisher,
                     public virtual Smp::IEventConsumer,
                     public virtual Smp::IEventProvider,
                     public virtual Smp::IDynamicInvocation {};

/// The object that a handle of smp.h stands for, or null.
Smp::IObject *ObjectOf(smp_object handle);

} // namespace Smpw
