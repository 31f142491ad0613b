// dynamic_cast, which reaches across sandboxes through the proxies of interfaces.
#include "layer.h"

using namespace Smpw;

extern "C" void *__real___dynamic_cast(const void *from, const std::type_info *has, const std::type_info *wanted,
                                       ptrdiff_t hint);

namespace {

struct Class {
    Uuid uuid;
    void *(*makeProxy)(smp_object);
    /// Null for a component that does not implement it.
    std::unordered_map<smp_object, void *> proxies;
};

struct Registered {
    std::unordered_map<const std::type_info *, Class> classes;
    /// In the order of their registration, which is that of the operations that they publish.
    std::vector<void (*)(IComponent *)> servers;
};

Registered &TheRegistered() {
    static auto &all = *new Registered;
    return all;
}

Class *ClassOf(const std::type_info &type) {
    auto found = TheRegistered().classes.find(&type);
    return found == TheRegistered().classes.end() ? nullptr : &found->second;
}

/// The C++ library's cast, which searches the bases each time, behind a cache. The table of virtual methods stands for
/// the whole object's class and the place in it, so with the two types it decides the result.
inline void *Cast(const void *from, const std::type_info *has, const std::type_info *wanted, ptrdiff_t hint = -1) {
    struct Known {
        const void *table;
        const std::type_info *has, *wanted;
        ptrdiff_t offset;
    };
    constexpr ptrdiff_t failed = PTRDIFF_MIN;
    static Known cache[1024];
    const void *table = *static_cast<const void *const *>(from);
    Known &known = cache[(SMP_KEY(table) * 31 + SMP_KEY(wanted)) * 2654435761u >> 22];
    char *start = static_cast<char *>(const_cast<void *>(from));
    if (known.table != table || known.wanted != wanted || known.has != has) {
        auto *found = static_cast<char *>(__real___dynamic_cast(from, has, wanted, hint));
        known = {table, has, wanted, found ? found - start : failed};
    }
    return known.offset == failed ? nullptr : start + known.offset;
}

void *ProxyOf(Class &interface, smp_object component) {
    auto [proxy, added] = interface.proxies.try_emplace(component);
    if (!added) return proxy->second;
    bool implements = false;
    if (wit_objects_implements(component, Id(interface.uuid), &implements, &smp_error))
        return implements ? proxy->second = interface.makeProxy(component) : nullptr;
    // A cast cannot throw. A confined model is refused this answer about a component that it may be given later.
    wit_types_exception_free(&smp_error);
    interface.proxies.erase(proxy);
    return nullptr;
}

/// A cast of one of the simulator's objects to a class of the package. `plain` is what C++ makes of it.
__attribute__((noinline)) void *CastHosted(const HostedObject *object, const std::type_info *wanted, void *plain) {
    smp_object handle = object->smpHandle;
    if (plain && handle == smp_this()) return plain;
    Class *known = ClassOf(*wanted);
    if (known && known->makeProxy && Cast(object, &typeid(HostedObject), &typeid(IComponent)))
        if (void *proxy = ProxyOf(*known, handle)) return proxy;
    auto local = Instances().find(handle);
    if (local == Instances().end()) return plain;
    void *direct = plain ? plain : Cast(ObjectOf(handle), &typeid(IObject), wanted);
    if (direct) smp_share(local->second);
    return direct;
}

} // namespace

// The linker's --wrap sends every dynamic_cast here. One to a registered interface gives a proxy, in whichever sandbox
// the component is. One to another class of the package gives the component itself, if it is in this sandbox. For an
// object of a model's own making, it is the plain cast.
extern "C" void *__wrap___dynamic_cast(const void *from, const std::type_info *has, const std::type_info *wanted,
                                       ptrdiff_t hint) {
    const std::type_info *root = &typeid(HostedObject);
    void *plain = Cast(from, has, wanted, hint);
    auto *object = static_cast<const HostedObject *>(has == root ? from : Cast(from, has, root));
    if (!object || object->smpHandle == SMP_NONE) return plain;
    // Mangled names, of the namespace Smp and of std.
    if (strncmp(wanted->name(), "N3Smp", 5) == 0 || strncmp(wanted->name(), "NSt", 3) == 0) return plain;
    return CastHosted(object, wanted, plain);
}

bool detail::RegisterClass(const std::type_info &type, Uuid uuid, void *(*proxy)(smp_object),
                           void (*serve)(IComponent *)) {
    bool added = TheRegistered().classes.emplace(&type, Class{uuid, proxy, {}}).second;
    if (added && serve) TheRegistered().servers.push_back(serve);
    return added;
}

Uuid Smpw::UuidOfClass(const std::type_info &type) {
    const Class *known = ClassOf(type);
    return known ? known->uuid : Uuid();
}

#ifdef SMPW_SMP
void Smpw::ServeInterfaces(IComponent *component) {
    for (auto serve : TheRegistered().servers) serve(component);
}
#endif
