// What the parts of the C++ layer share.
#pragma once

#include <Smpw/Model.h>

#include <algorithm>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <unordered_map>
#include <vector>

#include "../runtime.h"

namespace Smpw {

using namespace Smp;
using Kind = PrimitiveTypeKind;

#ifdef SMPW_SMP

/// What a call knows of its failure. Each class of exception takes from it what its getters tell.
struct Facts {
    /// What was refused or is missing, and the operation, the holder or the type that it was meant for.
    String8 name = "", owner = "";
    const IObject *object = nullptr, *source = nullptr;
    /// What was given, what there is or would have been right, and the limit.
    Int64 given = 0, actual = 0, limit = 0;
    AnySimple value = {};
    Kind expected = Kind::PTK_None;
    Uuid uuid = {};
};

/// Throws the pending exception, unless the running code is excused.
void ThrowPending(Facts (*gather)(const void *from), const void *from);
template <class F> void ThrowPending(const F &gather) {
    ThrowPending([](const void *from) { return (*static_cast<const F *>(from))(); }, &gather);
}
/// A destructor, and an Initialise that is repeated after a fault, ask for what has been done already. While this is
/// set, the simulator's refusals are dropped.
extern bool excused;

/// Sets that for a scope.
struct Excuse {
    bool outer = std::exchange(excused, true);
    ~Excuse() { excused = outer; }
};

/// Throws the pending exception, if there is one. Its arguments initialise Facts, and are evaluated only then.
#define CHECK(...) (smp_pending ? ::Smpw::ThrowPending([&] { return ::Smpw::Facts{__VA_ARGS__}; }) : void())

/// The simulator's own object behind an interface, or null.
template <class H, class I> H *Hosted(const I *object) { return dynamic_cast<H *>(const_cast<I *>(object)); }

#else

#define CHECK(...) void()

template <class H> H *Hosted(const H *object) { return const_cast<H *>(object); }

// clang-format off
#define SAME(Name) using Hosted##Name = I##Name;
SAME(Aggregate) SAME(ArrayField) SAME(Component) SAME(Composite) SAME(Container) SAME(DataflowField)
SAME(DynamicInvocation) SAME(EntryPoint) SAME(EntryPointPublisher) SAME(EventConsumer) SAME(EventProvider)
SAME(EventSink) SAME(EventSource) SAME(Factory) SAME(Failure) SAME(FallibleModel) SAME(Field) SAME(ForcibleField)
SAME(Holder) SAME(Object) SAME(Operation) SAME(Property) SAME(Publication) SAME(Reference) SAME(Request) SAME(Service)
SAME(SimpleArrayField) SAME(SimpleField) SAME(Simulator) SAME(StorageReader) SAME(StorageWriter) SAME(StructureField)
#undef SAME
#define SAME(Space, Name) using Hosted##Name = Space::I##Name;
SAME(Publication, ArrayType) SAME(Publication, ClassType) SAME(Publication, EnumerationType)
SAME(Publication, PublishOperation) SAME(Publication, StructureType) SAME(Publication, Type)
SAME(Publication, TypeRegistry) SAME(Services, EventManager) SAME(Services, LinkRegistry) SAME(Services, Logger)
SAME(Services, Resolver) SAME(Services, Scheduler) SAME(Services, TimeKeeper)
#undef SAME
// clang-format on

#endif

// The code of this layer goes on after a failure, as the pending form needs. In the standard's form these throw.
#define TRY(call, ...) ((call) || (CHECK(__VA_ARGS__), false))
#define THROW(...) (smp_throw(__VA_ARGS__), CHECK())
/// SMP_LEAVE, between two exchanges of what the models' own objects and the simulator have to tell each other.
#define LEAVE(...) (::Smpw::detail::Settled(), SMP_LEAVE(__VA_ARGS__) && (::Smpw::detail::Settled(), true))

/// Makes an instance the running one for a scope, so that features are added to it.
struct Running {
    smp_frame outer;
    explicit Running(smp_instance *instance) : outer(smp_enter(instance, instance ? instance->object : 0)) {}
    Running(const Running &) = delete;
    ~Running() { smp_running = outer; }
};

/// A T that goes with the running instance.
template <class T, class... A> T *Owned(A &&...arguments) {
    void *memory = smp_own(sizeof(T), [](void *kept) { static_cast<T *>(kept)->~T(); });
    return ::new (memory) T(std::forward<A>(arguments)...);
}

/// Text for an import, for the length of the expression.
struct Text {
    wit_string_t text;
    Text(String8 from) : text(smp_text(from)) {}
    operator wit_string_t *() { return &text; }
};

/// A UUID for an import.
struct Id {
    wit_types_uuid_t uuid;
    Id(const Uuid &from) : uuid{UInt64(from.Data1) << 32 | UInt64(from.Data2[0]) << 16 | from.Data2[1], from.Data2[2]} {
        for (UInt8 byte : from.Data3) uuid.low = uuid.low << 8 | byte;
    }
    operator wit_types_uuid_t *() { return &uuid; }
};

inline std::string StringOf(const wit_string_t &text) { return {reinterpret_cast<char *>(text.ptr), text.len}; }
inline String8 OrEmpty(String8 text) { return text ? text : ""; }
inline PrimitiveTypeKind PrimitiveOf(const smp_type *type) {
    return PrimitiveTypeKind(type && type->known.primitive != SMP_COMPOUND ? type->known.primitive + 1 : 0);
}
/// With spaces between them, as smp.h takes them.
std::string TextOf(Uuids uuids);

/// The handle of an object, or else of the nearest above it that has one. It tells the simulator of nothing.
smp_object NearestHandle(const IObject *object);
/// Makes `object`, which stays its owner's, the one that `handle` stands for.
void Bind(IObject *object, smp_object handle);
/// The objects that handles stand for.
std::unordered_map<smp_object, IObject *> &Objects();
/// The components of this sandbox.
std::unordered_map<smp_object, smp_instance *> &Instances();
/// Adds the running instance to those, until it goes.
void AddInstance();

/// The UUID that a model or an interface was registered with, or the nil UUID.
Uuid UuidOfClass(const std::type_info &type);

/// Whether the simulator takes this as a name (5.2.1a). If not, it leaves InvalidObjectName pending.
bool IsName(String8 name);

template <class T> T *As(smp_object handle) { return dynamic_cast<T *>(ObjectOf(handle)); }

struct AnyList {
    virtual ~AnyList() = default;
    std::vector<smp_object> handles;
};

template <class T> struct List : AnyList, ICollection<T> {
    std::vector<T *> objects;

    const ICollection<T> *Show() {
        SMPW_PENDING(this->items = objects.data(); this->count = objects.size();)
        return this;
    }

#ifdef SMPW_SMP
    void Remove(T *item) { objects.erase(std::remove(objects.begin(), objects.end(), item), objects.end()); }

    String8 GetName() const { return "Collection"; }
    String8 GetDescription() const { return ""; }
    IObject *GetParent() const { return nullptr; }
    size_t size() const { return objects.size(); }
    Bool empty() const { return objects.empty(); }
    CollectionIterator<T> begin() const { return {*this, 0}; }
    CollectionIterator<T> end() const { return {*this, objects.size()}; }
    T *at(size_t index) const { return index < objects.size() ? objects[index] : nullptr; }
    T *at(String8 name) const {
        for (T *item : objects)
            if (strcmp(item->GetName(), OrEmpty(name)) == 0) return item;
        return nullptr;
    }
#endif
};

/// What is known of an object, so that the pointers that its getters return stay valid.
struct Notes {
    std::unique_ptr<std::string> name, description;
    Uuid uuid;
    std::map<int, std::unique_ptr<AnyList>> lists;
#if SMPW_HAS_CHILDREN
    /// What AddChild was given, by name.
    std::map<std::string, std::pair<IObject *, const ICollectionBase *>> children;
#endif
    /// Hands the simulator a field that is still being published, which gives the object its handle.
    std::function<void()> introduce;

    static Notes &Of(const HostedObject *object);

    /// The owner's collection of this number. Those of its children are numbered by their kind.
    template <class T> static List<T> &ListOf(const HostedObject *owner, int which) {
        std::unique_ptr<AnyList> &kept = Of(owner).lists[which];
        if (!kept) kept.reset(new List<T>);
        return static_cast<List<T> &>(*kept);
    }

    /// Makes a collection of a list from the simulator, and frees that.
    template <class T, class Handles>
    static const ICollection<T> *Collect(const HostedObject *owner, int which, Handles from) {
        List<T> &list = ListOf<T>(owner, which);
        std::vector<smp_object> handles(from.ptr, from.ptr + from.len);
        if (from.len) free(from.ptr);
        if (handles != list.handles) {
            list.objects.clear();
            for (smp_object handle : handles)
                if (T *item = As<T>(handle)) list.objects.push_back(item);
            list.handles.swap(handles);
        }
        return list.Show();
    }
};

template <class T> const ICollection<T> *Children(const HostedObject *parent, uint8_t kind) {
    wit_objects_list_object_t children = {};
    TRY(SMP_ASK(objects_get_children, HandleOf(parent), kind, &children));
    return Notes::Collect<T>(parent, kind, children);
}

smp_object Child(smp_object parent, String8 name, uint8_t kind);
ViewKind ViewOf(const IObject *feature);

// Each makes the object for a handle of its kind.
HostedField *MakeField(smp_object handle);
HostedService *MakeService(smp_object handle);
/// An object for a field of this kind of type, whose items are simple or not.
HostedField *MakeField(smp_kind kind, bool simpleItems);
/// What a getter of a field returns when it throws, so that the model can go on to its end.
IField *NoField();

/// A type of this package, or one that the simulator knows, laid out as clause 6.1 maps it.
Publication::IType *TypeWithId(uint32_t id);
smp_type *LayoutOf(const Publication::IType *type);
/// Null, with an exception of this name, if there is no such type.
smp_type *LayoutOf(Uuid uuid, String8 feature, String8 exception);
smp_type *LayoutOf(PrimitiveTypeKind kind);
/// Runs what was given to OnInitialise, and hands all types of the package to the simulator.
void AddTypes();
void RegisterTypes();

inline unsigned FlagsOf(ViewKind view, Bool state, Bool input, Bool output) {
    return detail::FlagOf(view) | (state ? 0 : SMP_TRANSIENT) | (input ? SMP_INPUT : 0) | (output ? SMP_OUTPUT : 0);
}

String8 NameOf(Kind kind);
/// Whether they have the same type and the same value.
bool AreEqual(const AnySimple &one, const AnySimple &other);
/// The value of a primitive type that lies at an address.
AnySimple SimpleAt(Kind kind, const void *address);
AnySimple FromWit(const wit_types_any_simple_t &value);
/// It borrows the text, and throws for a value without a type.
wit_types_any_simple_t ToWit(const AnySimple &value);

/// Hands a call of an operation or an accessor to the running model's Invoke, or to an operation of its own class.
void ServeOperation(const smp_operation &operation, void *const *values, IOperation *own = nullptr);
void ServeAccessor(String8 property, smp_type *type, bool getter, void *value);

/// The receiver for the running instance's Publish. With `manual`, its outputs move only when they are pushed.
std::shared_ptr<IPublication> MakeReceiver(bool manual);
/// Hands the simulator all that a component has published piece by piece.
void FinishPublishing(smp_object component);
/// Its fields that the simulator has yet to be handed: the one at this path or null, and all of them.
IField *WaitingField(smp_object component, String8 fullName);
std::vector<IField *> WaitingFields(smp_object component);
/// Hands the simulator a component's operations as they stand.
void SendOperations(smp_object component);

#ifdef SMPW_SMP

// What the rest of the layer asks of standard/, which mirrors objects of the models' own classes.
namespace Own {

/// The handle of an object, or SMP_NONE. Find tells the simulator of nothing, and Adopt of whatever it must.
smp_object Find(const IObject *object);
smp_object Adopt(const IObject *object);
void Bind(IObject *object, smp_object handle);
/// The part of an own field that a handle stands for, or null.
IField *PartOf(smp_object field);

smp_object PublishField(IField *field);
void Unpublish(smp_object component);
void RegisterFactory(IFactory *factory);
IFactory *FactoryOf(Uuid uuid);
/// Takes over a component that is given to the simulator. With true, a repeated Initialise has given it, and it is put
/// by until the simulator makes it again.
bool PutBy(IComponent *component);
/// Tells the simulator of all components that the models have put into containers of their own.
void ShowTree();
bool HasLibrary(String8 path);

} // namespace Own

/// Publishes the operations of each registered interface that the running component has.
void ServeInterfaces(IComponent *component);

#endif

} // namespace Smpw
