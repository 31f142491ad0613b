// A small component development kit, as a vendor of a native simulator would supply it. It knows only the standard's
// headers, of either issue.
#pragma once

#include <Smp/ICollection.h>
#include <Smp/IObject.h>
#include <Smp/InvalidComponentState.h>
#include <Smp/InvalidEventSink.h>
#include <Smp/InvalidObjectType.h>
#include <Smp/InvalidOperationName.h>
#if __has_include(<Smp/Version.h>)
#include <Smp/Version.h>
#endif

#include <algorithm>
#include <string>
#include <vector>

#if ECSS_SMP_VERSION >= 202503L
#define KIT_2025 1
#define KIT_CONST const
#else
#define KIT_2025 0
#define KIT_CONST
#endif

namespace kit {

using Kind = Smp::PrimitiveTypeKind;
using State = Smp::ComponentStateKind;

class Object : public virtual Smp::IObject {
public:
    Object(std::string name, Smp::IObject *parent) : name(std::move(name)), parent(parent) {}
    Smp::String8 GetName() const override { return name.c_str(); }
    Smp::String8 GetDescription() const override { return ""; }
    Smp::IObject *GetParent() const override { return parent; }
#if KIT_2025
    Smp::IObject *GetChild(Smp::String8) const override { return nullptr; }
#endif

private:
    std::string name;
    Smp::IObject *parent;
};

template <class T> struct Collection : Object, Smp::ICollection<T> {
    std::vector<T *> items;

    Collection() : Object("Items", nullptr) {}
    T *at(size_t index) const override { return index < items.size() ? items[index] : nullptr; }
    T *at(Smp::String8 name) const override {
        for (T *item : items)
            if (std::string(name) == item->GetName()) return item;
        return nullptr;
    }
    size_t size() const override { return items.size(); }
#if KIT_2025
    Smp::Bool empty() const override { return items.empty(); }
#endif
    Smp::CollectionIterator<T> begin() const override { return {*this, 0}; }
    Smp::CollectionIterator<T> end() const override { return {*this, items.size()}; }
    void Remove(const T *item) { items.erase(std::remove(items.begin(), items.end(), item), items.end()); }
};

class Error : public virtual Smp::Exception {
public:
    Error(std::string name, std::string message, const Smp::IObject *sender)
        : name(std::move(name)), message(std::move(message)), sender(sender) {}
    const char *what() const noexcept override { return message.c_str(); }
    Smp::String8 GetName() const noexcept override { return name.c_str(); }
    Smp::String8 GetDescription() const noexcept override { return ""; }
    Smp::String8 GetMessage() const noexcept override { return message.c_str(); }
    const Smp::IObject *GetSender() const noexcept override { return sender; }

private:
    std::string name, message;
    const Smp::IObject *sender;
};

struct WrongType : Error, Smp::InvalidObjectType {
    const Smp::IObject *object;
    WrongType(const Smp::IObject *sender, const Smp::IObject *object)
        : Error("InvalidObjectType", "it is of another class", sender), object(object) {}
    const Smp::IObject *GetInvalidObject() const noexcept override { return object; }
};

struct WrongSink : Error, Smp::InvalidEventSink {
    explicit WrongSink(const Smp::IObject *sender) : Error("InvalidEventSink", "its argument differs", sender) {}
    const Smp::IEventSource *GetEventSource() const noexcept override { return nullptr; }
    const Smp::IEventSink *GetEventSink() const noexcept override { return nullptr; }
};

} // namespace kit
