// The interfaces of components and their features (5.2.3 to 5.2.11).
#pragma once

#include <Smpw/Standard/Collections.h>

namespace Smp {

class IPublication;
class ISimulator;
namespace Services {
class ILinkRegistry;
class ILogger;
} // namespace Services

/// 5.2.3.1.
class IComponent : public virtual IObject {
public:
    virtual const Uuid &GetUuid() const = 0;
    virtual ComponentStateKind GetState() const = 0;
    virtual void Publish(IPublication *receiver) = 0;
    virtual void Configure(Services::ILogger *logger, Services::ILinkRegistry *linkRegistry = nullptr) = 0;
    virtual void Connect(ISimulator *simulator) = 0;
    virtual void Disconnect() = 0;
    virtual const FieldCollection *GetFields() const = 0;
    virtual IField *GetField(String8 fullName) const = 0;
#if SMPW_HAS_VALUE_ACCESS
    virtual AnySimple GetSimpleValue(String8 fullName) const = 0;
    virtual void SetSimpleValue(String8 fullName, AnySimple value) = 0;
    virtual void GetSimpleArrayValue(String8 fullName, UInt64 length, AnySimple *values, UInt64 start = 0) const = 0;
    virtual void SetSimpleArrayValue(String8 fullName, UInt64 length, AnySimpleArray values, UInt64 start = 0) = 0;
#endif
#if SMPW_HAS_CHILDREN
    virtual Bool AddChild(IObject *child, const ICollectionBase *collection) = 0;
    virtual Bool RemoveChild(IObject *child, const ICollectionBase *collection) = 0;
    virtual IObject *IsChildInCollection(String8 child, const ICollectionBase *collection) const = 0;
#endif
};

/// 5.2.3.2.
class IModel : public virtual IComponent {};

/// 5.2.3.3.
class IService : public virtual IComponent {};

/// 5.2.3.4.
class ILinkingComponent : public virtual IComponent {
public:
    virtual void RemoveLinks(const IComponent *target) = 0;
};

/// The two methods by which an object shows its features of one kind.
#define SMPW_SHOWS(Name)                                                                                               \
public:                                                                                                                \
    virtual const Name##Collection *Get##Name##s() const = 0;                                                          \
    virtual I##Name *Get##Name(String8 name) const = 0;

/// What containers and references share. An upper bound of -1 is no limit.
#define SMPW_HOLDS                                                                                                     \
    SMPW_SHOWS(Component)                                                                                              \
    virtual Int64 GetCount() const = 0;                                                                                \
    virtual Int64 GetLower() const = 0;                                                                                \
    virtual Int64 GetUpper() const = 0;                                                                                \
    virtual void AddComponent(IComponent *component) = 0;

/// 5.2.4.1.
class IAggregate : public virtual IComponent {
    SMPW_SHOWS(Reference)
};

/// 5.2.4.2.
class IReference : public virtual IObject {
    SMPW_HOLDS
    virtual void RemoveComponent(IComponent *component) = 0;
};

/// 5.2.5.1.
class IComposite : public virtual IObject {
    SMPW_SHOWS(Container)
};

/// 5.2.5.2.
class IContainer : public virtual IObject {
    SMPW_HOLDS
    virtual void DeleteComponent(IComponent *component) = 0;
};

/// 5.2.6.1.
class IEventSink : public virtual IObject {
public:
    virtual PrimitiveTypeKind GetEventArgType() const = 0;
    virtual void Notify(IObject *sender, AnySimple argument) = 0;
};

/// 5.2.6.2.
class IEventSource : public virtual IObject {
public:
    virtual void Subscribe(IEventSink *sink) = 0;
    virtual void Unsubscribe(IEventSink *sink) = 0;
#if SMPW_HAS_MORE_QUERIES
    virtual PrimitiveTypeKind GetEventArgType() const = 0;
    virtual const EventSinkCollection *GetEventSinks() const = 0;
#endif
};

/// 5.2.6.3.
class IEventConsumer : public virtual IComponent {
    SMPW_SHOWS(EventSink)
};

/// 5.2.6.4.
class IEventProvider : public virtual IComponent {
    SMPW_SHOWS(EventSource)
};

/// 5.2.7.1.
class IEntryPoint : public virtual IObject {
public:
    virtual void Execute() const = 0;
};

/// 5.2.7.2.
class IEntryPointPublisher : public virtual IObject {
    SMPW_SHOWS(EntryPoint)
};

/// 5.2.8.2.
class IRequest {
public:
    virtual ~IRequest() noexcept = default;
#if SMPW_HAS_REQUEST_TYPES
    virtual String8 GetName() const = 0;
    virtual RequestType GetType() const = 0;
#else
    virtual String8 GetOperationName() const = 0;
#endif
    virtual Int32 GetParameterCount() const = 0;
    virtual Int32 GetParameterIndex(String8 name) const = 0;
    virtual AnySimple GetParameterValue(Int32 index) const = 0;
    virtual void SetParameterValue(Int32 index, AnySimple value) = 0;
    virtual AnySimple GetReturnValue() const = 0;
    virtual void SetReturnValue(AnySimple value) = 0;
};

/// A parameter of a published operation (5.3.9.2b).
class IParameter : public virtual IObject {
public:
    virtual SMPW_LATER_CONST Publication::IType *GetType() const = 0;
    virtual Publication::ParameterDirectionKind GetDirection() const = 0;
};

/// A published operation (5.3.9.1i).
class IOperation : public virtual IObject {
    SMPW_SHOWS(Parameter)
    virtual IParameter *GetReturnParameter() const = 0;
    virtual ViewKind GetView() const = 0;
    virtual IRequest *CreateRequest() = 0;
    virtual void DeleteRequest(IRequest *request) = 0;
    virtual void Invoke(IRequest *request) = 0;
};

/// A published property (5.3.9.1j).
class IProperty : public virtual IObject {
public:
    virtual SMPW_LATER_CONST Publication::IType *GetType() const = 0;
    virtual ViewKind GetView() const = 0;
    virtual AccessKind GetAccess() const = 0;
    virtual AnySimple GetValue() const = 0;
    virtual void SetValue(AnySimple value) = 0;
#if SMPW_HAS_MORE_QUERIES
    virtual PrimitiveTypeKind GetPrimitiveTypeKind() const = 0;
#endif
};

/// 5.2.8.1.
class IDynamicInvocation : public virtual IComponent {
public:
    virtual const OperationCollection *GetOperations() const = 0;
    virtual const PropertyCollection *GetProperties() const = 0;
    virtual void Invoke(IRequest *request) = 0;
#if SMPW_HAS_REQUEST_TYPES
    virtual IOperation *GetOperation(String8 name) const = 0;
    virtual IProperty *GetProperty(String8 name) const = 0;
#else
    virtual IRequest *CreateRequest(String8 operationName) = 0;
    virtual void DeleteRequest(IRequest *request) = 0;
#endif
};

/// 5.3.8.1.
class IStorageReader {
public:
    virtual ~IStorageReader() noexcept = default;
    virtual String8 GetStateVectorFileName() const = 0;
    virtual String8 GetStateVectorFilePath() const = 0;
    virtual void Restore(void *address, UInt64 size) = 0;
};

/// 5.3.8.2.
class IStorageWriter {
public:
    virtual ~IStorageWriter() noexcept = default;
    virtual String8 GetStateVectorFileName() const = 0;
    virtual String8 GetStateVectorFilePath() const = 0;
    virtual void Store(SMPW_LATER_CONST void *address, UInt64 size) = 0;
};

/// 5.2.9.
class IPersist : public virtual IObject {
public:
    virtual void Store(IStorageWriter *writer) = 0;
    virtual void Restore(IStorageReader *reader) = 0;
};

/// 5.2.10.1.
class IFailure : public virtual IPersist {
public:
    virtual Bool IsFailed() const = 0;
    virtual void Fail() = 0;
    virtual void Unfail() = 0;
};

/// 5.2.10.2.
class IFallibleModel : public virtual IModel {
    SMPW_SHOWS(Failure)
    virtual Bool IsFailed() const = 0;
};

/// 5.2.11.5.
class IField : public virtual IPersist {
public:
    virtual const Publication::IType *GetType() const = 0;
    virtual ViewKind GetView() const = 0;
    virtual Bool IsState() const = 0;
    virtual Bool IsInput() const = 0;
    virtual Bool IsOutput() const = 0;
};

/// 5.2.11.1.
class ISimpleField : public virtual IField {
public:
    virtual PrimitiveTypeKind GetPrimitiveTypeKind() const = 0;
    virtual AnySimple GetValue() const = 0;
    virtual void SetValue(AnySimple value) = 0;
};

/// 5.2.11.2.
class IStructureField : public virtual IField {
    SMPW_SHOWS(Field)
};

/// 5.2.11.3.
class IArrayField : public virtual IField {
public:
    virtual UInt64 GetSize() const = 0;
    virtual IField *GetItem(UInt64 index) const = 0;
};

/// 5.2.11.4.
class ISimpleArrayField : public virtual IField {
public:
    virtual UInt64 GetSize() const = 0;
    virtual AnySimple GetValue(UInt64 index) const = 0;
    virtual void SetValue(UInt64 index, AnySimple value) = 0;
#if SMPW_HAS_VALUE_ACCESS
    virtual void GetValues(UInt64 length, AnySimple *values, UInt64 start = 0) const = 0;
    virtual void SetValues(UInt64 length, AnySimpleArray values, UInt64 start = 0) = 0;
#else
    virtual void GetValues(UInt64 length, AnySimpleArray values) const = 0;
    virtual void SetValues(UInt64 length, AnySimpleArray values) = 0;
#endif
};

/// 5.2.11.6.
class IForcibleField : public virtual ISimpleField {
public:
    virtual Bool IsForced() SMPW_LATER_CONST = 0;
    virtual void Force(AnySimple value) = 0;
    virtual void Freeze() = 0;
    virtual void Unforce() = 0;
};

/// 5.2.11.7.
class SMPW_OUTPUT_FIELD : public virtual IField {
public:
    virtual void Connect(IField *target) = 0;
    virtual void Push() = 0;
#if SMPW_HAS_OUTPUT_FIELDS
    virtual void Disconnect(IField *target) = 0;
    virtual const FieldCollection *GetInputFields() const = 0;
    virtual Bool IsAutomatic() const = 0;
#endif
};

#undef SMPW_HOLDS
#undef SMPW_SHOWS

} // namespace Smp
