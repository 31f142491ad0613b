// Fields (5.2.11) and failures (5.2.10) of a model's own class.
//
// Setting such a field runs the model's code, which may call the simulator. The simulator allows no call while it
// writes, so what it writes waits as a job. A tap that is connected to each output tells it when the model pushes.
#include "mirror.h"

using namespace Smpw;
using namespace Smpw::Own;

bool Own::restoring = false;

namespace {

// A string keeps a few bytes within itself, which spares a simple field three lines of the cache.
using Bytes = std::string;
using OutputField = SMPW_OUTPUT_FIELD;

void Pack(const smp_type *type, const AnySimple &value, void *out) {
    if (type->known.form == SMP_DOUBLE && value.type == Kind::PTK_Float64 && !__builtin_isnan(value.value.float64Value))
        return smp_move(out, &value.value, sizeof(Float64));
    AnySimple::PrimitiveTypeValue same = value.value;
    if (value.type != PrimitiveOf(type)) detail::Convert(value.type, &value.value, PrimitiveOf(type), &same);
    const void *address = type->kind == SMP_STRING ? static_cast<const void *>(OrEmpty(same.string8Value)) : &same;
    smp_read(type, address, 0, static_cast<uint8_t *>(out), type->known.packed);
}

AnySimple Unpack(const smp_type *type, const char *packed) {
    AnySimple value(PrimitiveOf(type));
    if (type->kind == SMP_STRING)
        value.SetValue(Kind::PTK_String8, std::string(packed, strnlen(packed, type->count)).c_str());
    else
        smp_move(&value.value, packed, type->known.packed);
    return value;
}

/// The registered type of a field, or else one of its shape.
smp_type *TypeOf(const IField *field) {
    const Publication::IType *own = field->GetType();
    smp_type *type = own ? LayoutOf(TypeRegistry()->GetType(own->GetUuid())) : nullptr;
    if (auto *simple = dynamic_cast<const ISimpleField *>(field); simple && !type)
        type = LayoutOf(simple->GetPrimitiveTypeKind());
    if (type == &smp_string8) {
        // Every field has a fixed size.
        smp_member text = {.type = type, .size = 1024 + 1};
        return smp_type_of_member(&text);
    }
    if (type) return type;
    if (auto *array = dynamic_cast<const ISimpleArrayField *>(field))
        return smp_array_of(LayoutOf(array->GetValue(0).type), array->GetSize());
    if (auto *array = dynamic_cast<const IArrayField *>(field))
        return smp_array_of(TypeOf(array->GetItem(0)), array->GetSize());
    auto *structure = dynamic_cast<const IStructureField *>(field);
    auto &members = *new std::vector<smp_member>;
    for (const IField *part : ItemsOf(structure ? structure->GetFields() : nullptr))
        members.push_back({.name = strdup(part->GetName()),
                           .type = TypeOf(part),
                           .flags = FlagsOf(part->GetView(), part->IsState(), part->IsInput(), part->IsOutput())});
    return new smp_type{.kind = SMP_STRUCTURE, .size = 1, .count = uint32_t(members.size()), .members = members.data()};
}

template <class I> I *Shaped(IField *field, const IField *whole) {
    if (auto *shaped = dynamic_cast<I *>(field)) return shaped;
    THROW("InvalidFieldType", "the parts of field `%s` are not those of its type", whole->GetName());
    return nullptr;
}

bool IsSimpleArray(IField *field, const smp_type *type) {
    return type->kind == SMP_ARRAY && type->item->kind < SMP_ARRAY && dynamic_cast<ISimpleArrayField *>(field);
}

/// Calls `visit(part, type, offset)` for each item or member of a field, in the order that they are packed in.
template <class F> void EachPart(IField *field, const smp_type *type, uint32_t offset, F &&visit) {
    if (type->kind == SMP_ARRAY) {
        const auto *array = Shaped<IArrayField>(field, field);
        for (uint32_t n = 0; n < type->count; n++)
            visit(Shaped<IField>(array->GetItem(n), field), type->item, offset + n * type->item->known.packed);
        return;
    }
    if (type->item) EachPart(field, type->item, offset, visit);
    offset += type->item ? type->item->known.packed : 0;
    const auto *structure = Shaped<IStructureField>(field, field);
    for (uint32_t n = 0; n < type->count; offset += type->known.members[n++]->known.packed)
        visit(Shaped<IField>(structure->GetField(type->members[n].name), field), type->known.members[n], offset);
}

/// A simple field, or all items of a simple array.
struct Run {
    ISimpleField *simple;
    ISimpleArrayField *array;
    const smp_type *type;
    uint32_t offset, count;

    AnySimple Get(uint32_t n) const { return simple ? simple->GetValue() : array->GetValue(n); }
    void Set(uint32_t n, const char *packed) const {
        simple ? simple->SetValue(Unpack(type, packed)) : array->SetValue(n, Unpack(type, packed));
    }
};

class OwnField final : public Kept, public Job, smp_keeper {
public:
    OwnField(Mirror &owner, IField *own) : smp_keeper{Read, Write, nullptr}, owner(owner), own(own) {}
    smp_object Publish();
    /// A tap has been given a value. `input` says whether that field is an input too.
    void Pushed(const smp_type *type, uint32_t offset, const AnySimple &value, bool input);

    void Store(IStorageWriter *writer) override {
        if (own->IsState()) own->Store(writer);
    }
    void Restore(IStorageReader *reader) override;

    Mirror &owner;

private:
    /// The push of an array or a structure whose last part has not come.
    struct LatePush : Job {
        OwnField &field;
        bool due = false;
        explicit LatePush(OwnField &field) : field(field) {}
        void Do() override {
            if (due) field.Push();
        }
    };

    static void Read(smp_keeper *keeper, uint32_t offset, uint8_t *out, uint32_t size);
    static void Write(smp_keeper *keeper, uint32_t offset, const uint8_t *data, uint32_t size);
    void Do() override;
    void Push();
    void AddRuns(IField *part, const smp_type *type, uint32_t offset);
    void TapOutputs(IField *part, const smp_type *type, uint32_t offset);
    bool IsSimple() const { return only.simple; }
    bool IsUsable() const { return !withdrawn && owner.IsAlive(); }

    /// Calls `visit(run, n, offset)` for each simple value from `start` up to `end`.
    template <class F> void EachValue(uint32_t start, uint32_t end, F visit) const {
        if (IsSimple()) return visit(only, 0, 0);
        auto before = [](uint32_t offset, const Run &run) { return offset < run.offset; };
        auto run = runs.size() > 1 ? std::upper_bound(runs.begin(), runs.end(), start, before) - 1 : runs.begin();
        for (; run != runs.end() && run->offset < end; ++run) {
            uint32_t size = run->type->known.packed;
            uint32_t n = start > run->offset ? (start - run->offset) / size : 0;
            for (; n < run->count && run->offset + n * size < end; n++) visit(*run, n, run->offset + n * size);
        }
    }

    IField *own;
    std::vector<Run> runs;
    /// The one run of a simple field.
    Run only = {};
    /// What the simulator has written; a 1 where each value of it that waits starts; and where those start and end.
    Bytes written, waits;
    uint32_t firstWaiting = UINT32_MAX, endOfWaiting = 0;
    /// Where the value starts that is being set.
    uint32_t setting = UINT32_MAX;
    /// What the model has last pushed, if it has outputs.
    Bytes pushed;
    LatePush latePush{*this};
};

template <class I> struct FieldTap : Tap<I>, Feature {
    OwnField &field;
    const Publication::IType *ownType;
    const smp_type *type;
    uint32_t offset;
    bool input;

    FieldTap(OwnField &field, const IField *own, const smp_type *type, uint32_t offset)
        : field(field), ownType(own->GetType()), type(type), offset(offset), input(own->IsInput()) {}
    const Publication::IType *GetType() const override { return ownType; }
    ViewKind GetView() const override { return ViewKind::VK_None; }
    Bool IsState() const override { return false; }
    Bool IsInput() const override { return true; }
    Bool IsOutput() const override { return false; }
    void Store(IStorageWriter *) override {}
    void Restore(IStorageReader *) override {}
};

struct SimpleTap final : FieldTap<ISimpleField> {
    using FieldTap::FieldTap;
    PrimitiveTypeKind GetPrimitiveTypeKind() const override { return PrimitiveOf(type); }
    AnySimple GetValue() const override { return AnySimple(PrimitiveOf(type)); }
    void SetValue(AnySimple value) override { field.Pushed(type, offset, value, input); }
};

// The issues differ in which of its methods override.
#pragma clang diagnostic ignored "-Winconsistent-missing-override"
struct SimpleArrayTap final : FieldTap<ISimpleArrayField> {
    using FieldTap::FieldTap;
    UInt64 GetSize() const override { return type->count; }
    AnySimple GetValue(UInt64) const override { return AnySimple(PrimitiveOf(type->item)); }
    void SetValue(UInt64 index, AnySimple value) override {
        if (index < type->count) field.Pushed(type->item, offset + index * type->item->known.packed, value, input);
    }
    void GetValues(UInt64 length, AnySimple *values, UInt64) const { std::fill_n(values, length, GetValue(0)); }
    void SetValues(UInt64 length, AnySimple *values, UInt64 start) {
        for (UInt64 n = 0; n < length; n++) SetValue(start + n, values[n]);
    }
    void GetValues(UInt64 length, AnySimple *values) const { GetValues(length, values, 0); }
    void SetValues(UInt64 length, AnySimple *values) { SetValues(length, values, 0); }
};

struct ArrayTap final : FieldTap<IArrayField> {
    using FieldTap::FieldTap;
    List<IField> parts;
    UInt64 GetSize() const override { return parts.size(); }
    IField *GetItem(UInt64 index) const override { return parts.at(size_t(index)); }
};

struct StructureTap final : FieldTap<IStructureField> {
    using FieldTap::FieldTap;
    List<IField> parts;
    std::vector<std::string> names;
    const FieldCollection *GetFields() const override { return &parts; }
    IField *GetField(String8 name) const override {
        return parts.at(size_t(std::find(names.begin(), names.end(), OrEmpty(name)) - names.begin()));
    }
};

/// An input of the same shape as a part of a field.
IField *MakeTap(OwnField &field, IField *part, const smp_type *type, uint32_t offset) {
    Mirror &owner = field.owner;
    if (type->kind < SMP_ARRAY) return &owner.Add<SimpleTap>(field, part, type, offset);
    if (IsSimpleArray(part, type)) return &owner.Add<SimpleArrayTap>(field, part, type, offset);
    std::vector<IField *> taps;
    std::vector<std::string> names;
    EachPart(part, type, offset, [&](IField *inner, const smp_type *itsType, uint32_t itsOffset) {
        taps.push_back(MakeTap(field, inner, itsType, itsOffset));
        if (type->kind != SMP_ARRAY) names.push_back(inner->GetName());
    });
    if (type->kind == SMP_ARRAY) {
        auto &array = owner.Add<ArrayTap>(field, part, type, offset);
        array.parts.objects = taps;
        return &array;
    }
    auto &structure = owner.Add<StructureTap>(field, part, type, offset);
    structure.parts.objects = taps;
    structure.names = names;
    return &structure;
}

void OwnField::AddRuns(IField *part, const smp_type *type, uint32_t offset) {
    if (type->known.packed == 0) return;
    if (type->kind < SMP_ARRAY) return runs.push_back({Shaped<ISimpleField>(part, own), nullptr, type, offset, 1});
    if (IsSimpleArray(part, type))
        return runs.push_back({nullptr, Shaped<ISimpleArrayField>(part, own), type->item, offset, type->count});
    EachPart(part, type, offset, [this](auto... inner) { AddRuns(inner...); });
}

void OwnField::TapOutputs(IField *part, const smp_type *type, uint32_t offset) {
    if (auto *output = part->IsOutput() ? dynamic_cast<OutputField *>(part) : nullptr)
        output->Connect(MakeTap(*this, part, type, offset));
    else if (type->kind >= SMP_ARRAY && !IsSimpleArray(part, type))
        EachPart(part, type, offset, [this](auto... inner) { TapOutputs(inner...); });
}

smp_object OwnField::Publish() {
    smp_type *type = TypeOf(own);
    TRY(smp_register_type(type));
    AddRuns(own, type, 0);
    if (runs.size() == 1) only = runs.front();
    smp_member member = {.name = own->GetName(),
                         .type = type,
                         .description = own->GetDescription(),
                         .flags = FlagsOf(own->GetView(), own->IsState(), own->IsInput(), own->IsOutput())};
    subject = smp_add_kept_field(&member, this);
    CHECK(.name = member.name, .given = Int64(As<IComponent>(owner.handle)->GetState()));
    // It is read once now, so that the types which its GetValue looks up are at hand when the simulator reads it.
    Bytes value(type->known.packed, 0);
    Read(this, 0, reinterpret_cast<uint8_t *>(value.data()), value.size());
    if (!own->IsOutput() && !type->known.has_output) return subject;
    pushed = std::move(value);
    // Connecting pushes the first value, for which there is no link yet.
    bool outer = std::exchange(restoring, true);
    try {
        TapOutputs(own, type, 0);
    } catch (...) {
        LogCaught(subject, "links will not get what the model pushes");
    }
    restoring = outer;
    return subject;
}

void OwnField::Read(smp_keeper *keeper, uint32_t offset, uint8_t *out, uint32_t size) {
    auto &it = static_cast<OwnField &>(*keeper);
    memset(out, 0, size);
    if (it.withdrawn || it.owner.deleted) return;
    it.EachValue(offset, offset + size, [&](const Run &run, uint32_t n, uint32_t at) {
        if (!it.waits.empty() && it.waits[at])
            return (void)memcpy(out + at - offset, &it.written[at], run.type->known.packed);
        try {
            Pack(run.type, run.Get(n), out + at - offset);
        } catch (...) {
            // Nobody can be told here. The value reads as zeros.
        }
    });
}

HOT void OwnField::Write(smp_keeper *keeper, uint32_t offset, const uint8_t *data, uint32_t size) {
    auto &it = static_cast<OwnField &>(*keeper);
    if (it.written.size() < offset + size) {
        const Run &last = it.runs.back();
        it.written.resize(last.offset + last.count * last.type->known.packed);
        it.waits.resize(it.written.size());
    }
    smp_move(it.written.data() + offset, data, size);
    if (it.IsSimple())
        it.waits[0] = 1;
    else
        memset(it.waits.data() + offset, 1, size);
    if (!it.pushed.empty()) smp_move(it.pushed.data() + offset, data, size);
    it.firstWaiting = std::min(it.firstWaiting, offset);
    it.endOfWaiting = std::max(it.endOfWaiting, offset + size);
    it.Post();
}

HOT void OwnField::Do() {
    uint32_t start = std::exchange(firstWaiting, UINT32_MAX);
    uint32_t end = std::exchange(endOfWaiting, 0);
    if (start >= end) return;
    EachValue(start, end, [&](const Run &run, uint32_t n, uint32_t at) {
        if (!std::exchange(waits[at], 0) || !IsUsable()) return;
        uint32_t outer = std::exchange(setting, at);
        try {
            run.Set(n, &written[at]);
        } catch (...) {
            LogCaught(subject, "the model has refused a value");
        }
        setting = outer;
    });
}

void OwnField::Restore(IStorageReader *reader) {
    if (own->IsState()) own->Restore(reader);
    // Where that has brought the value back, SetValue and what it sets off are left out.
    Bytes current;
    if (firstWaiting < endOfWaiting)
        EachValue(firstWaiting, endOfWaiting, [&](const Run &run, uint32_t n, uint32_t at) {
            current.resize(run.type->known.packed);
            Pack(run.type, run.Get(n), current.data());
            if (memcmp(current.data(), &written[at], current.size()) == 0) waits[at] = 0;
        });
    Do();
}

HOT void OwnField::Pushed(const smp_type *type, uint32_t offset, const AnySimple &value, bool input) {
    Pack(type, value, &pushed[offset]);
    // The simulator has pushed what it has set an output to.
    if (restoring || (offset == setting && !input)) return;
    if (offset + type->known.packed == pushed.size()) return Push();
    latePush.due = true;
    latePush.Post();
}

void OwnField::Push() {
    latePush.due = false;
    if (!IsUsable()) return;
    smp_push_kept(this, reinterpret_cast<const uint8_t *>(pushed.data()));
    detail::Settled();
}

class OwnFailure final : public Kept, public Job, public smp_keeper {
public:
    OwnFailure(Mirror &owner, IFailure *own) : smp_keeper{Read, Write, nullptr}, owner(owner), own(own) {}

    void Store(IStorageWriter *writer) override { own->Store(writer); }
    void Restore(IStorageReader *reader) override {
        own->Restore(reader);
        Do();
    }

    /// The simulator calls this right after it has failed or unfailed it.
    static void Changed(void *keeper) {
        auto &it = static_cast<OwnFailure &>(*static_cast<smp_keeper *>(keeper));
        it.owner.Call([] {});
    }

private:
    static void Read(smp_keeper *keeper, uint32_t, uint8_t *out, uint32_t) {
        auto &it = static_cast<OwnFailure &>(*keeper);
        try {
            *out = it.wanted ? *it.wanted : !it.withdrawn && !it.owner.deleted && it.own->IsFailed();
        } catch (...) {
            *out = 0;
        }
    }

    static void Write(smp_keeper *keeper, uint32_t, const uint8_t *data, uint32_t) {
        auto &it = static_cast<OwnFailure &>(*keeper);
        it.wanted = *data != 0;
        it.Post();
    }

    void Do() override {
        std::optional<bool> failed = std::exchange(wanted, std::nullopt);
        if (failed && !withdrawn && owner.IsAlive() && *failed != own->IsFailed())
            *failed ? own->Fail() : own->Unfail();
    }

    Mirror &owner;
    IFailure *own;
    std::optional<bool> wanted;
};

} // namespace

smp_object Own::PublishField(IField *field) {
    Mirror &owner = MirrorOf(smp_running.instance);
    auto &kept = owner.Add<OwnField>(owner, field);
    smp_object handle = kept.Publish();
    kept.object = field;
    owner.kept.push_back(&kept);
    owner.Bind(field, handle);
    return handle;
}

void Own::PublishFailure(Mirror &owner, IFailure *failure) {
    if (std::count(owner.failures.begin(), owner.failures.end(), failure)) return;
    owner.failures.push_back(failure);
    auto &kept = owner.Add<OwnFailure>(owner, failure);
    Running running(owner.instance);
    // One object may be a field and a failure. The simulator has two, which cannot share the name.
    std::string name = OrEmpty(failure->GetName());
    if (Child(owner.handle, name.c_str(), WIT_OBJECTS_OBJECT_KIND_FIELD) != SMP_NONE) name += "_failure";
    kept.subject = smp_add_kept_failure(name.c_str(), failure->GetDescription(), &kept, OwnFailure::Changed);
    CHECK(.name = name.c_str());
    kept.object = failure;
    owner.kept.push_back(&kept);
    owner.Bind(failure, kept.subject);
}

void Own::Unpublish(smp_object component) {
    Mirror *owner = MirrorOf(component);
    if (!owner) return;
    for (Kept *kept : std::exchange(owner->kept, {})) {
        kept->withdrawn = true;
        owner->Unbind(kept->object);
    }
    owner->failures.clear();
}

smp_object Own::HandleOfPart(const IField *part) {
    const auto *whole = dynamic_cast<const IField *>(part->GetParent());
    if (!whole) return SMP_NONE;
    const auto *array = dynamic_cast<const IArrayField *>(whole);
    if (!array) return Child(HandleOf(whole), part->GetName(), WIT_OBJECTS_OBJECT_KIND_FIELD);
    smp_object item = SMP_NONE;
    for (UInt64 n = 0; n < array->GetSize() && item == SMP_NONE; n++)
        if (array->GetItem(n) == part) TRY(SMP_ASK(fields_get_item, HandleOf(whole), n, &item));
    return item;
}

IField *Own::PartOf(smp_object field) {
    HostedObject about;
    about.smpHandle = field;
    IObject *whole = about.GetParent();
    if (!whole || Hosted<HostedObject>(whole)) return nullptr;
    if (auto *structure = dynamic_cast<IStructureField *>(whole)) return structure->GetField(about.GetName());
    auto *array = dynamic_cast<IArrayField *>(whole);
    // The simulator ends an item's name with its index.
    String8 index = array ? strrchr(about.GetName(), '[') : nullptr;
    return index ? array->GetItem(strtoull(index + 1, nullptr, 10)) : nullptr;
}
