// The kit's base of models and services, and their features.
#pragma once

#include "objects.h"

#include <Smp/IAggregate.h>
#include <Smp/IDynamicInvocation.h>
#include <Smp/IEntryPointPublisher.h>
#include <Smp/IEventConsumer.h>
#include <Smp/IEventProvider.h>
#include <Smp/IFactory.h>
#include <Smp/IFallibleModel.h>
#include <Smp/ILinkingComponent.h>
#include <Smp/IPublication.h>
#include <Smp/IRequest.h>
#include <Smp/ISimpleArrayField.h>
#include <Smp/ISimpleField.h>
#include <Smp/ISimulator.h>

#include <functional>

namespace kit {

class Component : public Object,
                  public virtual Smp::IComposite,
                  public virtual Smp::IAggregate,
                  public virtual Smp::IEntryPointPublisher,
                  public virtual Smp::IEventConsumer,
                  public virtual Smp::IEventProvider,
                  public virtual Smp::IDynamicInvocation,
                  public virtual Smp::ILinkingComponent {
public:
    Component(Smp::String8 name, Smp::IObject *parent, Smp::Uuid uuid) : Object(name, parent), uuid(uuid) {}
    ~Component() override {
        if (receiver) receiver->Unpublish();
    }

    const Smp::Uuid &GetUuid() const override { return uuid; }
    State GetState() const override { return state; }
    void Publish(Smp::IPublication *to) override {
        Step(State::CSK_Created, State::CSK_Publishing);
        receiver = to;
    }
    void Configure(Smp::Services::ILogger *, Smp::Services::ILinkRegistry *) override {
        Step(State::CSK_Publishing, State::CSK_Configured);
    }
    void Connect(Smp::ISimulator *to) override {
        Step(State::CSK_Configured, State::CSK_Connected);
        simulator = to;
    }
    void Disconnect() override { Step(State::CSK_Connected, State::CSK_Disconnected); }

    void RemoveLinks(const Smp::IComponent *target) override {
        for (Smp::IReference *reference : references)
            if (reference->GetComponent(target->GetName()) == target)
                reference->RemoveComponent(const_cast<Smp::IComponent *>(target));
    }

    Smp::IField *GetField(Smp::String8 name) const override { return receiver->GetField(name); }
    const Smp::FieldCollection *GetFields() const override { return receiver->GetFields(); }
    const Smp::PropertyCollection *GetProperties() const override { return receiver->GetProperties(); }
    const Smp::OperationCollection *GetOperations() const override { return receiver->GetOperations(); }
    void Invoke(Smp::IRequest *) override { throw Error("InvalidOperationName", "it serves no request", this); }

#define KIT_LIST(Name, member)                                                                                         \
    Collection<Smp::I##Name> member;                                                                                   \
    const Smp::Name##Collection *Get##Name##s() const override { return &member; }                                     \
    Smp::I##Name *Get##Name(Smp::String8 name) const override { return member.at(name); }
    KIT_LIST(Container, containers)
    KIT_LIST(Reference, references)
    KIT_LIST(EntryPoint, entryPoints)
    KIT_LIST(EventSink, sinks)
    KIT_LIST(EventSource, sources)

#if KIT_2025
    Smp::IProperty *GetProperty(Smp::String8 name) const override { return receiver->GetProperty(name); }
    Smp::IOperation *GetOperation(Smp::String8 name) const override { return receiver->GetOperation(name); }
    Smp::AnySimple GetSimpleValue(Smp::String8 name) const override {
        return Field<Smp::ISimpleField>(name).GetValue();
    }
    void SetSimpleValue(Smp::String8 name, Smp::AnySimple value) override {
        Field<Smp::ISimpleField>(name).SetValue(value);
    }
    void GetSimpleArrayValue(Smp::String8 name, Smp::UInt64 length, Smp::AnySimple *values,
                             Smp::UInt64 start) const override {
        Field<Smp::ISimpleArrayField>(name).GetValues(length, values, start);
    }
    void SetSimpleArrayValue(Smp::String8 name, Smp::UInt64 length, Smp::AnySimple *values,
                             Smp::UInt64 start) override {
        Field<Smp::ISimpleArrayField>(name).SetValues(length, values, start);
    }
    Smp::Bool AddChild(Smp::IObject *, const Smp::ICollectionBase *) override { return false; }
    Smp::Bool RemoveChild(Smp::IObject *, const Smp::ICollectionBase *) override { return false; }
    Smp::IObject *IsChildInCollection(Smp::String8, const Smp::ICollectionBase *) const override { return nullptr; }
#else
    Smp::IRequest *CreateRequest(Smp::String8 name) override { return receiver->CreateRequest(name); }
    void DeleteRequest(Smp::IRequest *request) override { receiver->DeleteRequest(request); }
#endif

    template <class I> I &Field(Smp::String8 name) const { return dynamic_cast<I &>(*GetField(name)); }

protected:
    Smp::IPublication *receiver = nullptr;
    Smp::ISimulator *simulator = nullptr;

private:
    void Step(State from, State to) {
        if (state != from) throw Error("InvalidComponentState", "the step is out of turn", this);
        state = to;
    }

    Smp::Uuid uuid;
    State state = State::CSK_Created;
};

class Model : public Component, public virtual Smp::IFallibleModel {
public:
    using Component::Component;
    KIT_LIST(Failure, failures)
    Smp::Bool IsFailed() const override {
        return std::any_of(failures.items.begin(), failures.items.end(), [](auto *it) { return it->IsFailed(); });
    }
};

/// What a request asks for, in the spelling of 2020.
inline std::string NameOf(const Smp::IRequest *request) {
#if KIT_2025
    const char *prefixes[] = {"", "get_", "set_"};
    return prefixes[int(request->GetType())] + std::string(request->GetName());
#else
    return request->GetOperationName();
#endif
}

template <class T> struct Factory : Object, virtual Smp::IFactory {
    std::string typeName;
    explicit Factory(const std::string &name) : Object(name, nullptr), typeName("native::" + name) {}
    Smp::Uuid GetUuid() const override { return T::uuid; }
    Smp::String8 GetTypeName() const override { return typeName.c_str(); }
    Smp::IComponent *CreateInstance(Smp::String8 name, Smp::String8, Smp::IComposite *parent) override {
        return new T(name, parent);
    }
    void DeleteInstance(Smp::IComponent *instance) override { delete instance; }
};

/// An entry point that no publisher lists.
struct Task : Object, virtual Smp::IEntryPoint {
    std::function<void()> run;
    Task(Smp::String8 name, Smp::IObject *parent, std::function<void()> run) : Object(name, parent), run(run) {}
    void Execute() const override { std::function<void()>{run}(); }
};

struct EntryPoint : Task {
    EntryPoint(Smp::String8 name, Component *parent, std::function<void()> run) : Task(name, parent, run) {
        parent->entryPoints.items.push_back(this);
    }
};

struct Sink : Object, virtual Smp::IEventSink {
    Kind kind;
    std::function<void(Smp::IObject *, Smp::AnySimple)> run;
    Sink(Smp::String8 name, Component *parent, Kind kind, decltype(run) run)
        : Object(name, parent), kind(kind), run(run) {
        parent->sinks.items.push_back(this);
    }
    Kind GetEventArgType() const override { return kind; }
    void Notify(Smp::IObject *sender, Smp::AnySimple argument) override { run(sender, argument); }
};

struct Source : Object, virtual Smp::IEventSource {
    Kind kind;
    Collection<Smp::IEventSink> sinks;
    Source(Smp::String8 name, Component *parent, Kind kind) : Object(name, parent), kind(kind) {
        parent->sources.items.push_back(this);
    }
    void Subscribe(Smp::IEventSink *sink) override {
        if (sink->GetEventArgType() != kind) throw WrongSink(this);
        sinks.items.push_back(sink);
    }
    void Unsubscribe(Smp::IEventSink *sink) override { sinks.Remove(sink); }
#if KIT_2025
    Kind GetEventArgType() const override { return kind; }
    const Smp::EventSinkCollection *GetEventSinks() const override { return &sinks; }
#endif
    void Emit(const Smp::AnySimple &argument) {
        for (Smp::IEventSink *sink : sinks) sink->Notify(GetParent(), argument);
    }
};

/// Holds components that are a T, behind the interface I.
template <class T, class I> struct Holder : Object, virtual I {
    Collection<Smp::IComponent> members;
    using Object::Object;
    const Smp::ComponentCollection *GetComponents() const override { return &members; }
    Smp::IComponent *GetComponent(Smp::String8 name) const override { return members.at(name); }
    Smp::Int64 GetCount() const override { return members.size(); }
    Smp::Int64 GetLower() const override { return 0; }
    Smp::Int64 GetUpper() const override { return -1; }
    void AddComponent(Smp::IComponent *component) override {
        if (!dynamic_cast<T *>(component)) throw WrongType(this, component);
        members.items.push_back(component);
    }
    T *operator[](size_t index) const { return dynamic_cast<T *>(members.items.at(index)); }
};

template <class T> struct Reference : Holder<T, Smp::IReference> {
    Reference(Smp::String8 name, Component *parent) : Holder<T, Smp::IReference>(name, parent) {
        parent->references.items.push_back(this);
    }
    void RemoveComponent(Smp::IComponent *component) override { this->members.Remove(component); }
};

template <class T> struct Container : Holder<T, Smp::IContainer> {
    Container(Smp::String8 name, Component *parent) : Holder<T, Smp::IContainer>(name, parent) {
        parent->containers.items.push_back(this);
    }
    ~Container() override {
        for (Smp::IComponent *member : this->members.items) delete member;
    }
    void DeleteComponent(Smp::IComponent *component) override {
        if (component->GetState() == State::CSK_Connected) component->Disconnect();
        delete component;
        this->members.Remove(component);
    }
};

} // namespace kit
