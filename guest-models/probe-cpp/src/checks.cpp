// Models that try the edges of publication and of the life cycle. Each prints what it finds.
#include <Smpw/Model.h>

#include <cstdio>
#include <string>

namespace probe_cpp {

namespace {

/// Prints which exception the calls so far have thrown.
void Report(const char *what) {
    const Smp::Exception *thrown = Smp::Catch();
    std::printf("%s: %s.\n", what, thrown ? thrown->GetName() : "none");
}

} // namespace

struct Pieces : Smpw::Model {
    Smp::Int32 a = 1, b = 2, c = 3, first = 4, second = 5, last = 6;
    Smp::Float64 real = 7;

    void Publish(Smp::IPublication *receiver) override {
        receiver->PublishField("a", "", &a);
        receiver->PublishArray("a", "")->PublishField("x", "", &b);
        Report("array of a taken name");
        receiver->PublishStructure("9", "")->PublishField("x", "", &b);
        Report("structure of a bad name");
        receiver->PublishOperation("no name", "");
        Report("operation of a bad name");
        Smp::Publication::IPublishOperation *operation = receiver->PublishOperation("Op", "");
        operation->PublishParameter("a b", "", Smp::Uuids::Uuid_Int32);
        Report("parameter of a bad name");

        Smp::IPublication *structure = receiver->PublishStructure("s", "");
        structure->PublishField("b", "", &b);
        receiver->GetField("a");
        receiver->GetFields();
        receiver->GetOperations();
        auto *early = dynamic_cast<Smp::ISimpleField *>(receiver->GetField("s.b"));
        structure->PublishField("c", "", &c);
        operation->PublishParameter("x", "", Smp::Uuids::Uuid_Int32);
        Report("parts after a look");
        structure->PublishField("b", "", &c);
        Report("member of a taken name");
        structure->PublishField("int", "", &c);
        Report("member of a bad name");

        Smp::IPublication *array = receiver->PublishArray("mixed", "");
        array->PublishField("[0]", "", &first, Smp::ViewKind::VK_All, true, true, false);
        array->PublishField("[1]", "", &second);
        Report("items of other attributes");
        array->PublishField("[2]", "", &real);
        Report("item of another type");
        receiver->PublishField("last", "", &last);

        std::printf("early member: %d.\n", Smp::Int32(early->GetValue()));
        structure->PublishField("d", "", &c);
        Report("member after a use");
    }

    void Connect(Smp::ISimulator *) override {
        std::string names;
        for (const Smp::IField *field : *GetFields()) names += std::string(" ") + field->GetName();
        std::printf("fields:%s.\n", names.c_str());
        Smp::IRequest *request = CreateRequest("Op");
        std::printf("parameters: %d.\n", request->GetParameterCount());
        DeleteRequest(request);
    }
};

/// Takes its neighbour `Other`, which is one of its kind, through steps out of turn.
struct Meddler : Smpw::Model {
    Smp::Int32 steps = 0;
    Smp::IContainer *parts = AddContainer("parts", "");
    Smp::IEntryPoint *meddle = AddEntryPoint("Meddle", "", [this] { Meddle(); });

    void Publish(Smp::IPublication *receiver) override {
        steps++;
        receiver->PublishField("steps", "", &steps);
        receiver->PublishProperty("shown", "", Smp::Uuids::Uuid_Int32, Smp::AccessKind::AK_ReadOnly);
        receiver->PublishProperty("taken", "", Smp::Uuids::Uuid_Int32, Smp::AccessKind::AK_WriteOnly);
    }
    void Configure(Smp::Services::ILogger *, Smp::Services::ILinkRegistry *) override { steps++; }
    void Connect(Smp::ISimulator *) override { steps++; }

    void Meddle() {
        auto *other = dynamic_cast<Smp::IDynamicInvocation *>(GetParent()->GetChild("Other"));
        other->Publish(nullptr);
        Report("Publish");
        other->Configure(nullptr, nullptr);
        Report("Configure");
        other->Connect(GetSimulator());
        Report("Connect");
        for (Smp::String8 name : {"get_shown", "set_shown", "get_taken", "set_taken"}) {
            Smp::IRequest *request = other->CreateRequest(name);
            std::printf("%s: %s.\n", name, request ? "a request" : "null");
            other->DeleteRequest(request);
        }
        bool found =
            GetChild("Meddle") == meddle && GetChild("parts") == parts && GetChild("steps") == GetField("steps");
        std::printf("children: %d %d.\n", found, GetChild("none") == nullptr);
    }
};

struct Diary : Smpw::Model, virtual Smp::IPersist {
    void Store(Smp::IStorageWriter *writer) override {
        std::printf("stored to %s in %s.\n", writer->GetStateVectorFileName(), writer->GetStateVectorFilePath());
    }
    void Restore(Smp::IStorageReader *reader) override {
        std::printf("restored from %s in %s.\n", reader->GetStateVectorFileName(), reader->GetStateVectorFilePath());
    }
};

} // namespace probe_cpp

SMPW_MODEL(probe_cpp::Pieces, "9b0be000-52c4-4d0e-8a77-0000000000d5", "");
SMPW_MODEL(probe_cpp::Meddler, "9b0be000-52c4-4d0e-8a77-0000000000d6", "");
SMPW_MODEL(probe_cpp::Diary, "9b0be000-52c4-4d0e-8a77-0000000000d7", "");
