// Operations, properties and interfaces that work across sandboxes (5.2.8, 4.6.3.2).
#pragma once

#include <Smpw/Publication.h>

#include <initializer_list>
#include <new>
#include <typeinfo>
#include <utility>

namespace Smpw {

/// The UUIDs of interfaces or of base models.
using Uuids = std::initializer_list<Smp::Uuid>;

/// A parameter of an Operation. Without a UUID it has the primitive type of its C++ type. One that the operation can
/// change, through a pointer or a reference, is in-out unless `direction` is SMP_OUT.
struct Parameter {
    Smp::String8 name, description = "";
    Smp::Uuid type = {};
    smp_direction direction = SMP_IN;
};

namespace detail {

smp_object AddOperation(const smp_operation &operation, Uuids interfaces, smp_invoke *invoke, void *self);
smp_object AddProperty(const smp_property &property, Uuids interfaces, smp_accessor *get, smp_accessor *set,
                       void *self);
/// Tells dynamic_cast of an interface, or containers and references of a model, which has no `proxy`.
/// `serve` publishes the interface's operations for a component of the package's own making that has it.
bool RegisterClass(const std::type_info &type, Smp::Uuid uuid, void *(*proxy)(smp_object component),
                   void (*serve)(Smp::IComponent *component) = nullptr);
/// Memory that goes with the running model.
void *Own(size_t size, smp_method *release);
void CountParameters(Smp::String8 operation, size_t described, size_t taken);

template <class T> T *Keep(T value) {
    static_assert(alignof(T) <= 16);
    return ::new (Own(sizeof(T), [](void *kept) { static_cast<T *>(kept)->~T(); })) T(std::move(value));
}

/// The component that a call goes to. A proxy has its handle at hand.
struct Callee {
    smp_object handle;

    template <class T> Callee(const T *component) {
        if constexpr (std::is_base_of_v<Smp::SMPW_HOSTED(Object), T>)
            handle = component->smpHandle;
        else
            handle = HandleOf(component);
    }
};

/// How a parameter of the C++ type A reaches its value (Table 6-5).
template <class A> struct Passing {
    using Bare = std::remove_cv_t<std::remove_reference_t<A>>;
    static constexpr bool pointer = std::is_pointer_v<Bare> && !std::is_same_v<Bare, Smp::String8>;
    using Target = std::conditional_t<pointer, std::remove_pointer_t<Bare>, std::remove_reference_t<A>>;
    using Value = std::remove_cv_t<Target>;
    static constexpr bool changes = (pointer || std::is_reference_v<A>) && !std::is_const_v<Target>;
    static_assert(std::is_trivially_copyable_v<Value>, "only a value type or a Smp::String8 can leave a sandbox");

    static A From(void *value) {
        if constexpr (pointer)
            return static_cast<Value *>(value);
        else
            return *static_cast<Value *>(value);
    }
    static void *To(const Bare &argument) {
        if constexpr (pointer)
            return const_cast<Value *>(argument);
        else
            return const_cast<Value *>(&argument);
    }
};

template <class M> struct Method;
template <class R, class C, class... A> struct Method<R (C::*)(A...)> {
    using Class = C;
    using Signature = R(A...);
};
template <class R, class C, class... A> struct Method<R (C::*)(A...) const> : Method<R (C::*)(A...)> {};
template <class R, class C, class... A> struct Method<R (C::*)(A...) noexcept> : Method<R (C::*)(A...)> {};
template <class R, class C, class... A> struct Method<R (C::*)(A...) const noexcept> : Method<R (C::*)(A...)> {};

template <class Signature> struct Invokable;
template <class R, class... A> struct Invokable<R(A...)> {
    static constexpr size_t arguments = sizeof...(A), count = arguments + !std::is_void_v<R>;
    static_assert(!std::is_reference_v<R> && (!std::is_pointer_v<R> || std::is_same_v<R, Smp::String8>),
                  "a result that leaves a sandbox must be returned by value");

    Invokable(Smp::String8 name, Smp::String8 description, std::initializer_list<Parameter> parameters,
              Smp::ViewKind view)
        : about{name, description, FlagOf(view), count, found} {
        size_t n = 0;
        given[arguments].name = "result";
        for (const Parameter &parameter : parameters)
            if (n < count) given[n++] = parameter;
        if (parameters.size() != count) CountParameters(name, parameters.size(), arguments);
    }
    Invokable(const Invokable &) = delete;

    /// Calls the operation of a component.
    R operator()(Callee component, A... values) const {
        std::conditional_t<std::is_void_v<R>, char, std::remove_cv_t<R>> result{};
        if constexpr (std::is_same_v<decltype(result), Smp::String8>) result = "";
        void *const addresses[] = {Passing<A>::To(values)..., &result};
        Leave([&] { smp_call(component.handle, &Described(), addresses); });
        if constexpr (!std::is_void_v<R>) return result;
    }

protected:
    const smp_operation &Described() const {
        if (described) return about;
        size_t n = 0;
        (Describe<A>(n++, Passing<A>::changes ? SMP_IN_OUT : SMP_IN), ...);
        if constexpr (!std::is_void_v<R>) Describe<R>(n, SMP_RETURN);
        described = !smp_thrown();
        return about;
    }

    template <class C, class M, size_t... N>
    static void Serve(C *self, M method, void *const *values, std::index_sequence<N...>) {
        if constexpr (std::is_void_v<R>)
            (self->*method)(Passing<A>::From(values[N])...);
        else
            *static_cast<std::remove_cv_t<R> *>(values[arguments]) = (self->*method)(Passing<A>::From(values[N])...);
    }

private:
    template <class T> void Describe(size_t n, smp_direction direction) const {
        if (direction == SMP_IN_OUT && given[n].direction == SMP_OUT) direction = SMP_OUT;
        found[n] = {given[n].name, FindType<typename Passing<T>::Value>(given[n].name, given[n].type), direction,
                    given[n].description};
    }

    Parameter given[arguments + 1] = {};
    mutable smp_parameter found[arguments + 1] = {};
    mutable bool described = false;
    smp_operation about;
};

} // namespace detail

/// Describes a method as an operation, to publish it and to call it. It must be static. `parameters` has one entry for
/// each argument, and may have one more for the result.
template <class M> class Operation : public detail::Invokable<typename detail::Method<M>::Signature> {
    using Base = detail::Invokable<typename detail::Method<M>::Signature>;
    using Class = typename detail::Method<M>::Class;
    M method;

public:
    Operation(M method, Smp::String8 name, Smp::String8 description, std::initializer_list<Parameter> parameters = {},
              Smp::ViewKind view = Smp::ViewKind::VK_All)
        : Base(name, description, parameters, view), method(method) {}

    /// Publishes it for the running model `self`. References to these `interfaces` reach it.
    void Publish(Class *self, Uuids interfaces = {}) const {
        using Bound = std::pair<Class *, M>;
        auto invoke = [](void *kept, void *const *values) {
            auto *bound = static_cast<Bound *>(kept);
            detail::Guard(
                [&] { Base::Serve(bound->first, bound->second, values, std::make_index_sequence<Base::arguments>()); });
        };
        detail::AddOperation(this->Described(), interfaces, invoke, detail::Keep(Bound(self, method)));
    }
};

/// Describes a property whose values are a T, to publish it and to call it. It must be static.
template <class T> class Property {
    static_assert(std::is_trivially_copyable_v<T>, "only a value type or a Smp::String8 can leave a sandbox");
    mutable smp_property about;
    Smp::Uuid type;

    const smp_property &Described() const {
        if (!about.type) about.type = detail::FindType<T>(about.name, type);
        return about;
    }

public:
    Property(Smp::String8 name, Smp::String8 description, Smp::Uuid type = {},
             Smp::ViewKind view = Smp::ViewKind::VK_All)
        : about{name, description, nullptr, detail::FlagOf(view)}, type(type) {}
    Property(const Property &) = delete;

    /// Publishes it for the running model. `get()` returns a T and `set(value)` takes one; either may be nullptr.
    template <class Getter, class Setter> void Publish(Getter get, Setter set, Uuids interfaces = {}) const {
        using Bound = std::pair<Getter, Setter>;
        smp_accessor *getter = nullptr, *setter = nullptr;
        if constexpr (!std::is_null_pointer_v<Getter>)
            getter = [](void *kept, void *value) {
                detail::Guard([&] { *static_cast<T *>(value) = static_cast<Bound *>(kept)->first(); });
            };
        if constexpr (!std::is_null_pointer_v<Setter>)
            setter = [](void *kept, void *value) {
                detail::Guard([&] { static_cast<Bound *>(kept)->second(*static_cast<T *>(value)); });
            };
        detail::AddProperty(Described(), interfaces, getter, setter, detail::Keep(Bound(get, set)));
    }

    /// Get and set the property of a component.
    T Get(detail::Callee component) const {
        T value{};
        if constexpr (std::is_same_v<T, Smp::String8>) value = "";
        detail::Leave([&] { smp_get(component.handle, &Described(), &value); });
        return value;
    }
    void Set(detail::Callee component, const T &value) const {
        detail::Leave([&] { smp_set(component.handle, &Described(), &value); });
    }
};

/// The base of a class that implements the interface I by calling a component in any sandbox.
template <class I> class Proxy : public virtual I, public AnyComponent {
public:
    using Interface = I;
};

namespace detail {
template <class P, class = void> constexpr bool serves = false;
template <class P> constexpr bool serves<P, std::enable_if_t<std::is_pointer_v<decltype(&P::Serve)>>> = true;
} // namespace detail

/// Registers the proxy of an interface, which has the interface's UUID as its member `uuid`. If it has a static
/// `Serve(Interface *)`, that publishes the operations of each model which implements the standard's interfaces itself.
template <class P> bool RegisterInterface() {
    using Interface = typename P::Interface;
    auto make = [](smp_object component) -> void * {
        P *proxy = new P;
        proxy->smpHandle = component;
        return static_cast<Interface *>(proxy);
    };
    auto serve = []([[maybe_unused]] Smp::IComponent *component) {
        if constexpr (detail::serves<P>)
            if (auto *self = dynamic_cast<Interface *>(component)) P::Serve(self);
    };
    return detail::RegisterClass(typeid(Interface), P::uuid, make, serve);
}

} // namespace Smpw

/// The SDK's own.
#define SMPW_JOIN_(a, b) a##b
#define SMPW_JOIN(a, b) SMPW_JOIN_(a, b)

/// Lets references and dynamic_cast give the interface of this proxy for any component that implements it.
#define SMPW_INTERFACE(Proxy)                                                                                          \
    [[maybe_unused]] static const bool SMPW_JOIN(smpwInterface, __COUNTER__) = ::Smpw::RegisterInterface<Proxy>()
