// Which handle an own object has, the jobs that wait, and noticing that an object is deleted.
#include "mirror.h"

using namespace Smpw;
using namespace Smpw::Own;

namespace {

struct Binding {
    smp_object handle;
    Mirror *owner;
    /// An object inside another is deleted unnoticed. One of another class at its address is then told by this.
    const std::type_info *type;
};

struct Tables {
    std::unordered_map<const IObject *, Binding> bindings;
    std::unordered_map<smp_object, Mirror *> mirrors;
    std::unordered_map<const void *, Watcher *> watchers;
};

Tables &TheTables() {
    static auto &tables = *new Tables;
    return tables;
}

/// How many watched addresses have each hash, so that most deletions need no search.
uint32_t watchedByHash[4096];
uint32_t &WatchedLike(const void *memory) { return watchedByHash[SMP_KEY(memory) * 2654435761u >> 20]; }

/// Takes a component out of the simulator that is in no container of a model's own class.
void Remove(smp_object component, smp_object parent) {
    if (!Exists(component) || SMP_LEAVE(simulator_delete_instance, component)) return;
    if (!smp_catch("CannotDelete")) return CHECK();
    for (IContainer *container : ItemsOf(As<IComposite>(parent)->GetContainers()))
        if (SMP_LEAVE(collections_delete_component, HandleOf(container), component) || !smp_catch("NotContained"))
            return CHECK();
}

} // namespace

// The standard's interfaces have no place where a destructor would tell the simulator, so it is told from here. A
// package with an `operator delete` of its own loses this: a deletion is then noticed by its container's count.
__attribute__((weak)) void operator delete(void *memory) noexcept {
    if (WatchedLike(memory) > 0) {
        auto found = TheTables().watchers.find(memory);
        if (found != TheTables().watchers.end()) {
            Watcher *watcher = found->second;
            watcher->Unwatch();
            if (watcher->Deleted(memory)) return;
        }
    }
    free(memory);
}

__attribute__((weak)) void operator delete(void *memory, size_t) noexcept { operator delete(memory); }

void Watcher::Watch(const IObject *object) {
    Unwatch();
    const void *whole = dynamic_cast<const void *>(object);
    // A component that is its own entry point has a watcher already.
    if (!TheTables().watchers.emplace(whole, this).second) return;
    watched = whole;
    WatchedLike(whole)++;
}

void Watcher::Unwatch() {
    const void *whole = std::exchange(watched, nullptr);
    if (!whole) return;
    WatchedLike(whole)--;
    TheTables().watchers.erase(whole);
}

bool detail::unsettled = false;

Job::~Job() {
    if (!posted) return;
    Job *before = nullptr;
    for (Job *job = first; job != this; job = job->next) before = job;
    (before ? before->next : first) = next;
    if (last == this) last = before;
}

void detail::Settle() noexcept {
    // A destructor that the simulator runs finds its parent's container half way through a change.
    if (excused) return;
    // A job may settle too, and then does those after it.
    while (Job *job = Job::first) {
        Job::first = std::exchange(job->next, nullptr);
        if (!Job::first) Job::last = nullptr;
        job->posted = false;
        smp_object subject = job->subject;
        try {
            job->Do();
        } catch (...) {
            LogCaught(subject, "a change did not take effect");
        }
    }
    unsettled = false;
}

bool Own::Exists(smp_object object) {
    uint8_t kind;
    if (wit_objects_get_kind(object, &kind, &smp_error)) return true;
    wit_types_exception_free(&smp_error);
    return false;
}

void Own::LogCaught(smp_object subject, const std::string &what) noexcept {
    detail::MakePending();
    const smp_exception *caught = smp_catch(nullptr);
    std::string message = what + ": " + caught->message + " (" + caught->name + ")";
    smp_log_as(Exists(subject) ? subject : SMP_SIMULATOR, SMP_ERROR, message.c_str());
}

std::string Own::Sanitised(String8 name) {
    std::string valid = std::string(OrEmpty(name)).substr(0, 200);
    for (char &c : valid)
        if (!isascii(c) || !isalnum(c)) c = '_';
    return isalpha(valid[0]) ? valid : "Unnamed" + valid;
}

Mirror::Mirror() {
    subject = handle;
    TheTables().mirrors[handle] = this;
}

Mirror::~Mirror() {
    Forget();
    TheTables().mirrors.erase(handle);
    free(memory);
}

void Mirror::Take(IComponent *made) {
    component = made;
    Bind(made, handle);
    Watch(made);
}

void Mirror::Bind(IObject *object, smp_object feature) {
    // An object may be two things, such as a field and a failure. It then has the handle of the first.
    Objects()[feature] = object;
    bound.emplace(object, feature);
    bool isComponent = feature == handle;
    if (isComponent || Find(object) == SMP_NONE)
        TheTables().bindings[object] = {feature, this, isComponent ? nullptr : &typeid(*object)};
}

void Mirror::Unbind(const IObject *object) {
    auto [first, last] = bound.equal_range(object);
    for (auto binding = first; binding != last; ++binding) Objects().erase(binding->second);
    bound.erase(first, last);
    auto found = TheTables().bindings.find(object);
    if (found != TheTables().bindings.end() && found->second.owner == this) TheTables().bindings.erase(found);
}

void Mirror::Forget() {
    while (!bound.empty()) Unbind(bound.begin()->first);
}

void Mirror::Abandon() {
    Forget();
    TheTables().mirrors.erase(handle);
    for (auto &child : remains) child->Abandon();
}

bool Mirror::Deleted(void *block) {
    memory = block;
    Die();
    Post();
    return true;
}

void Mirror::Die() {
    deleted = true;
    Forget();
    for (const Holder *holder : holders)
        for (smp_object member : holder->container ? holder->Handles() : std::vector<smp_object>())
            if (Mirror *child = MirrorOf(member); child && !child->deleted) child->Die();
}

void Mirror::Do() {
    const Mirror *above = MirrorOf(parent);
    if (container && above && above->deleted) return;
    container ? container->Follow() : Remove(handle, parent);
}

Mirror *Own::MirrorOf(smp_object component) {
    auto found = TheTables().mirrors.find(component);
    return found == TheTables().mirrors.end() ? nullptr : found->second;
}

Mirror &Own::MirrorOf(smp_instance *instance) {
    if (Mirror *known = MirrorOf(instance->object)) return *known;
    Running running(instance);
    return *Owned<Mirror>();
}

std::vector<smp_object> Own::Mirrored() {
    std::vector<smp_object> all;
    for (const auto &[handle, mirror] : TheTables().mirrors) all.push_back(handle);
    std::sort(all.begin(), all.end());
    return all;
}

smp_object Own::BoundHandle(const IObject *object) {
    auto found = TheTables().bindings.find(object);
    return found == TheTables().bindings.end() ? SMP_NONE : found->second.handle;
}

smp_object Own::Find(const IObject *object) {
    auto found = TheTables().bindings.find(object);
    if (found == TheTables().bindings.end()) return BeingMade(object);
    const Binding &binding = found->second;
    return !binding.type || binding.type == &typeid(*object) ? binding.handle : SMP_NONE;
}

void Own::Bind(IObject *object, smp_object handle) {
    if (handle != SMP_NONE) MirrorOf(smp_running.instance).Bind(object, handle);
}

smp_object Own::Adopt(const IObject *constant) {
    if (smp_object known = Find(constant); known != SMP_NONE || excused) return known;
    auto *object = const_cast<IObject *>(constant);
    if (auto *component = dynamic_cast<IComponent *>(object)) return AdoptComponent(component);
    // A new component brings along all that its collections list.
    Mirror &owner = OwnerOf(object);
    if (smp_object listed = Find(object); listed != SMP_NONE) return listed;
    if (auto *entryPoint = dynamic_cast<IEntryPoint *>(object)) return PublishEntryPoint(owner, entryPoint, false);
    if (auto *sink = dynamic_cast<IEventSink *>(object)) return PublishSink(owner, sink, false);
    if (auto *field = dynamic_cast<IField *>(object))
        if (smp_object part = HandleOfPart(field); part != SMP_NONE) return part;
    smp_throw("InvalidObjectType",
              "the simulator does not know `%s`: it has not been published, or no collection of "
              "its component lists it",
              OrEmpty(object->GetName()));
    CHECK(.object = object);
    return SMP_NONE;
}
