// The simulator's side of publication (5.3.9) and of the type registry (5.3.10).
#pragma once

#include <Smpw/Objects.h>

namespace Smpw {
struct Draft;
struct Receiver;
} // namespace Smpw

namespace Smp {
namespace Publication {

/// 5.3.10.2. The simulator gets a type when it is first used, or when Initialise ends. It cannot change after that.
SMPW_CLASS(Type, Object) {
public:
    String8 GetName() const;
    String8 GetDescription() const;
    IObject *GetParent() const { return nullptr; }
    PrimitiveTypeKind GetPrimitiveTypeKind() const;
    Uuid GetUuid() const;
    SMPW_PUBLISHED(IField) Publish(SMPW_FIELD_RECEIVER *receiver, String8 name, String8 description, void *address,
                                   SMPW_FIELD_ATTRIBUTES) SMPW_PENDING(const);
    SMPW_STANDARD(IObject *GetChild(String8) const { return nullptr; })

protected:
    friend struct Smpw::Draft;
    Smpw::Draft *draft = nullptr;
};

/// 5.3.10.5.
SMPW_CLASS(ArrayType, Type) {
public:
    UInt64 GetSize() const;
    const IType *GetItemType() const;
};

/// 5.3.10.6.
SMPW_CLASS(EnumerationType, Type) {
public:
    void AddLiteral(String8 name, String8 description, Int32 value);
};

/// 5.3.10.3.
SMPW_CLASS(StructureType, Type) {
public:
    void AddField(String8 name, String8 description, Uuid uuid, SMPW_SIZE offset, SMPW_FIELD_ATTRIBUTES);
};

/// 5.3.10.4.
class SMPW_HOSTED(ClassType) : SMPW_STANDARD(public virtual IClassType, ) public SMPW_HOSTED(StructureType) {};

#if SMPW_HAS_MORE_QUERIES
SMPW_CLASS(StringType, Type) {
public:
    UInt64 GetMaxLength() const;
};
#endif

/// 5.3.10.1. Another package may register a type of the same UUID, if it has the same values.
SMPW_ROOT_CLASS(TypeRegistry) {
public:
    IType *GetType(PrimitiveTypeKind type) const;
    IType *GetType(Uuid typeUuid) const;
    IType *AddFloatType(String8 name, String8 description, Uuid typeUuid, Float64 minimum, Float64 maximum,
                        Bool minInclusive, Bool maxInclusive, String8 unit,
                        PrimitiveTypeKind type = PrimitiveTypeKind::PTK_Float64);
    IType *AddIntegerType(String8 name, String8 description, Uuid typeUuid, Int64 minimum, Int64 maximum, String8 unit,
                          PrimitiveTypeKind type = PrimitiveTypeKind::PTK_Int32);
    IEnumerationType *AddEnumerationType(String8 name, String8 description, Uuid typeUuid, Int16 memorySize);
#if !SMPW_HAS_ENUMERATION_SIZES
    IEnumerationType *AddEnumerationType(String8 name, String8 description, Uuid typeUuid) {
        return AddEnumerationType(name, description, typeUuid, sizeof(Int32));
    }
#endif
    IArrayType *AddArrayType(String8 name, String8 description, Uuid typeUuid, Uuid itemTypeUuid, SMPW_SIZE itemSize,
                             SMPW_SIZE arrayCount, Bool simpleArray = false);
    SMPW_STRING_TYPE *AddStringType(String8 name, String8 description, Uuid typeUuid, SMPW_SIZE length);
    IStructureType *AddStructureType(String8 name, String8 description, Uuid typeUuid);
    IClassType *AddClassType(String8 name, String8 description, Uuid typeUuid, Uuid baseClassUuid);
};

/// 5.3.9.2.
SMPW_ROOT_CLASS(PublishOperation) {
public:
    void PublishParameter(String8 name, String8 description, Uuid typeUuid,
                          ParameterDirectionKind direction = ParameterDirectionKind::PDK_In);
};

} // namespace Publication

/// 5.3.9.1, for one component. What is published piece by piece reaches the simulator when it is first used, or when
/// the step of the life cycle ends.
SMPW_ROOT_CLASS(Publication) {
public:
    Publication::ITypeRegistry *GetTypeRegistry() const;

    /// A field of a primitive type.
#ifdef SMPW_SMP
#define SMPW_RECEIVES(T)                                                                                               \
    SMPW_PUBLISHED(IField) PublishField(String8 name, String8 description, T *address, SMPW_FIELD_ATTRIBUTES) {        \
        return PublishPrimitive(name, description, address, KindOf<T>(), view, state, input, output);                  \
    }
    SMPW_FIELD_PRIMITIVES(SMPW_RECEIVES)
#undef SMPW_RECEIVES
    /// A field of the model's own class.
    void PublishField(IField *field);
#else
    template <class T, class = std::enable_if_t<std::is_arithmetic_v<T>>>
    void PublishField(String8 name, String8 description, T *address, SMPW_FIELD_ATTRIBUTES) {
        PublishPrimitive(name, description, address, KindOf<T>(), view, state, input, output);
    }
#endif
    /// A field of a registered type.
    SMPW_PUBLISHED(IField)
    PublishField(String8 name, String8 description, void *address, Uuid typeUuid, SMPW_FIELD_ATTRIBUTES);
    /// An array of a primitive type.
    SMPW_PUBLISHED(ISimpleArrayField)
    PublishArray(String8 name, String8 description, Int64 count, void *address, PrimitiveTypeKind type,
                 SMPW_FIELD_ATTRIBUTES);
    /// An array or a structure whose parts are then published to the result (5.2.12.2b, c).
    SMPW_FIELD_RECEIVER *PublishArray(String8 name, String8 description, ViewKind view = ViewKind::VK_All,
                                      Bool state = true);
    SMPW_FIELD_RECEIVER *PublishStructure(String8 name, String8 description, ViewKind view = ViewKind::VK_All,
                                          Bool state = true);

    /// These reach the model's IDynamicInvocation::Invoke. Smpw::Operation and Smpw::Property need none.
    Publication::IPublishOperation *PublishOperation(String8 name, String8 description,
                                                     ViewKind view = SMPW_DEFAULT_VIEW);
    SMPW_PUBLISHED(IProperty)
    PublishProperty(String8 name, String8 description, Uuid typeUuid, AccessKind accessKind,
                    ViewKind view = SMPW_DEFAULT_VIEW);
#if SMPW_HAS_FIELD_RECEIVERS
    /// An operation or a property of the model's own class.
    void PublishOperation(IOperation *operation);
    void PublishProperty(IProperty *property);
    IOperation *GetOperation(String8 name) const;
    IProperty *GetProperty(String8 name) const;
#endif

    IField *GetField(String8 fullName) const;
    const FieldCollection *GetFields() const;
    const PropertyCollection *GetProperties() const;
    const OperationCollection *GetOperations() const;
    IRequest *CreateRequest(String8 operationName);
    void DeleteRequest(IRequest *request);
    void Unpublish();

private:
    friend struct Smpw::Receiver;
    SMPW_HOSTED(Publication)() = default;
    SMPW_PUBLISHED(IField)
    PublishPrimitive(String8 name, String8 description, void *address, PrimitiveTypeKind type, ViewKind view,
                     Bool state, Bool input, Bool output);
};

} // namespace Smp

namespace Smpw {

/// The type registry, wherever no receiver is at hand.
Smp::Publication::ITypeRegistry *TypeRegistry();

/// Has `add` run before the package's Initialise. Generated code registers its types so.
bool OnInitialise(void (*add)(Smp::Publication::ITypeRegistry *registry));

namespace detail {

/// The type for a C++ value of `size` bytes: that of the UUID, or without one, the primitive type. It throws and
/// gives null if there is none that fits.
smp_type *FindType(Smp::String8 feature, Smp::Uuid uuid, Smp::PrimitiveTypeKind primitive, size_t size);

template <class T> smp_type *FindType(Smp::String8 feature, Smp::Uuid uuid) {
    return FindType(feature, uuid, Smp::KindOf<T>(), sizeof(T));
}

/// The SMP_VIEW flag of smp.h for a view.
constexpr unsigned FlagOf(Smp::ViewKind view) { return unsigned(SMP_VIEW_NONE) - unsigned(view); }

} // namespace detail

} // namespace Smpw
