// Publication (5.3.9) and the type registry (5.3.10).
#pragma once

#include <Smpw/Objects.h>

namespace Smpw {
struct Draft;
struct Receiver;
} // namespace Smpw

namespace Smp {
namespace Publication {

/// 5.3.10.2. The simulator gets a type when it is first used, or when Initialise ends. It cannot change after that.
class IType : public virtual IObject {
public:
    String8 GetName() const override;
    String8 GetDescription() const override;
    IObject *GetParent() const override { return nullptr; }
    PrimitiveTypeKind GetPrimitiveTypeKind() const;
    Uuid GetUuid() const;
    void Publish(IPublication *receiver, String8 name, String8 description, void *address,
                 ViewKind view = ViewKind::VK_All, Bool state = true, Bool input = false, Bool output = false) const;

protected:
    friend struct Smpw::Draft;
    Smpw::Draft *draft = nullptr;
};

/// 5.3.10.5.
class IArrayType : public virtual IType {
public:
    UInt64 GetSize() const;
    const IType *GetItemType() const;
};

/// 5.3.10.6.
class IEnumerationType : public virtual IType {
public:
    void AddLiteral(String8 name, String8 description, Int32 value);
};

/// 5.3.10.3.
class IStructureType : public virtual IType {
public:
    void AddField(String8 name, String8 description, Uuid uuid, Int64 offset, ViewKind view = ViewKind::VK_All,
                  Bool state = true, Bool input = false, Bool output = false);
};

/// 5.3.10.4.
class IClassType : public IStructureType {};

/// 5.3.10.1. Another package may register a type of the same UUID, if it has the same values.
class ITypeRegistry {
public:
    IType *GetType(PrimitiveTypeKind type) const;
    IType *GetType(Uuid typeUuid) const;
    IType *AddFloatType(String8 name, String8 description, Uuid typeUuid, Float64 minimum, Float64 maximum,
                        Bool minInclusive, Bool maxInclusive, String8 unit,
                        PrimitiveTypeKind type = PrimitiveTypeKind::PTK_Float64);
    IType *AddIntegerType(String8 name, String8 description, Uuid typeUuid, Int64 minimum, Int64 maximum, String8 unit,
                          PrimitiveTypeKind type = PrimitiveTypeKind::PTK_Int32);
    IEnumerationType *AddEnumerationType(String8 name, String8 description, Uuid typeUuid, Int16 memorySize);
    IArrayType *AddArrayType(String8 name, String8 description, Uuid typeUuid, Uuid itemTypeUuid, Int64 itemSize,
                             Int64 arrayCount, Bool simpleArray = false);
    IType *AddStringType(String8 name, String8 description, Uuid typeUuid, Int64 length);
    IStructureType *AddStructureType(String8 name, String8 description, Uuid typeUuid);
    IClassType *AddClassType(String8 name, String8 description, Uuid typeUuid, Uuid baseClassUuid);
};

/// 5.3.9.2.
class IPublishOperation {
public:
    void PublishParameter(String8 name, String8 description, Uuid typeUuid,
                          ParameterDirectionKind direction = ParameterDirectionKind::PDK_In);
};

} // namespace Publication

/// 5.3.9.1, for the running model. What is published piece by piece reaches the simulator when Publish ends.
class IPublication {
public:
    Publication::ITypeRegistry *GetTypeRegistry() const;

    /// A field of a primitive type.
    template <class T, class = std::enable_if_t<std::is_arithmetic_v<T>>>
    void PublishField(String8 name, String8 description, T *address, ViewKind view = ViewKind::VK_All,
                      Bool state = true, Bool input = false, Bool output = false) {
        PublishItems(name, description, 0, address, KindOf<T>(), view, state, input, output);
    }
    /// A field of a registered type.
    void PublishField(String8 name, String8 description, void *address, Uuid typeUuid, ViewKind view = ViewKind::VK_All,
                      Bool state = true, Bool input = false, Bool output = false);
    /// An array of a primitive type.
    void PublishArray(String8 name, String8 description, Int64 count, void *address, PrimitiveTypeKind type,
                      ViewKind view = ViewKind::VK_All, Bool state = true, Bool input = false, Bool output = false);
    /// An array or a structure whose parts are then published to the result (5.2.12.2b, c).
    IPublication *PublishArray(String8 name, String8 description, ViewKind view = ViewKind::VK_All, Bool state = true);
    IPublication *PublishStructure(String8 name, String8 description, ViewKind view = ViewKind::VK_All,
                                   Bool state = true);

    /// These reach the model's IDynamicInvocation::Invoke. Smpw::Operation and Smpw::Property need none.
    Publication::IPublishOperation *PublishOperation(String8 name, String8 description,
                                                     ViewKind view = ViewKind::VK_All);
    void PublishProperty(String8 name, String8 description, Uuid typeUuid, AccessKind accessKind,
                         ViewKind view = ViewKind::VK_All);

    IField *GetField(String8 fullName) const;
    const FieldCollection *GetFields() const;
    const PropertyCollection *GetProperties() const;
    const OperationCollection *GetOperations() const;
    IRequest *CreateRequest(String8 operationName);
    void DeleteRequest(IRequest *request);
    void Unpublish();

private:
    friend struct Smpw::Receiver;
    IPublication() = default;
    void PublishItems(String8 name, String8 description, UInt32 count, void *address, PrimitiveTypeKind type,
                      ViewKind view, Bool state, Bool input, Bool output);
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
