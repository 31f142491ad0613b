// What the parts of the C++ layer share.
#pragma once

#include <Smpw/Model.h>

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "../runtime.h"

namespace Smpw {

using namespace Smp;

/// Text for an import, for the length of the expression.
struct Text {
    wit_string_t text;
    Text(String8 from) : text(smp_text(from)) {}
    operator wit_string_t *() { return &text; }
};

/// A UUID for an import.
struct Id {
    wit_types_uuid_t uuid;
    Id(const Uuid &from) : uuid{from.High(), from.Low()} {}
    operator wit_types_uuid_t *() { return &uuid; }
};

inline std::string StringOf(const wit_string_t &text) { return {reinterpret_cast<char *>(text.ptr), text.len}; }
inline String8 OrEmpty(String8 text) { return text ? text : ""; }
inline PrimitiveTypeKind PrimitiveOf(const smp_type *type) {
    return PrimitiveTypeKind(type && type->known.primitive != SMP_COMPOUND ? type->known.primitive + 1 : 0);
}
/// With spaces between them, as smp.h takes them.
std::string TextOf(Uuids uuids);

/// The handle of an argument. It throws for null, and for an object that the simulator does not know.
smp_object HandleOf(const IObject *object);

template <class T> T *As(smp_object handle) { return dynamic_cast<T *>(ObjectOf(handle)); }

struct AnyList {
    virtual ~AnyList() = default;
    std::vector<smp_object> handles;
};

template <class T> struct List : AnyList, ICollection<T> {
    std::vector<T *> objects;

    const ICollection<T> *Show() {
        this->items = objects.data();
        this->count = objects.size();
        return this;
    }
};

/// What is known of an object, so that the pointers that its getters return stay valid.
struct Notes {
    std::unique_ptr<std::string> name, description;
    Uuid uuid;
    std::map<int, std::unique_ptr<AnyList>> lists;

    static Notes &Of(const IObject *object);

    /// Makes a collection of a list from the simulator, and frees that.
    template <class T, class Handles>
    static const ICollection<T> *Collect(const IObject *owner, int which, Handles from) {
        std::unique_ptr<AnyList> &kept = Of(owner).lists[which];
        if (!kept) kept.reset(new List<T>);
        auto &list = static_cast<List<T> &>(*kept);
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

template <class T> const ICollection<T> *Children(const IObject *parent, uint8_t kind) {
    wit_objects_list_object_t children = {};
    SMP_ASK(objects_get_children, parent->smpHandle, kind, &children);
    return Notes::Collect<T>(parent, kind, children);
}

smp_object Child(smp_object parent, String8 name, uint8_t kind);
ViewKind ViewOf(const IObject *feature);

// Each makes the object for a handle of its kind.
IObject *MakeField(smp_object handle);
IObject *MakeService(smp_object handle);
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

AnySimple FromWit(const wit_types_any_simple_t &value);
/// It borrows the text, and throws for a value without a type.
wit_types_any_simple_t ToWit(const AnySimple &value);

/// Hands a call of an operation that was published through IPublication to the running model's Invoke.
void ServeRequest(const smp_operation &operation, void *const *values);
/// The receiver of a model's Publish, and the end of that.
IPublication *TheReceiver();
void FinishPublishing();

} // namespace Smpw
