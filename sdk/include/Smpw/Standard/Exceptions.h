// The standard's classes of exception (5.1.5). They are abstract, and a model's library derives from them.
#pragma once

#include <Smpw/Standard/Values.h>

namespace Smp {

class IComponent;
class IEntryPoint;
class IEventSink;
class IEventSource;
class IField;
class IObject;
class IProperty;
class SMPW_OUTPUT_FIELD;
namespace Publication {
class IType;
}

#define SMPW_GET(Type, Name) virtual Type Get##Name() const noexcept = 0;
#define SMPW_DERIVED(Class, Base, getters)                                                                             \
    class Class : public virtual Base {                                                                                \
    public:                                                                                                            \
        getters                                                                                                        \
    };
#define SMPW_THROWN(Class, getters) SMPW_DERIVED(Class, Exception, getters)

class Exception : public virtual std::exception {
public:
    const Char8 *what() const noexcept override = 0;
    SMPW_GET(String8, Name)
    SMPW_GET(String8, Description)
    SMPW_GET(String8, Message)
    SMPW_GET(const IObject *, Sender)
};

// clang-format off

// Names and objects.
SMPW_THROWN(DuplicateName, SMPW_GET(String8, DuplicateName))
SMPW_THROWN(DuplicateUuid, SMPW_GET(String8, OldName) SMPW_GET(String8, NewName))
SMPW_THROWN(InvalidObjectName, SMPW_GET(String8, InvalidName))
SMPW_THROWN(InvalidObjectType, SMPW_GET(const IObject *, InvalidObject))

// States and breakpoints.
SMPW_THROWN(InvalidComponentState,
            SMPW_GET(ComponentStateKind, InvalidState) SMPW_GET(ComponentStateKind, ExpectedState))
SMPW_THROWN(InvalidSimulatorState, SMPW_GET(SimulatorStateKind, InvalidState))
SMPW_THROWN(CannotRestore, )
SMPW_THROWN(CannotStore, )

// Containers and references.
#define SMPW_MEMBER_OF(Holder) SMPW_GET(String8, Holder##Name) SMPW_GET(const IComponent *, Component)
SMPW_THROWN(ContainerFull, SMPW_GET(String8, ContainerName) SMPW_GET(Int64, ContainerSize))
SMPW_THROWN(ReferenceFull, SMPW_GET(String8, ReferenceName) SMPW_GET(Int64, ReferenceSize))
SMPW_THROWN(NotContained, SMPW_MEMBER_OF(Container))
SMPW_THROWN(NotReferenced, SMPW_MEMBER_OF(Reference))
SMPW_THROWN(CannotDelete, SMPW_MEMBER_OF(Container) SMPW_GET(Int64, LowerLimit))
SMPW_THROWN(CannotRemove, SMPW_MEMBER_OF(Reference) SMPW_GET(Int64, LowerLimit))

// Links.
#define SMPW_EVENT_ENDS SMPW_GET(const IEventSource *, EventSource) SMPW_GET(const IEventSink *, EventSink)
#define SMPW_FIELD_ENDS SMPW_GET(const SMPW_OUTPUT_FIELD *, Source) SMPW_GET(const IField *, Target)
SMPW_THROWN(EventSinkAlreadySubscribed, SMPW_EVENT_ENDS)
SMPW_THROWN(EventSinkNotSubscribed, SMPW_EVENT_ENDS)
SMPW_THROWN(InvalidEventSink, SMPW_EVENT_ENDS)
SMPW_THROWN(FieldAlreadyConnected, SMPW_FIELD_ENDS)
SMPW_THROWN(InvalidTarget, SMPW_FIELD_ENDS)
#if SMPW_HAS_OUTPUT_FIELDS
SMPW_THROWN(FieldNotConnected, SMPW_FIELD_ENDS)
#endif

// Fields and requests.
#define SMPW_OPERATION SMPW_GET(String8, OperationName)
SMPW_THROWN(InvalidFieldName, SMPW_GET(String8, FieldName))
SMPW_THROWN(InvalidArrayIndex, SMPW_GET(Int64, InvalidIndex) SMPW_GET(Int64, ArraySize))
SMPW_THROWN(InvalidArraySize, SMPW_GET(Int64, InvalidSize) SMPW_GET(Int64, ArraySize))
SMPW_THROWN(InvalidOperationName, SMPW_OPERATION)
SMPW_THROWN(VoidOperation, SMPW_OPERATION)
SMPW_THROWN(InvalidParameterCount,
            SMPW_OPERATION SMPW_GET(Int32, OperationParameters) SMPW_GET(Int32, RequestParameters))
SMPW_THROWN(InvalidParameterIndex, SMPW_OPERATION SMPW_GET(Int32, ParameterIndex) SMPW_GET(Int32, ParameterCount))

// Values.
#if SMPW_HAS_VALUE_EXCEPTIONS
SMPW_THROWN(InvalidAnyType, SMPW_GET(AnySimple, InvalidValue) SMPW_GET(PrimitiveTypeKind, ExpectedType))
SMPW_DERIVED(InvalidFieldValue, InvalidAnyType, SMPW_GET(const IField *, Field))
SMPW_DERIVED(InvalidArrayValue, InvalidFieldValue, SMPW_GET(Int64, InvalidValueIndex))
SMPW_DERIVED(InvalidParameterValue, InvalidAnyType, SMPW_OPERATION SMPW_GET(String8, ParameterName))
SMPW_DERIVED(InvalidPropertyValue, InvalidAnyType, SMPW_GET(const IProperty *, Property))
SMPW_THROWN(InvalidAccess, SMPW_GET(String8, PropertyName))
SMPW_THROWN(InvalidParent, SMPW_GET(const IObject *, ParentFound) SMPW_GET(const IObject *, ParentExpected))
SMPW_THROWN(InvalidType, )
SMPW_THROWN(NoDynamicInvocation, SMPW_GET(const IComponent *, Component))
#else
#define SMPW_TWO_TYPES SMPW_GET(PrimitiveTypeKind, InvalidType) SMPW_GET(PrimitiveTypeKind, ExpectedType)
SMPW_THROWN(InvalidAnyType, SMPW_TWO_TYPES)
SMPW_THROWN(InvalidFieldValue, SMPW_GET(AnySimple, InvalidFieldValue))
SMPW_THROWN(InvalidArrayValue, SMPW_GET(Int64, InvalidValueIndex) SMPW_GET(AnySimple, InvalidValue))
SMPW_THROWN(InvalidParameterValue, SMPW_GET(String8, ParameterName) SMPW_GET(AnySimple, Value))
SMPW_THROWN(InvalidParameterType, SMPW_OPERATION SMPW_GET(String8, ParameterName) SMPW_TWO_TYPES)
SMPW_THROWN(InvalidReturnValue, SMPW_OPERATION SMPW_GET(AnySimple, Value))
SMPW_THROWN(InvalidFieldType, )
#undef SMPW_TWO_TYPES
#endif

// Libraries.
#if SMPW_HAS_LIBRARY_FLAGS
SMPW_THROWN(FileNotFound, SMPW_GET(String8, FileName))
SMPW_THROWN(InvalidFile, SMPW_GET(String8, FileName) SMPW_GET(String8, ErrorMessage))
SMPW_THROWN(InvalidSmpVersion, SMPW_GET(UInt64, LibrarySmpVersion))
#else
SMPW_THROWN(LibraryNotFound, SMPW_GET(String8, LibraryName))
SMPW_THROWN(InvalidLibrary, SMPW_GET(String8, LibraryName))
#endif

namespace Publication {
SMPW_THROWN(DuplicateLiteral, SMPW_GET(String8, LiteralName) SMPW_GET(Int32, LiteralValue))
SMPW_THROWN(InvalidPrimitiveType, SMPW_GET(String8, TypeName) SMPW_GET(PrimitiveTypeKind, Type))
SMPW_THROWN(TypeAlreadyRegistered, SMPW_GET(String8, TypeName) SMPW_GET(const IType *, Type))
SMPW_THROWN(TypeNotRegistered, SMPW_GET(Uuid, Uuid))
#if SMPW_HAS_VALUE_EXCEPTIONS
SMPW_THROWN(InvalidArrayItemType, SMPW_GET(String8, TypeName) SMPW_GET(PrimitiveTypeKind, Type))
SMPW_THROWN(InvalidParameterDirection, SMPW_GET(String8, ParameterName))
#endif
} // namespace Publication

namespace Services {
SMPW_THROWN(EntryPointAlreadySubscribed, SMPW_GET(const IEntryPoint *, EntryPoint) SMPW_GET(String8, EventName))
SMPW_THROWN(EntryPointNotSubscribed, SMPW_GET(const IEntryPoint *, EntryPoint) SMPW_GET(String8, EventName))
SMPW_THROWN(InvalidCycleTime, )
SMPW_THROWN(InvalidEventId, SMPW_GET(EventId, InvalidEventId))
SMPW_THROWN(InvalidEventName, )
SMPW_THROWN(InvalidEventTime, )
SMPW_THROWN(InvalidSimulationTime,
            SMPW_GET(Duration, CurrentTime) SMPW_GET(Duration, ProvidedTime) SMPW_GET(Duration, MaximumTime))
} // namespace Services

// clang-format on

#undef SMPW_DERIVED
#undef SMPW_EVENT_ENDS
#undef SMPW_FIELD_ENDS
#undef SMPW_GET
#undef SMPW_MEMBER_OF
#undef SMPW_OPERATION
#undef SMPW_THROWN

} // namespace Smp
