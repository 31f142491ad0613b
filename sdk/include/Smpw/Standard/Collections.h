// Objects (5.2.1) and collections (5.2.2).
#pragma once

#include <Smpw/Standard/Exceptions.h>

namespace Smp {

class IObject {
public:
    virtual ~IObject() noexcept = default;
    virtual String8 GetName() const = 0;
    virtual String8 GetDescription() const = 0;
    virtual IObject *GetParent() const = 0;
#if SMPW_HAS_CHILDREN
    virtual IObject *GetChild(String8 name) const = 0;
#else
    IObject() = default;
    IObject(const IObject &) = delete;
    IObject &operator=(const IObject &) = delete;
#endif
};

template <class T> class ICollection;

/// A place in a collection.
template <class T> class CollectionIterator final {
    using Self = CollectionIterator;
    const ICollection<T> *all;
    size_t place;

public:
    using iterator_category = std::random_access_iterator_tag;
    using value_type = T *;
    using difference_type = std::ptrdiff_t;
    using pointer = value_type *;
    using reference = value_type &;

    CollectionIterator(const ICollection<T> &collection, size_t index) noexcept : all(&collection), place(index) {}

    const ICollection<T> *getCollection() const noexcept { return all; }
    size_t getIndex() const noexcept { return place; }
    T *operator*() const { return all->at(place); }
    T *operator[](difference_type steps) const { return *(*this + steps); }

    Self operator+(difference_type steps) const noexcept { return {*all, place + steps}; }
    Self operator-(difference_type steps) const noexcept { return {*all, place - steps}; }
    difference_type operator-(const Self &other) const noexcept { return difference_type(place - other.place); }
    Self &operator+=(difference_type steps) noexcept { return *this = *this + steps; }
    Self &operator-=(difference_type steps) noexcept { return *this = *this - steps; }
    Self &operator++() noexcept { return *this += 1; }
    Self &operator--() noexcept { return *this -= 1; }
    Self operator++(int) noexcept { return {*all, place++}; }
    Self operator--(int) noexcept { return {*all, place--}; }

    Bool operator==(const Self &other) const noexcept { return all == other.all && place == other.place; }
    Bool operator!=(const Self &other) const noexcept { return !(*this == other); }
    Bool operator<(const Self &other) const noexcept { return all == other.all && place < other.place; }
    Bool operator>(const Self &other) const noexcept { return other < *this; }
    Bool operator<=(const Self &other) const noexcept { return *this < other || *this == other; }
    Bool operator>=(const Self &other) const noexcept { return other <= *this; }
};

#if SMPW_HAS_CHILDREN
class ICollectionBase {
public:
    virtual ~ICollectionBase() noexcept = default;
};

template <class T> class ICollection : public virtual ICollectionBase {
public:
    virtual Bool empty() const = 0;
#else
template <class T> class ICollection : public virtual IObject {
public:
#endif
    using const_iterator = CollectionIterator<T>;
    using iterator = const_iterator;

    /// Null if there is no such item.
    virtual T *at(String8 name) const = 0;
    virtual T *at(size_t index) const = 0;
    virtual size_t size() const = 0;
    virtual const_iterator begin() const = 0;
    virtual const_iterator end() const = 0;
};

#define SMPW_COLLECTION(Name)                                                                                          \
    class I##Name;                                                                                                     \
    using Name##Collection = ICollection<I##Name>;
// clang-format off
SMPW_COLLECTION(Component) SMPW_COLLECTION(Container) SMPW_COLLECTION(EntryPoint) SMPW_COLLECTION(EventSink)
SMPW_COLLECTION(EventSource) SMPW_COLLECTION(Factory) SMPW_COLLECTION(Failure) SMPW_COLLECTION(Field)
SMPW_COLLECTION(Model) SMPW_COLLECTION(Operation) SMPW_COLLECTION(Parameter) SMPW_COLLECTION(Property)
SMPW_COLLECTION(Reference) SMPW_COLLECTION(Service)
// clang-format on
#undef SMPW_COLLECTION

} // namespace Smp
