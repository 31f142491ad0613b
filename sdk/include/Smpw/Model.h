// The base classes of models and services, and their features. docs/cpp-models.md is the manual.
#pragma once

#include <Smpw/Invocation.h>
#include <Smpw/Services.h>

namespace Smpw {

namespace detail {

/// Makes `object` the one that `handle` stands for. With `owned`, it is deleted with the running model.
void Attach(Smp::SMPW_HOSTED(Object) *object, smp_object handle, bool owned);
smp_object SourceHandle(const smp_source *source);

template <class T> T *Attached(T *object, smp_object handle) {
    Attach(object, handle, true);
    Check();
    return object;
}

/// What Reference and Container share, whatever they hold.
class Members {
public:
    size_t size() const { return smp_count(holder); }
    bool empty() const { return size() == 0; }

protected:
    ~Members();
    smp_object Add(bool reference, Smp::String8 name, Smp::String8 description, Smp::Int64 lower, Smp::Int64 upper,
                   Smp::Uuid uuid, const std::type_info &type);
    void *At(size_t index, void *(*cast)(Smp::IObject *)) const;

private:
    smp_holder *holder = nullptr;
    mutable struct Casts *casts = nullptr;
};

template <class T, class Base> class Holder : public Base, public Members {
public:
    Holder(Smp::String8 name, Smp::String8 description, Smp::Int64 lower, Smp::Int64 upper, Smp::Uuid type) {
        constexpr bool reference = std::is_base_of_v<Smp::IReference, Base>;
        Attach(this, Add(reference, name, description, lower, upper, type, typeid(T)), true);
    }

    /// A component as a T. Beyond the last, it throws NotReferenced or NotContained.
    T *at(size_t index) const {
        return static_cast<T *>(At(index, [](Smp::IObject *object) -> void * { return dynamic_cast<T *>(object); }));
    }

    struct Iterator {
        const Holder *holder;
        size_t index;
        T *operator*() const { return holder->at(index); }
        void operator++() { index++; }
        bool operator!=(const Iterator &end) const { return index < end.index && !smp_thrown(); }
    };
    Iterator begin() const { return {this, 0}; }
    Iterator end() const { return {this, size()}; }
};

} // namespace detail

/// A reference and a container whose components are of the interface or the class T.
template <class T = Smp::IComponent> using Reference = detail::Holder<T, Smp::SMPW_HOSTED(Reference)>;
template <class T = Smp::IComponent> using Container = detail::Holder<T, Smp::SMPW_HOSTED(Container)>;

/// An event source whose events carry a T, or nothing.
template <class T = void> class EventSource : public Smp::SMPW_HOSTED(EventSource) {
    friend class Component;
    smp_source *source = nullptr;

public:
    /// Notifies each sink in turn. Their sender is this source, whichever is given.
    template <class V = T> void Emit(const std::enable_if_t<!std::is_void_v<V>, V> &value) {
        detail::Leave([&] { smp_emit(source, &value); });
    }
    template <class V = T> void Emit(const Smp::IObject *, const std::enable_if_t<!std::is_void_v<V>, V> &value) {
        Emit(value);
    }
    template <class V = T, class = std::enable_if_t<std::is_void_v<V>>> void Emit(const Smp::IObject * = nullptr) {
        detail::Leave([&] { smp_emit(source, nullptr); });
    }
};

/// What models and services share. Features are added in the constructor or in Publish, and go with the component.
class Component : public AnyComponent {
public:
    /// Only a factory makes a component. The simulator knows its name, description and parent by then.
    Component();
    Component(Smp::String8, Smp::String8, Smp::IObject *, Smp::ISimulator * = nullptr) : Component() {}

    /// The steps of the life cycle, for a model to override. An override need not call them. In the standard's form
    /// they throw InvalidComponentState when a model calls them out of turn.
    virtual void Publish(Smp::IPublication *receiver);
    virtual void Configure(Smp::Services::ILogger *logger, Smp::Services::ILinkRegistry *linkRegistry);
    virtual void Connect(Smp::ISimulator *simulator);
    virtual void Disconnect();

    Smp::ISimulator *GetSimulator() const { return Simulator(); }

protected:
    /// Publishes a member as a field: a primitive, an array of them, or a `char` array as a string. `flags` are those
    /// of smp.h, such as SMP_OUTPUT.
    template <class T>
    void AddField(Smp::String8 name, Smp::String8 description, T &member, unsigned flags = 0, Smp::String8 unit = "") {
        using Item = std::remove_extent_t<T>;
        static_assert(std::is_arithmetic_v<Item>, "give the UUID of the member's type after the member");
        constexpr bool text = std::is_array_v<T> && std::is_same_v<Item, char>;
        smp_member field = {name,        text ? &smp_string8 : detail::FindType<Item>(name, {}),
                            0,           sizeof member,
                            description, unit,
                            flags,       text ? 0 : uint32_t(std::extent_v<T>)};
        smp_add_field(&field, &member);
        detail::Check();
    }
    /// Likewise, for a member of a registered type.
    template <class T>
    void AddField(Smp::String8 name, Smp::String8 description, T &member, Smp::Uuid type, unsigned flags = 0,
                  Smp::String8 unit = "") {
        smp_member field = {name, detail::FindType<T>(name, type), 0, 0, description, unit, flags, 0};
        smp_add_field(&field, &member);
        detail::Check();
    }

    /// An entry point that calls `execute()`.
    template <class F> Smp::IEntryPoint *AddEntryPoint(Smp::String8 name, Smp::String8 description, F execute) {
        return detail::Attached(new Smp::SMPW_HOSTED(EntryPoint),
                                smp_add_entry_point(name, description, Call<F>, detail::Keep(execute)));
    }
    /// One of your own class, which stays yours.
    void AddEntryPoint(Smp::IEntryPoint *entryPoint);

    /// An event sink that calls `notify(value)` or `notify(sender, value)`; without a T, there is no value.
    template <class T = void, class F>
    Smp::IEventSink *AddEventSink(Smp::String8 name, Smp::String8 description, F notify, Smp::Uuid type = {}) {
        auto deliver = [](void *kept, const void *value) {
            detail::Guard([&] { Deliver<T>(*static_cast<F *>(kept), value); });
        };
        smp_object sink = smp_add_sink(name, description, ArgumentType<T>(name, type), deliver, detail::Keep(notify));
        return detail::Attached(new Smp::SMPW_HOSTED(EventSink), sink);
    }
    /// One of your own class, which stays yours.
    void AddEventSink(Smp::IEventSink *eventSink);

    template <class T = void>
    EventSource<T> *AddEventSource(Smp::String8 name, Smp::String8 description, Smp::Uuid type = {}) {
        auto *made = new EventSource<T>;
        made->source = smp_add_source(name, description, ArgumentType<T>(name, type));
        return detail::Attached(made, detail::SourceHandle(made->source));
    }

    /// An `upper` of -1 is no limit. Components must implement `type`, or else T if that has been registered.
    template <class T = Smp::IComponent>
    Reference<T> *AddReference(Smp::String8 name, Smp::String8 description, Smp::Int64 lower = 0, Smp::Int64 upper = -1,
                               Smp::Uuid type = {}) {
        return new Reference<T>(name, description, lower, upper, type);
    }
    template <class T = Smp::IComponent>
    Container<T> *AddContainer(Smp::String8 name, Smp::String8 description, Smp::Int64 lower = 0, Smp::Int64 upper = -1,
                               Smp::Uuid type = {}) {
        return new Container<T>(name, description, lower, upper, type);
    }

    /// A failure whose state is `failed`. `changed()` runs when another has failed or unfailed it.
    Smp::IFailure *AddFailure(Smp::String8 name, Smp::String8 description, Smp::Bool &failed) {
        return MakeFailure(name, description, failed, nullptr, nullptr);
    }
    template <class F>
    Smp::IFailure *AddFailure(Smp::String8 name, Smp::String8 description, Smp::Bool &failed, F changed) {
        return MakeFailure(name, description, failed, Call<F>, detail::Keep(changed));
    }

private:
    template <class F> static void Call(void *kept) { detail::Guard(*static_cast<F *>(kept)); }
    template <class T, class F> static void Deliver(F &call, [[maybe_unused]] const void *value) {
        if constexpr (std::is_void_v<T>) {
            if constexpr (std::is_invocable_v<F &>)
                call();
            else
                call(ObjectOf(smp_sender()));
        } else if constexpr (std::is_invocable_v<F &, const T &>)
            call(*static_cast<const T *>(value));
        else
            call(ObjectOf(smp_sender()), *static_cast<const T *>(value));
    }
    template <class T> static smp_type *ArgumentType(Smp::String8 name, Smp::Uuid type) {
        if constexpr (std::is_void_v<T>)
            return nullptr;
        else
            return detail::FindType<T>(name, type);
    }
    static Smp::IFailure *MakeFailure(Smp::String8 name, Smp::String8 description, Smp::Bool &failed,
                                      smp_method *changed, void *kept);
};

/// The base of a model (6.1.7.3).
class Model : public Component, public virtual Smp::SMPW_HOSTED(FallibleModel) {
public:
    using Component::Component;
};

/// The base of a service (6.1.7.4).
class Service : public Component, public virtual Smp::SMPW_HOSTED(Service) {
public:
    using Component::Component;
};

namespace detail {

struct Origin {
    Smp::String8 name, description;
    Smp::IComposite *parent;
};

/// What Factory does, whatever its class.
class AnyFactory : public Smp::SMPW_HOSTED(Factory) {
protected:
    AnyFactory(Smp::String8 typeName, Smp::String8 description, Smp::Uuid uuid, Uuids implements);
    /// What a constructor of the usual form is given.
    static Origin Describe();
    /// Runs the constructor. If that throws, the component is not destroyed again.
    static void Construct(void *self, void (*construct)(void *self));
    static void Destroy(void *self, void (*destroy)(void *self));
    static void Publish(Component *component);
    static void Configure(Component *component);
    static void Store(Smp::IPersist *component);
    static void Restore(Smp::IPersist *component);
    static void RemoveLinks(Smp::ILinkingComponent *component, smp_object target);
};

/// Whether T leaves a method as Component has it. The simulator then has nothing to call, and no outputs are pushed.
#define SMPW_KEEPS(Name)                                                                                               \
    template <class T, class = void> constexpr bool keeps##Name = false;                                               \
    template <class T>                                                                                                 \
    constexpr bool keeps##Name<T, std::enable_if_t<std::is_same_v<decltype(&T::Name), decltype(&Component::Name)>>> =  \
        true
SMPW_KEEPS(Configure);
SMPW_KEEPS(Connect);
SMPW_KEEPS(Disconnect);
#undef SMPW_KEEPS

/// What `smpw inspect` shows of a model whose UUID is given as text.
template <class T> constexpr smp_model Listing(Smp::String8 name, Smp::String8 uuid) {
    smp_model model = {};
    model.name = name;
    model.uuid = uuid;
    model.service = std::is_base_of_v<Smp::IService, T>;
    return model;
}
template <class T> constexpr smp_model Listing(Smp::String8, const Smp::Uuid &) { return {}; }

/// Registers a factory from a static constructor, which no exception may leave.
bool Register(Smp::IFactory *factory);

} // namespace detail

/// The factory of the model or the service T, for ISimulator::RegisterFactory. T has a default constructor, or one
/// that takes a name, a description, a parent and perhaps the simulator.
template <class T> class Factory : public detail::AnyFactory {
    static_assert(std::is_base_of_v<Component, T>, "derive the class from Smpw::Model or Smpw::Service");
    static_assert(alignof(T) <= 16, "a model can be aligned to at most 16 bytes");

    template <class I = Component> static I *As(void *self) { return static_cast<T *>(self); }

    static void Create(void *self) {
        using Smp::String8;
        constexpr bool three = std::is_constructible_v<T, String8, String8, Smp::IComposite *>;
        constexpr bool four = std::is_constructible_v<T, String8, String8, Smp::IComposite *, Smp::ISimulator *>;
        if constexpr (three || four) {
            detail::Origin origin = Describe();
            if constexpr (four)
                ::new (self) T(origin.name, origin.description, origin.parent, Simulator());
            else
                ::new (self) T(origin.name, origin.description, origin.parent);
        } else {
            ::new (self) T;
        }
    }

public:
    /// `implements` has the UUIDs of all its interfaces and base models.
    Factory(Smp::String8 typeName, Smp::String8 description, Smp::Uuid uuid, Uuids implements = {})
        : AnyFactory(typeName, description, uuid, implements) {
        detail::RegisterClass(typeid(T), uuid, nullptr);
        model.size = sizeof(T);
        model.service = std::is_base_of_v<Smp::IService, T>;
        model.create = [](void *self) { Construct(self, Create); };
        model.destroy = [](void *self) { Destroy(self, [](void *made) { As(made)->~Component(); }); };
        model.publish = [](void *self) { Publish(As(self)); };
        if constexpr (!detail::keepsConfigure<T>) model.configure = [](void *self) { Configure(As(self)); };
        if constexpr (!detail::keepsConnect<T>)
            model.connect = [](void *self) { detail::Guard([&] { As(self)->Connect(Simulator()); }); };
        if constexpr (!detail::keepsDisconnect<T>)
            model.disconnect = [](void *self) { detail::Guard([&] { As(self)->Disconnect(); }); };
        if constexpr (std::is_base_of_v<Smp::IPersist, T>) {
            model.store = [](void *self) { Store(As<Smp::IPersist>(self)); };
            model.restore = [](void *self) { Restore(As<Smp::IPersist>(self)); };
        }
        if constexpr (std::is_base_of_v<Smp::ILinkingComponent, T>)
            model.remove_links = [](void *self, smp_object target) {
                RemoveLinks(As<Smp::ILinkingComponent>(self), target);
            };
    }
};

#ifdef SMPW_SMP
/// Says which interfaces and base models the model of this UUID has, where it has a factory of its own class. Other
/// packages can then refer to it by them.
bool Implements(Smp::Uuid model, Uuids bases);
#define SMPW_IMPLEMENTS(model, ...)                                                                                    \
    [[maybe_unused]] static const bool SMPW_JOIN(smpwImplements, __COUNTER__) = ::Smpw::Implements(model, {__VA_ARGS__})
#endif

} // namespace Smpw

/// Adds a model or a service to the package. Give its qualified name; the UUIDs of all its interfaces and base models
/// may follow. A package may instead define the standard's `Initialise` and `Finalise` (Table 6-8).
#define SMPW_MODEL(Class, ...) SMPW_MODEL_NAMED(Class, #Class, __VA_ARGS__)
/// Likewise, under another name than that of its class.
#define SMPW_MODEL_NAMED(Class, name, uuid, description, ...)                                                          \
    SMPW_LIST_MODEL(__COUNTER__, Class, name, uuid);                                                                   \
    [[maybe_unused]] static const bool SMPW_JOIN(smpwModel, __COUNTER__) =                                             \
        ::Smpw::detail::Register(new ::Smpw::Factory<Class>(name, description, ::Smp::Uuid(uuid), {__VA_ARGS__}))
/// The SDK's own.
#define SMPW_LIST_MODEL(number, Class, name, uuid)                                                                     \
    static const smp_model SMPW_JOIN(smpwListing, number) = ::Smpw::detail::Listing<Class>(name, uuid);                \
    SMP_LIST_MODEL(SMPW_JOIN(smpwListed, number), SMPW_JOIN(smpwListing, number))
