// Containers (5.2.5.2) and references (5.2.4.2) of a model's own class. Both sides hold the members.
#include "mirror.h"

using namespace Smpw;
using namespace Smpw::Own;

namespace {

std::string PathOf(smp_object object) {
    wit_string_t path;
    if (!SMP_ASK(objects_get_path, object, &path)) return smp_catch(nullptr), "a component";
    std::string text = StringOf(path);
    wit_string_free(&path);
    return text;
}

std::vector<smp_object> MembersInSimulator(smp_object holder) {
    wit_collections_list_object_t list = {};
    TRY(SMP_ASK(collections_get_components, holder, &list));
    std::vector<smp_object> members(list.ptr, list.ptr + list.len);
    wit_collections_list_object_free(&list);
    return members;
}

/// How often each item is in a list, as a reference may hold a component twice.
template <class T> struct Counts {
    std::unordered_map<T, int> counts;
    explicit Counts(const std::vector<T> &items) {
        for (const T &item : items) counts[item]++;
    }
    /// Takes one away, and says whether there was one.
    bool Take(const T &item) {
        auto found = counts.find(item);
        return found != counts.end() && found->second > 0 && found->second--;
    }
};

} // namespace

Holder::Holder(Mirror &owner, IContainer *container, IReference *reference)
    : container(container), reference(reference), owner(owner) {
    IObject *own = container ? static_cast<IObject *>(container) : reference;
    Int64 lower = container ? container->GetLower() : reference->GetLower();
    Int64 upper = container ? container->GetUpper() : reference->GetUpper();
    Running running(owner.instance);
    smp_holder *holder = (container ? smp_add_container : smp_add_reference)(own->GetName(), own->GetDescription(),
                                                                             nullptr, lower, upper);
    CHECK(.name = own->GetName());
    smp_watch_holder(holder, [](void *self) { static_cast<Holder *>(self)->Post(); }, this);
    owner.Bind(own, subject = smp_holder_object(holder));
}

std::vector<smp_object> Holder::Handles() const {
    std::vector<smp_object> handles;
    for (const Member &member : members) handles.push_back(member.handle);
    return handles;
}

void Holder::Do() {
    Follow();
    if (!owner.connected) return;
    if (auto refusal = std::exchange(owner.refusal, std::nullopt)) throw *refusal;
}

void Holder::Follow() {
    // The simulator calls models while a member is added or deleted, and those may change this holder again.
    again = true;
    if (std::exchange(following, true)) return;
    struct Following {
        bool &flag;
        ~Following() { flag = false; }
    } untilItEnds{following};
    while (std::exchange(again, false) && owner.IsAlive() && Exists(subject)) Exchange();
}

void Holder::Exchange() {
    std::vector<IComponent *> models = ItemsOf(container ? container->GetComponents() : reference->GetComponents());
    std::vector<smp_object> simulators = MembersInSimulator(subject);
    Counts inModel(models);
    Counts inSimulator(simulators);
    std::vector<Member> lostByModel, lostBySimulator;
    held = 0;
    for (const Member &member : std::exchange(members, {})) {
        bool modelHas = inModel.Take(member.component);
        bool simulatorHas = inSimulator.Take(member.handle);
        if (member.component && !modelHas && simulatorHas)
            lostByModel.push_back(member);
        else if (member.handle != SMP_NONE && !simulatorHas && modelHas)
            lostBySimulator.push_back(member);
        else if (modelHas || simulatorHas)
            Keep(member);
    }
    // What is lost goes first, which frees its name and its place. At the lower bound it goes after what replaces it.
    std::vector<smp_object> atLowerBound;
    for (const Member &member : lostByModel)
        if (!RemoveFromSimulator(member.handle)) atLowerBound.push_back(member.handle);
    for (const Member &member : lostBySimulator) RemoveFromModel(member);
    for (smp_object handle : simulators) {
        if (!inSimulator.Take(handle)) continue;
        auto *component = As<IComponent>(handle);
        inModel.Take(component) ? Keep({component, handle}) : AddToModel(handle, component);
    }
    for (IComponent *component : models)
        if (inModel.Take(component)) AddToSimulator(component);
    for (smp_object handle : atLowerBound)
        if (!RemoveFromSimulator(handle)) Keep({nullptr, handle});
}

void Holder::Keep(Member member) {
    members.push_back(member);
    held += member.component != nullptr;
    if (Mirror *child = container && member.component ? MirrorOf(member.handle) : nullptr) child->container = this;
}

bool Holder::RemoveFromSimulator(smp_object member) {
    // Whether the model has deleted it or keeps it elsewhere, it is not for the mirror to delete.
    if (Mirror *child = container ? MirrorOf(member) : nullptr) {
        child->container = nullptr;
        child->owned = false;
    }
    if (container ? SMP_LEAVE(collections_delete_component, subject, member)
                  : SMP_LEAVE(collections_remove_component, subject, member))
        return true;
    const smp_exception *refused = smp_catch(nullptr);
    return strcmp(refused->name, container ? "CannotDelete" : "CannotRemove") != 0;
}

void Holder::RemoveFromModel(const Member &member) {
    // A component of this sandbox may be running. It stays until the simulator deletes its instance.
    if (container && Instances().count(member.handle) && MirrorOf(member.handle) && MirrorOf(member.handle)->component)
        return Keep(member);
    try {
        container ? container->DeleteComponent(member.component) : reference->RemoveComponent(member.component);
    } catch (...) {
        Keep({member.component, SMP_NONE});
        LogCaught(subject, "it keeps a component that the simulator has taken out");
    }
}

void Holder::AddToModel(smp_object member, IComponent *component) {
    try {
        container ? container->AddComponent(component) : reference->AddComponent(component);
        Keep({component, member});
    } catch (...) {
        Keep({nullptr, member});
        detail::MakePending();
        const smp_exception *refused = smp_catch(nullptr);
        std::string name = refused->name;
        std::string cause = refused->message;
        std::string message = PathOf(subject) + " cannot take " + PathOf(member) + ": " + cause;
        if (name == "InvalidObjectType" && !Instances().count(member))
            message +=
                "; that is in another sandbox, where only an interface with a proxy reaches it: give the package "
                "the interface's catalogue, or link both libraries into one package with one sandbox";
        if (!owner.refusal) owner.refusal.emplace(name.c_str(), "", message.c_str(), owner.component);
    }
}

void Holder::AddToSimulator(IComponent *component) {
    try {
        bool isNew = !Hosted<HostedObject>(component) && Find(component) == SMP_NONE;
        smp_object handle = isNew && container ? AdoptComponent(component, owner.handle) : HandleOf(component);
        TRY(SMP_LEAVE(collections_add_component, subject, handle), .name = component->GetName(), .object = component);
        Keep({component, handle});
    } catch (...) {
        Keep({component, SMP_NONE});
        detail::MakePending();
        const smp_exception *refused = smp_catch(nullptr);
        if (!owner.refusal) owner.refusal.emplace(refused->name, "", refused->message, owner.component);
    }
}

void Holder::Delete(IComponent *component) {
    auto isIt = [&](const Member &member) { return member.component == component; };
    auto found = std::find_if(members.rbegin(), members.rend(), isIt);
    if (found == members.rend()) return;
    container->DeleteComponent(component);
    members.erase(std::next(found).base());
    held--;
}
