// The interfaces of publication (5.3.9) and of the type registry (5.3.10).
#pragma once

#include <Smpw/Standard/Components.h>

namespace Smp {
namespace Publication {

#if SMPW_HAS_FIELD_RECEIVERS
class IPublishField;
#endif

/// 5.3.10.2.
class IType : public virtual IObject {
public:
    virtual Uuid GetUuid() const = 0;
    virtual PrimitiveTypeKind GetPrimitiveTypeKind() const = 0;
    virtual SMPW_PUBLISHED(IField) Publish(SMPW_FIELD_RECEIVER *receiver, String8 name, String8 description,
                                           void *address, SMPW_FIELD_ATTRIBUTES) = 0;
};

/// 5.3.10.3.
class IStructureType : public virtual IType {
public:
    virtual void AddField(String8 name, String8 description, Uuid type, SMPW_SIZE offset, SMPW_FIELD_ATTRIBUTES) = 0;
};

/// 5.3.10.4.
class IClassType : public virtual IStructureType {};

/// 5.3.10.5.
class IArrayType : public virtual IType {
public:
    virtual UInt64 GetSize() const = 0;
    virtual const IType *GetItemType() const = 0;
};

/// 5.3.10.6.
class IEnumerationType : public virtual IType {
public:
    virtual void AddLiteral(String8 name, String8 description, Int32 value) = 0;
};

#if SMPW_HAS_MORE_QUERIES
class IStringType : public virtual IType {
public:
    virtual UInt64 GetMaxLength() const = 0;
};
#endif

/// 5.3.10.1.
class ITypeRegistry {
public:
    virtual ~ITypeRegistry() noexcept = default;
    virtual IType *GetType(PrimitiveTypeKind kind) const = 0;
    virtual IType *GetType(Uuid uuid) const = 0;
    virtual IType *AddIntegerType(String8 name, String8 description, Uuid uuid, Int64 minimum, Int64 maximum,
                                  String8 unit, PrimitiveTypeKind kind = PrimitiveTypeKind::PTK_Int32) = 0;
    virtual IType *AddFloatType(String8 name, String8 description, Uuid uuid, Float64 minimum, Float64 maximum,
                                Bool minInclusive, Bool maxInclusive, String8 unit,
                                PrimitiveTypeKind kind = PrimitiveTypeKind::PTK_Float64) = 0;
#if SMPW_HAS_ENUMERATION_SIZES
    virtual IEnumerationType *AddEnumerationType(String8 name, String8 description, Uuid uuid, Int16 size) = 0;
#else
    virtual IEnumerationType *AddEnumerationType(String8 name, String8 description, Uuid uuid) = 0;
#endif
    virtual SMPW_STRING_TYPE *AddStringType(String8 name, String8 description, Uuid uuid, SMPW_SIZE length) = 0;
    virtual IArrayType *AddArrayType(String8 name, String8 description, Uuid uuid, Uuid itemType, SMPW_SIZE itemSize,
                                     SMPW_SIZE count, Bool simple = false) = 0;
    virtual IStructureType *AddStructureType(String8 name, String8 description, Uuid uuid) = 0;
    virtual IClassType *AddClassType(String8 name, String8 description, Uuid uuid, Uuid base) = 0;
};

/// 5.3.9.2.
class IPublishOperation {
public:
    virtual ~IPublishOperation() noexcept = default;
    virtual void PublishParameter(String8 name, String8 description, Uuid type,
                                  ParameterDirectionKind direction = ParameterDirectionKind::PDK_In) = 0;
};

#define SMPW_RECEIVES_PRIMITIVE(T)                                                                                     \
    virtual SMPW_PUBLISHED(IField)                                                                                     \
        PublishField(String8 name, String8 description, T *address, SMPW_FIELD_ATTRIBUTES) = 0;

/// The methods of a receiver of fields (5.3.9.1c to h, k, l).
#define SMPW_RECEIVES_FIELDS                                                                                           \
    SMPW_FIELD_PRIMITIVES(SMPW_RECEIVES_PRIMITIVE)                                                                     \
    virtual SMPW_PUBLISHED(IField)                                                                                     \
        PublishField(String8 name, String8 description, void *address, Uuid type, SMPW_FIELD_ATTRIBUTES) = 0;          \
    virtual void PublishField(IField *field) = 0;                                                                      \
    virtual SMPW_PUBLISHED(ISimpleArrayField) PublishArray(String8 name, String8 description, Int64 count,             \
                                                           void *address, PrimitiveTypeKind kind,                      \
                                                           SMPW_FIELD_ATTRIBUTES) = 0;                                 \
    virtual SMPW_FIELD_RECEIVER *PublishArray(String8 name, String8 description, ViewKind view = ViewKind::VK_All,     \
                                              Bool state = true) = 0;                                                  \
    virtual SMPW_FIELD_RECEIVER *PublishStructure(String8 name, String8 description,                                   \
                                                  ViewKind view = ViewKind::VK_All, Bool state = true) = 0;            \
    virtual const FieldCollection *GetFields() const = 0;                                                              \
    virtual IField *GetField(String8 fullName) const = 0;

#if SMPW_HAS_FIELD_RECEIVERS
class IPublishField {
public:
    virtual ~IPublishField() noexcept = default;
    SMPW_RECEIVES_FIELDS
};
#endif

} // namespace Publication

/// 5.3.9.1.
#if SMPW_HAS_FIELD_RECEIVERS
class IPublication : public virtual Publication::IPublishField {
public:
    virtual void PublishOperation(IOperation *operation) = 0;
    virtual void PublishProperty(IProperty *property) = 0;
    virtual IOperation *GetOperation(String8 name) const = 0;
    virtual IProperty *GetProperty(String8 name) const = 0;
#else
class IPublication {
public:
    virtual ~IPublication() noexcept = default;
    SMPW_RECEIVES_FIELDS
    virtual IRequest *CreateRequest(String8 operationName) = 0;
    virtual void DeleteRequest(IRequest *request) = 0;
#endif
    virtual Publication::ITypeRegistry *GetTypeRegistry() const = 0;
    virtual Publication::IPublishOperation *PublishOperation(String8 name, String8 description,
                                                             ViewKind view = SMPW_DEFAULT_VIEW) = 0;
    virtual SMPW_PUBLISHED(IProperty) PublishProperty(String8 name, String8 description, Uuid type, AccessKind access,
                                                      ViewKind view = SMPW_DEFAULT_VIEW) = 0;
    virtual const OperationCollection *GetOperations() const = 0;
    virtual const PropertyCollection *GetProperties() const = 0;
    virtual void Unpublish() = 0;
};

#undef SMPW_RECEIVES_FIELDS
#undef SMPW_RECEIVES_PRIMITIVE

} // namespace Smp
