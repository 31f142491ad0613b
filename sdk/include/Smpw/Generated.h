// What code that smpw generates in the standard's form is made of. Hand-written models need none of it.
#pragma once

#include <Smpw/Model.h>

#include <cstring>

namespace Smpw {

/// What a pointer leads to, where a call cannot do without.
template <class T> T &Required(T *pointer) {
    if (!pointer) throw Exception("InvalidParameterValue", "", "a call between packages needs a value, and has none");
    return *pointer;
}

/// The object of a handle, if it is a T or has a proxy that is.
template <class T> T *As(smp_object handle) { return handle ? dynamic_cast<T *>(ObjectOf(handle)) : nullptr; }

/// The handle of a component, by any of its interfaces.
template <class T> smp_object HandleOfAny(const T *object) {
    auto *whole = dynamic_cast<const Smp::IObject *>(object);
    return whole ? HandleOf(whole) : 0;
}

/// A value with virtual methods, on its way between sandboxes. The simulator fills in its fields and nothing else.
template <class T> class alignas(T) Bytes {
    unsigned char bytes[sizeof(T)];

public:
    Bytes() = default;
    Bytes(const T &value) { std::memcpy(bytes, static_cast<const void *>(&value), sizeof bytes); }
    /// An assignment copies the fields alone.
    operator T() const {
        T value{};
        value = *reinterpret_cast<const T *>(bytes);
        return value;
    }
};

namespace detail {

template <class Call, class Signature> struct Served;
template <class Call, class R, class... A> struct Served<Call, R(A...)> {
    Call call;
    R Invoke(A... arguments) { return call(arguments...); }
};

struct Nobody {};

} // namespace detail

/// Publishes a lambda as an operation of the running model. Each lambda has one description for all instances.
template <class Call>
void PublishOperation(Smp::String8 name, Smp::String8 description, std::initializer_list<Parameter> parameters,
                      Smp::ViewKind view, Uuids interfaces, Call call) {
    using Served = detail::Served<Call, typename detail::Method<decltype(&Call::operator())>::Signature>;
    static const Operation operation(&Served::Invoke, name, description, parameters, view);
    operation.Publish(detail::Keep(Served{call}), interfaces);
}

/// Describes an operation that is only called. It must be static.
template <class Signature> class Remote : public Operation<Signature detail::Nobody::*> {
public:
    Remote(Smp::String8 name, Smp::String8 description, std::initializer_list<Parameter> parameters, Smp::ViewKind view)
        : Operation<Signature detail::Nobody::*>(nullptr, name, description, parameters, view) {}
};

/// Registers an enumeration of Int32 values, in either issue of the standard.
inline auto *AddEnumerationType(Smp::Publication::ITypeRegistry *registry, Smp::String8 name, Smp::String8 description,
                                Smp::Uuid uuid) {
#if SMPW_HAS_ENUMERATION_SIZES
    return registry->AddEnumerationType(name, description, uuid, sizeof(Smp::Int32));
#else
    return registry->AddEnumerationType(name, description, uuid);
#endif
}

} // namespace Smpw
