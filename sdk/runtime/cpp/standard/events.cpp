// Entry points (5.2.7), event sinks and event sources (5.2.6) of a model's own class.
#include "mirror.h"

using namespace Smpw;
using namespace Smpw::Own;

struct Own::EntryPoint : Feature, Watcher {
    Mirror &owner;
    /// Null once it has been deleted.
    IEntryPoint *own = nullptr;
    const IObject *object = nullptr;
    smp_object handle = SMP_NONE;
    std::string name;

    EntryPoint(Mirror &owner, std::string name) : owner(owner), name(std::move(name)) {}

    /// A model may make an entry point for each event, so the next of this name takes the place.
    bool Deleted(void *) override {
        own = nullptr;
        owner.Unbind(object);
        owner.unlisted[name].vacant.push_back(this);
        return false;
    }

    HOT static void Execute(void *self) {
        auto &it = *static_cast<EntryPoint *>(self);
        it.owner.Call([&] {
            if (it.own) it.own->Execute();
        });
    }
};

namespace {

/// The emission of an own source that is under way.
struct Emission {
    smp_object source;
    IObject *sender;
} emission = {SMP_NONE, nullptr};

struct Sink : Feature {
    Mirror &owner;
    IEventSink *own;
    Kind kind;

    Sink(Mirror &owner, IEventSink *own) : owner(owner), own(own), kind(own->GetEventArgType()) {}

    static void Notify(void *self, const void *value) {
        auto &it = *static_cast<Sink *>(self);
        IObject *sender = emission.source == smp_sender() ? emission.sender : nullptr;
        it.owner.Call([&] { it.own->Notify(sender ? sender : ObjectOf(smp_sender()), SimpleAt(it.kind, value)); });
    }
};

/// Is subscribed to a model's own source, and emits the simulator's.
struct SourceTap : Tap<IEventSink>, Feature {
    Mirror &owner;
    Kind kind = Kind::PTK_None;
    smp_source *source = nullptr;

    explicit SourceTap(Mirror &owner) : owner(owner) {}
    PrimitiveTypeKind GetEventArgType() const override { return kind; }

    void Notify(IObject *sender, AnySimple argument) override {
        if (!source || !owner.IsAlive()) return;
        AnySimple::PrimitiveTypeValue value = argument.value;
        if (argument.type != kind && kind != Kind::PTK_None)
            detail::Convert(argument.type, &argument.value, kind, &value);
        detail::Settled();
        Emission outer = std::exchange(emission, {smp_source_object(source), sender});
        smp_emit(source, &value);
        emission = outer;
        CHECK();
        detail::Settled();
    }
};

smp_type *ArgumentType(Kind kind) { return kind == Kind::PTK_None ? nullptr : LayoutOf(kind); }

/// Adds a feature under its name. One that no collection lists need have no valid name or one of its own.
template <class Add> smp_object AddNamed(Mirror &owner, const IObject *feature, bool listed, Add add) {
    Running running(owner.instance);
    String8 name = OrEmpty(feature->GetName());
    smp_object handle = listed ? add(name) : SMP_NONE;
    while (!listed && handle == SMP_NONE) {
        unsigned count = ++owner.unlisted[name].count;
        handle = add((Sanitised(name) + (count > 1 ? "_" + std::to_string(count) : "")).c_str());
        if (smp_pending && !smp_catch("DuplicateName") && !smp_catch("InvalidObjectName")) break;
    }
    CHECK(.name = name);
    return handle;
}

} // namespace

smp_object Own::PublishEntryPoint(Mirror &owner, IEntryPoint *own, bool listed) {
    std::string name = OrEmpty(own->GetName());
    EntryPoint *entry = nullptr;
    if (auto earlier = owner.unlisted.find(name); earlier != owner.unlisted.end() && !earlier->second.vacant.empty()) {
        entry = earlier->second.vacant.back();
        earlier->second.vacant.pop_back();
    } else {
        entry = &owner.Add<EntryPoint>(owner, name);
        entry->handle = AddNamed(owner, own, listed, [&](String8 as) {
            return smp_add_entry_point(as, own->GetDescription(), EntryPoint::Execute, entry);
        });
    }
    entry->object = entry->own = own;
    entry->Watch(own);
    owner.Bind(own, entry->handle);
    return entry->handle;
}

smp_object Own::PublishSink(Mirror &owner, IEventSink *own, bool listed) {
    Sink &sink = owner.Add<Sink>(owner, own);
    smp_object handle = AddNamed(owner, own, listed, [&](String8 as) {
        return smp_add_sink(as, own->GetDescription(), ArgumentType(sink.kind), Sink::Notify, &sink);
    });
    owner.Bind(own, handle);
    return handle;
}

smp_object Own::PublishSource(Mirror &owner, IEventSource *own) {
    SourceTap &tap = owner.Add<SourceTap>(owner);
#if SMPW_HAS_MORE_QUERIES
    tap.kind = own->GetEventArgType();
    own->Subscribe(&tap);
#else
    // A source does not tell the type of its argument, but refuses a sink of any other (5.2.6.2b).
    for (;; tap.kind = Kind(int(tap.kind) + 1)) {
        try {
            own->Subscribe(&tap);
            break;
        } catch (const InvalidEventSink &) {
            if (tap.kind == Kind::PTK_String8) throw;
        }
    }
#endif
    Running running(owner.instance);
    smp_source *source = smp_add_source(own->GetName(), own->GetDescription(), ArgumentType(tap.kind));
    CHECK(.name = own->GetName());
    tap.source = source;
    owner.Bind(own, smp_source_object(source));
    return smp_source_object(source);
}
