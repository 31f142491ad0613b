// Objects of the models' own classes, and how the simulator is kept in step with them.
//
// A model for a native simulator implements the standard's interfaces itself. The simulator cannot hold its objects,
// so each gets a counterpart there: a mirror publishes what the component's collections show, hands the simulator's
// calls on, and tells each side what the other has changed. Some changes come when no code may run that reaches the
// simulator. They wait as jobs, which are done before control next passes between a model and the simulator.
#pragma once

#include "../layer.h"

#include <optional>

/// For what runs in every step. The layer is compiled for size, and a call is dear in WebAssembly.
#define HOT __attribute__((flatten))

namespace Smpw::Own {

/// Work that waits for detail::Settle. What it throws is logged.
class Job {
public:
    Job() = default;
    Job(const Job &) = delete;
    virtual ~Job();
    void Post() {
        if (std::exchange(posted, true)) return;
        (last ? last->next : first) = this;
        last = this;
        detail::unsettled = true;
    }

    /// Whose log it is.
    smp_object subject = SMP_SIMULATOR;

private:
    friend void detail::Settle() noexcept;
    virtual void Do() = 0;
    bool posted = false;
    /// The jobs that wait, in their order.
    static inline Job *first = nullptr, *last = nullptr;
    Job *next = nullptr;
};

/// Hears when an object that was made with `new` is deleted.
class Watcher {
public:
    virtual ~Watcher() { Unwatch(); }
    void Watch(const IObject *object);
    void Unwatch();
    /// Its destructor has run. With true, the watcher keeps the memory, and frees it later.
    virtual bool Deleted(void *memory) = 0;

private:
    const void *watched = nullptr;
};

struct Mirror;

/// A part of a mirror.
struct Feature {
    virtual ~Feature() = default;
};

/// A container or a reference.
class Holder : public Feature, public Job {
public:
    /// One of the two is null.
    Holder(Mirror &owner, IContainer *container, IReference *reference);
    /// Gives each side the members that the other has gained, and takes those that it has lost.
    void Follow();
    /// Whether the model has changed the number of its members.
    bool HasChanged() const { return size_t(container ? container->GetCount() : reference->GetCount()) != held; }
    /// Deletes a member that the simulator has deleted.
    void Delete(IComponent *component);
    std::vector<smp_object> Handles() const;

    IContainer *const container;
    IReference *const reference;

private:
    /// Where one side has refused a member of the other, its half is null or SMP_NONE.
    struct Member {
        IComponent *component;
        smp_object handle;
    };

    void Do() override;
    void Exchange();
    bool RemoveFromSimulator(smp_object member);
    void RemoveFromModel(const Member &member);
    void AddToModel(smp_object member, IComponent *component);
    void AddToSimulator(IComponent *component);
    void Keep(Member member);

    Mirror &owner;
    std::vector<Member> members;
    size_t held = 0;
    bool following = false, again = false;
};

/// A field or a failure whose value the model's own object has.
class Kept : public Feature {
public:
    virtual void Store(IStorageWriter *writer) = 0;
    virtual void Restore(IStorageReader *reader) = 0;
    const IObject *object = nullptr;
    /// The simulator no longer has it, and the model may delete it.
    bool withdrawn = false;
};

struct EntryPoint;

/// The counterpart of one component. One that was written for smpw has one only for features of its own classes.
struct Mirror final : Job, Watcher {
    /// It is for the running instance.
    Mirror();
    ~Mirror();

    /// Null once the simulator has deleted it.
    smp_instance *instance = smp_running.instance;
    const smp_object handle = smp_this();
    smp_object parent = SMP_NONE;
    IComponent *component = nullptr;
    /// Whether the model's code has deleted it. Its memory is kept while links may still write to it.
    bool deleted = false;
    void *memory = nullptr;
    /// Who deletes it when the simulator does: its parent's container, its factory, or with `owned` this mirror.
    Holder *container = nullptr;
    IFactory *factory = nullptr;
    bool owned = false;
    bool connected = false;

    std::shared_ptr<IPublication> receiver;
    std::vector<std::unique_ptr<Feature>> features;
    std::vector<Holder *> holders;
    std::vector<Kept *> kept;
    std::vector<const IFailure *> failures;
    /// The mirrors of children that go with this component's destructor, which may still use their features.
    std::vector<std::unique_ptr<Mirror>> remains;
    /// What its containers or references have refused while it was being built. Its next step throws it.
    std::optional<Smpw::Exception> refusal;

    /// Entry points that no publisher lists, by name: how many there are, and those whose objects have been deleted.
    struct Unlisted {
        unsigned count = 0;
        std::vector<EntryPoint *> vacant;
    };
    std::map<std::string, Unlisted> unlisted;

    bool IsAlive() const { return instance && !deleted; }
    template <class F, class... A> F &Add(A &&...arguments) {
        return static_cast<F &>(*features.emplace_back(new F(std::forward<A>(arguments)...)));
    }

    /// Makes it the counterpart of this component.
    void Take(IComponent *made);
    void Bind(IObject *object, smp_object feature);
    void Unbind(const IObject *object);
    /// Ends all its bindings, since other objects may get the same addresses.
    void Forget();
    /// Lets go of a component that outlives its counterpart, and of all below it.
    void Abandon();

    /// Runs code of the model for the simulator.
    template <class F> void Call(F &&run) noexcept {
        detail::Guard([&] {
            if (deleted) return;
            run();
            for (size_t n = 0; n < holders.size() && !deleted; n++)
                if (holders[n]->HasChanged()) holders[n]->Post();
        });
    }

private:
    bool Deleted(void *block) override;
    void Die();
    void Do() override;
    std::unordered_multimap<const IObject *, smp_object> bound;
};

Mirror *MirrorOf(smp_object component);
/// The mirror of a component of this sandbox, which is made if it has none.
Mirror &MirrorOf(smp_instance *instance);
/// The mirrors in the order in which they were made.
std::vector<smp_object> Mirrored();
/// The handle that an address was given. The object there may be gone.
smp_object BoundHandle(const IObject *object);
/// Whether the simulator still has an object.
bool Exists(smp_object object);
/// Logs the exception that is being handled as an error.
void LogCaught(smp_object subject, const std::string &what) noexcept;
/// The qualified name of a class, as far as it is no template.
std::string NameOfClass(const std::type_info &type);
/// A name with `_` for each character that a name cannot have.
std::string Sanitised(String8 name);

// components.cpp
/// The handle of the component whose factory is running, if this is that component.
smp_object BeingMade(const IObject *object);
/// `parent` stands in where the component names none.
smp_object AdoptComponent(IComponent *component, smp_object parent = SMP_SIMULATOR);
/// The mirror that gets a feature which no collection lists.
Mirror &OwnerOf(const IObject *feature);

// events.cpp. A feature that is `listed` keeps its name, and any other gets one that is free.
smp_object PublishEntryPoint(Mirror &owner, IEntryPoint *entryPoint, bool listed);
smp_object PublishSink(Mirror &owner, IEventSink *sink, bool listed);
smp_object PublishSource(Mirror &owner, IEventSource *source);

// fields.cpp
void PublishFailure(Mirror &owner, IFailure *failure);
/// The handle of a part of a published field, or SMP_NONE.
smp_object HandleOfPart(const IField *part);
/// While a breakpoint is restored, nothing is pushed.
extern bool restoring;

/// What the stand-ins for the simulator share, which are subscribed to sources and connected to outputs.
template <class I> struct Tap : I {
    String8 GetName() const { return "Simulator"; }
    String8 GetDescription() const { return "Stands for the links that the simulator holds."; }
    /// A model's library may register a link to this component, which never goes.
    IObject *GetParent() const { return Simulator()->GetEventManager(); }
    IObject *GetChild(String8) const { return nullptr; }
};

/// The items of a model's own collection, which may be null.
template <class T> std::vector<T *> ItemsOf(const ICollection<T> *collection) {
    std::vector<T *> items;
    for (size_t n = 0, size = collection ? collection->size() : 0; n < size; n++)
        if (T *item = collection->at(n)) items.push_back(item);
    return items;
}

} // namespace Smpw::Own
