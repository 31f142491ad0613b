// The kit's fields and failures. A field pushes each value that it is assigned.
#pragma once

#include "component.h"

#include <Smp/IStorageReader.h>
#include <Smp/IStorageWriter.h>
#include <Smp/IStructureField.h>
#include <Smp/Publication/IArrayType.h>
#if KIT_2025
#include <Smp/IOutputField.h>
#else
#include <Smp/IDataflowField.h>
#endif

namespace kit {

#if KIT_2025
using IOutput = Smp::IOutputField;
#else
using IOutput = Smp::IDataflowField;
#endif

enum Role { Plain, Input, Output };

/// It names no registered type, so the simulator goes by its shape.
class AnyField : public Object, public virtual IOutput {
public:
    AnyField(Smp::String8 name, Smp::IObject *parent, Role role) : Object(name, parent), role(role) {}
    const Smp::Publication::IType *GetType() const override { return type; }
    Smp::ViewKind GetView() const override { return Smp::ViewKind::VK_All; }
    Smp::Bool IsState() const override { return true; }
    Smp::Bool IsInput() const override { return role == Input; }
    Smp::Bool IsOutput() const override { return role == Output; }
    void Connect(Smp::IField *target) override {
        targets.items.push_back(target);
        Push();
    }
    void Push() override {
        for (Smp::IField *target : targets) PushTo(target);
    }
#if KIT_2025
    void Disconnect(Smp::IField *target) override { targets.Remove(target); }
    const Smp::FieldCollection *GetInputFields() const override { return &targets; }
    Smp::Bool IsAutomatic() const override { return true; }
#endif
    virtual void PushTo(Smp::IField *target) const = 0;

    const Smp::Publication::IType *type = nullptr;

private:
    Role role;
    Collection<Smp::IField> targets;
};

class Field : public AnyField, public virtual Smp::ISimpleField {
public:
    Field(Smp::String8 name, Smp::IObject *parent, Role role, Smp::AnySimple value)
        : AnyField(name, parent, role), value(value) {}
    Kind GetPrimitiveTypeKind() const override { return value.type; }
    Smp::AnySimple GetValue() const override { return value; }
    void SetValue(Smp::AnySimple given) override {
        if (onSet) onSet(given);
        value = given;
        Push();
    }
    void PushTo(Smp::IField *target) const override { dynamic_cast<Smp::ISimpleField &>(*target).SetValue(value); }
    // Text is left to the simulator, which has the field's value too.
    void Store(Smp::IStorageWriter *writer) override {
        if (value.type != Kind::PTK_String8) writer->Store(&value.value, sizeof value.value);
    }
    void Restore(Smp::IStorageReader *reader) override {
        if (value.type != Kind::PTK_String8) reader->Restore(&value.value, sizeof value.value);
    }

    operator double() const { return value; }
    template <class T> void operator=(T given) { SetValue({value.type, given}); }

    /// Runs before it takes a value, and may refuse it.
    std::function<void(const Smp::AnySimple &)> onSet;

private:
    Smp::AnySimple value;
};

struct Pair : AnyField, virtual Smp::ISimpleArrayField {
    double items[2] = {};

    using AnyField::AnyField;
    Smp::UInt64 GetSize() const override { return 2; }
    Smp::AnySimple GetValue(Smp::UInt64 index) const override {
        auto *array = dynamic_cast<const Smp::Publication::IArrayType *>(type);
        return {array ? array->GetItemType()->GetPrimitiveTypeKind() : Kind::PTK_Float64, items[index]};
    }
    void SetValue(Smp::UInt64 index, Smp::AnySimple value) override { items[index] = value; }
#if KIT_2025
    void GetValues(Smp::UInt64 length, Smp::AnySimple *values, Smp::UInt64 start) const override {
        for (Smp::UInt64 n = 0; n < length; n++) values[n] = GetValue(start + n);
    }
    void SetValues(Smp::UInt64 length, Smp::AnySimple *values, Smp::UInt64 start) override {
        for (Smp::UInt64 n = 0; n < length; n++) SetValue(start + n, values[n]);
    }
#else
    void GetValues(Smp::UInt64 length, Smp::AnySimple *values) const override {
        for (Smp::UInt64 n = 0; n < length; n++) values[n] = GetValue(n);
    }
    void SetValues(Smp::UInt64 length, Smp::AnySimple *values) override {
        for (Smp::UInt64 n = 0; n < length; n++) SetValue(n, values[n]);
    }
#endif
    void PushTo(Smp::IField *target) const override {
        for (int n : {0, 1}) dynamic_cast<Smp::ISimpleArrayField &>(*target).SetValue(n, GetValue(n));
    }
    void Store(Smp::IStorageWriter *writer) override { writer->Store(items, sizeof items); }
    void Restore(Smp::IStorageReader *reader) override { reader->Restore(items, sizeof items); }
};

struct Structure : AnyField, virtual Smp::IStructureField {
    Collection<Smp::IField> members;

    using AnyField::AnyField;
    const Smp::FieldCollection *GetFields() const override { return &members; }
    Smp::IField *GetField(Smp::String8 name) const override { return members.at(name); }
    void PushTo(Smp::IField *target) const override {
        for (Smp::IField *member : members)
            dynamic_cast<AnyField &>(*member).PushTo(
                dynamic_cast<Smp::IStructureField &>(*target).GetField(member->GetName()));
    }
    void Store(Smp::IStorageWriter *writer) override {
        for (Smp::IField *member : members) member->Store(writer);
    }
    void Restore(Smp::IStorageReader *reader) override {
        for (Smp::IField *member : members) member->Restore(reader);
    }
};

struct Failure : Object, virtual Smp::IFailure {
    bool failed = false;
    /// How often it has been failed, which only its own Store keeps.
    int times = 0;

    Failure(Smp::String8 name, Model *parent) : Object(name, parent) { parent->failures.items.push_back(this); }
    Smp::Bool IsFailed() const override { return failed; }
    void Fail() override {
        failed = true;
        times++;
    }
    void Unfail() override { failed = false; }
    void Store(Smp::IStorageWriter *writer) override {
        writer->Store(&failed, sizeof failed);
        writer->Store(&times, sizeof times);
    }
    void Restore(Smp::IStorageReader *reader) override {
        reader->Restore(&failed, sizeof failed);
        reader->Restore(&times, sizeof times);
    }
};

} // namespace kit
