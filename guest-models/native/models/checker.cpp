// Checks the simulator from inside, through the standard's interfaces alone. It keeps to its own instances, so it runs
// confined too. Each check that fails is logged as an error.
#include "models.h"

#include <Smp/IArrayField.h>
#include <Smp/IForcibleField.h>
#include <Smp/IParameter.h>
#include <Smp/InvalidAnyType.h>
#include <Smp/Publication/IArrayType.h>

#include <mutex>
#include <sstream>
#include <unordered_set>

#define EXPECT(condition) Note(__LINE__, (condition), #condition)
/// The statement must throw an E, of which `thrown` must meet the condition.
#define THROWS(E, statement, condition)                                                                                \
    try {                                                                                                              \
        statement;                                                                                                     \
        Note(__LINE__, false, #statement " throws " #E);                                                               \
    } catch ([[maybe_unused]] const E &thrown) {                                                                       \
        Note(__LINE__, (condition), #condition);                                                                       \
    }

namespace native {

using namespace Smp;
using namespace Smp::Publication;
using namespace Smp::Services;
using Text = std::string;

struct Part : kit::Model {
    Part(String8 name, IObject *parent) : Model(name, parent, Numbered(0xe8)) {}
};

struct Refusal : kit::Error {
    int code;
    Refusal(const IObject *sender, int code) : Error("Refusal", "it refuses", sender), code(code) {}
};

/// A request of the model's own class, for an operation that takes a number and returns one.
struct Request : IRequest {
    Text name;
    AnySimple argument, result;

    explicit Request(Text name) : name(name) {}
#if KIT_2025
    String8 GetName() const override { return name.c_str(); }
    RequestType GetType() const override { return RequestType::RT_Invoke; }
#else
    String8 GetOperationName() const override { return name.c_str(); }
#endif
    Int32 GetParameterCount() const override { return 1; }
    Int32 GetParameterIndex(String8) const override { return 0; }
    void SetParameterValue(Int32, AnySimple value) override { argument = value; }
    AnySimple GetParameterValue(Int32) const override { return argument; }
    void SetReturnValue(AnySimple value) override { result = value; }
    AnySimple GetReturnValue() const override { return result; }
};

#if KIT_2025

struct Number : kit::Object, virtual IParameter {
    ParameterDirectionKind direction;
    const IType *type = nullptr;

    Number(String8 name, ParameterDirectionKind direction) : Object(name, nullptr), direction(direction) {}
    const IType *GetType() const override { return type; }
    ParameterDirectionKind GetDirection() const override { return direction; }
};

struct Negate : kit::Object, virtual IOperation {
    mutable Number x{"x", ParameterDirectionKind::PDK_In}, negated{"negated", ParameterDirectionKind::PDK_Return};
    kit::Collection<IParameter> parameters;

    explicit Negate(IObject *parent) : Object("Negate", parent) { parameters.items = {&x}; }
    const ParameterCollection *GetParameters() const override { return &parameters; }
    IParameter *GetParameter(String8 name) const override { return parameters.at(name); }
    IParameter *GetReturnParameter() const override { return &negated; }
    ViewKind GetView() const override { return ViewKind::VK_All; }
    IRequest *CreateRequest() override { return new Request("Negate"); }
    void DeleteRequest(IRequest *request) override { delete request; }
    void Invoke(IRequest *request) override {
        request->SetReturnValue({Kind::PTK_Float64, -Float64(request->GetParameterValue(0))});
    }
};

struct Label : kit::Object, virtual IProperty {
    AnySimple text{Kind::PTK_String8, "new"};

    explicit Label(IObject *parent) : Object("label", parent) {}
    const IType *GetType() const override { return nullptr; }
    PrimitiveTypeKind GetPrimitiveTypeKind() const override { return Kind::PTK_String8; }
    AccessKind GetAccess() const override { return AccessKind::AK_ReadWrite; }
    ViewKind GetView() const override { return ViewKind::VK_All; }
    AnySimple GetValue() const override { return text; }
    void SetValue(AnySimple value) override { text = value; }
};

#endif

struct Checker : kit::Model {
    static constexpr Uuid uuid = Numbered(0xe7);

    Int32 passed = 0, failed = 0;
    ILogger *logger = nullptr;
    std::vector<Text> early;

    Int32 number = 1, input = 0, member = 2, table[3] = {1, 2, 3};
    Float64 gain = 2;
    kit::Field own{"own", this, kit::Input, {Kind::PTK_Int32, 0}};
    kit::Structure whole{"whole", this, kit::Plain};
    kit::Field inner{"inner", &whole, kit::Plain, {Kind::PTK_Int32, 9}};
    kit::Container<IComponent> parts{"parts", this};
    kit::Reference<IComponent> peers{"peers", this};
#if KIT_2025
    Negate negate{this};
    Label label{this};
#endif
    Text order;
    kit::Task first{"Task", this, [this] { order += "1"; }}, second{"Task", nullptr, [this] { order += "2"; }};
    kit::EntryPoint run{"Run", this, [this] { Run(); }};
    kit::EntryPoint finish{"Finish", this, [this] { EXPECT(order == "212"); }};

    Checker(String8 name, IObject *parent) : Model(name, parent, uuid) { whole.members.items = {&inner}; }

    void Note(int line, bool good, const char *what) {
        (good ? passed : failed)++;
        if (!good) early.push_back("checker.cpp:" + std::to_string(line) + ": " + what);
        for (; logger && !early.empty(); early.pop_back()) logger->Log(this, early.back().c_str(), ILogger::LMK_Error);
    }

    void Publish(IPublication *to) override {
        Model::Publish(to);
        to->PublishField("passed", "", &passed);
        to->PublishField("failed", "", &failed);
        CheckPublication(to);
        CheckTypes(to->GetTypeRegistry());
    }

    void Configure(ILogger *given, ILinkRegistry *links) override {
        Model::Configure(given, links);
        logger = given;
        EXPECT(links != nullptr);
    }

    void Connect(ISimulator *to) override {
        Model::Connect(to);
        THROWS(InvalidComponentState, receiver->PublishField("late", "", &number),
               thrown.GetInvalidState() == ComponentStateKind::CSK_Connected);
        to->GetScheduler()->AddSimulationTimeEvent(&run, 0);
    }

    void Invoke(IRequest *request) override {
        Text name = kit::NameOf(request);
        if (name == "Scale")
            request->SetReturnValue({Kind::PTK_Float64, gain * Float64(request->GetParameterValue(0))});
        else if (name == "get_gain" || name == "get_fixed")
            request->SetReturnValue({Kind::PTK_Float64, gain});
        else if (name == "set_gain")
            gain = request->GetParameterValue(request->GetParameterIndex("gain"));
        else
            throw Refusal(this, 42);
    }

    void Run() {
        CheckValues();
        CheckFields();
        CheckInvocation();
        CheckServices();
        CheckTree();
    }

    // 5.3.9.
    void CheckPublication(IPublication *to) {
        to->PublishField("number", "", &number, ViewKind::VK_Expert, true, false, true);
        to->PublishField("input", "", &input, ViewKind::VK_All, true, true);
        to->PublishArray("table", "", 3, table, Kind::PTK_Int32);
        to->PublishField(&own);
        to->PublishField(&whole);
        THROWS(DuplicateName, to->PublishField("number", "", &number), thrown.GetDuplicateName() == Text("number"));
        THROWS(DuplicateName, to->PublishField(&own), thrown.GetDuplicateName() == Text("own"));
        THROWS(InvalidObjectName, to->PublishStructure("9", ""), thrown.GetInvalidName() == Text("9"));
        THROWS(TypeNotRegistered, to->PublishField("x", "", &number, Numbered(0xff)),
               thrown.GetUuid() == Numbered(0xff));
        THROWS(InvalidFieldName, to->GetField("none"), thrown.GetFieldName() == Text("none"));
        auto *structure = to->PublishStructure("structure", "");
#if KIT_2025
        IField *published = structure->PublishField("member", "", &member);
        EXPECT(published == to->GetField("structure.member") && published == structure->GetField("member"));
#else
        structure->PublishField("member", "", &member);
#endif
        IPublishOperation *scale = to->PublishOperation("Scale", "Multiplies.", ViewKind::VK_All);
        scale->PublishParameter("x", "", Uuids::Uuid_Float64);
        scale->PublishParameter("return", "", Uuids::Uuid_Float64, ParameterDirectionKind::PDK_Return);
        THROWS(DuplicateName, scale->PublishParameter("x", "", Uuids::Uuid_Bool), true);
        to->PublishOperation("Refuse", "");
        to->PublishProperty("gain", "", Uuids::Uuid_Float64, AccessKind::AK_ReadWrite);
        to->PublishProperty("fixed", "", Uuids::Uuid_Float64, AccessKind::AK_ReadOnly);
#if KIT_2025
        negate.x.type = negate.negated.type = to->GetTypeRegistry()->GetType(Kind::PTK_Float64);
        to->PublishOperation(&negate);
        to->PublishProperty(&label);
        EXPECT(to->GetOperation("Negate") == &negate && to->GetProperty("label") == &label);
#endif
    }

    // 5.3.10.
    void CheckTypes(ITypeRegistry *types) {
        EXPECT(types->GetType(Kind::PTK_Duration) == types->GetType(Uuids::Uuid_Duration));
        EXPECT(types->GetType(Uuids::Uuid_EventId)->GetPrimitiveTypeKind() == Kind::PTK_Int64);
        EXPECT(types->GetType(Numbered(0xff)) == nullptr);
        auto *pair = dynamic_cast<IArrayType *>(types->GetType(Numbered(4)));
        EXPECT(pair && pair->GetSize() == 2 && pair->GetItemType()->GetUuid() == Uuids::Uuid_Float64);
        THROWS(TypeAlreadyRegistered, types->AddStructureType("Twin", "", Numbered(4)),
               thrown.GetType() == pair && thrown.GetTypeName() == Text("Twin"));
        THROWS(InvalidPrimitiveType, types->AddIntegerType("Odd", "", Numbered(0xf0), 0, 1, "", Kind::PTK_Bool),
               thrown.GetType() == Kind::PTK_Bool);
        auto *mode = dynamic_cast<IEnumerationType *>(types->GetType(Uuid_Mode));
        THROWS(DuplicateLiteral, mode->AddLiteral("Twice", "", 2), thrown.GetLiteralValue() == 2);
    }

    // 5.1.1, 5.1.4, and the C++ library.
    void CheckValues() {
        AnySimple text(Kind::PTK_String8, "text");
        AnySimple copy = text;
        EXPECT(copy == text && copy.value.string8Value != text.value.string8Value);
        EXPECT(Float64(AnySimple(Kind::PTK_Int16, 7)) == 7);
        THROWS(InvalidAnyType, AnySimple(Kind::PTK_UInt8, 256), thrown.GetExpectedType() == Kind::PTK_UInt8);
        Uuid parsed("9b0be000-52c4-4d0e-8a77-0000000000e7");
        EXPECT(std::unordered_set<Uuid>{uuid}.count(parsed) == 1 && Numbered(1) < parsed);
        std::ostringstream printed;
        printed << Uuids::Uuid_Int32 << ' ' << text;
        EXPECT(printed.str() == "00000000-0000-0000-2020-20496e743332 text");
        std::mutex mutex;
        std::lock_guard<std::mutex> lock(mutex);
        THROWS(std::invalid_argument, number = std::stoi("x"), true);
    }

    // 5.2.11.
    void CheckFields() {
        auto &simple = Field<IForcibleField>("number");
        EXPECT(simple.GetParent() == this && simple.GetView() == ViewKind::VK_Expert && simple.IsOutput());
        EXPECT(GetField("own") == &own && GetField("whole.inner") == &inner);
        EXPECT(Int32(Field<ISimpleField>("structure.member").GetValue()) == 2);
        THROWS(InvalidFieldValue, simple.SetValue({Kind::PTK_Bool, true}), thrown.GetSender() == &simple);

        auto &output = Field<kit::IOutput>("number");
        output.Connect(GetField("input"));
        output.Connect(&own);
        EXPECT(input == 1 && own == 1);
        number = 5;
        simulator->GetEventManager()->Emit(simulator->GetEventManager()->QueryEventId("Nothing"));
        EXPECT(input == 1);
        output.Push();
        EXPECT(input == 5 && own == 5);
        simple.Force({Kind::PTK_Int32, 8});
        EXPECT(simple.IsForced() && own == 8);
        simple.Unforce();
        THROWS(FieldAlreadyConnected, output.Connect(&own),
               thrown.GetTarget() == &own && thrown.GetSource() == &output);
        THROWS(InvalidTarget, output.Connect(&inner), thrown.GetTarget() == &inner);

        auto &array = Field<ISimpleArrayField>("table");
        AnySimple values[3] = {{Kind::PTK_Int32, 7}, {Kind::PTK_Bool, true}, {Kind::PTK_Int32, 9}};
        THROWS(InvalidArrayIndex, array.GetValue(3), thrown.GetInvalidIndex() == 3 && thrown.GetArraySize() == 3);
        THROWS(InvalidArraySize, array.GetValues(4, values), thrown.GetInvalidSize() == 4);
        THROWS(InvalidArrayValue, array.SetValues(3, values), thrown.GetInvalidValueIndex() == 1);
#if KIT_2025
        SetSimpleArrayValue("table", 1, values, 2);
        EXPECT(table[1] == 2 && table[2] == 7);
        EXPECT(output.GetInputFields()->size() == 2);
        output.Disconnect(&own);
        THROWS(FieldNotConnected, output.Disconnect(&own), thrown.GetTarget() == &own);
#endif
    }

    // 5.2.8.
    void CheckInvocation() {
        IOperation *scale = GetOperations()->at("Scale");
        EXPECT(scale->GetParameters()->size() == 1 &&
               scale->GetParameter("x")->GetType()->GetUuid() == Uuids::Uuid_Float64);
        EXPECT(scale->GetReturnParameter()->GetDirection() == ParameterDirectionKind::PDK_Return);
        IRequest *request = scale->CreateRequest();
        request->SetParameterValue(request->GetParameterIndex("x"), {Kind::PTK_Float64, 1.5});
        scale->Invoke(request);
        EXPECT(Float64(request->GetReturnValue()) == 3);
        THROWS(InvalidParameterIndex, request->GetParameterValue(1),
               thrown.GetParameterIndex() == 1 && thrown.GetOperationName() == Text("Scale"));
        THROWS(InvalidParameterValue, request->SetParameterValue(0, {Kind::PTK_Bool, true}),
               thrown.GetParameterName() == Text("x"));
        scale->DeleteRequest(request);
        Request mine("Scale");
        mine.argument = {Kind::PTK_Float64, 4.0};
        scale->Invoke(&mine);
        EXPECT(Float64(mine.result) == 8);

        // It passes through the simulator, and comes back as it was thrown.
        IOperation *refuse = GetOperations()->at("Refuse");
        request = refuse->CreateRequest();
        THROWS(Refusal, refuse->Invoke(request), thrown.code == 42);
        THROWS(VoidOperation, request->GetReturnValue(), thrown.GetOperationName() == Text("Refuse"));
        refuse->DeleteRequest(request);

        GetProperties()->at("gain")->SetValue({Kind::PTK_Float64, 4.0});
        EXPECT(Float64(GetProperties()->at("fixed")->GetValue()) == 4);
#if KIT_2025
        THROWS(InvalidAccess, GetProperty("fixed")->SetValue({Kind::PTK_Float64, 1.0}),
               thrown.GetPropertyName() == Text("fixed"));
        THROWS(InvalidAnyType, GetProperty("gain")->SetValue({Kind::PTK_Bool, true}), Bool(thrown.GetInvalidValue()));
#else
        EXPECT(CreateRequest("set_fixed") == nullptr);
#endif
    }

    // 5.3.1 to 5.3.4.
    void CheckServices() {
        EXPECT(logger == simulator->GetService("Logger") && logger->QueryLogMessageKind("Warning") == 2);
        EXPECT(simulator->GetState() == SimulatorStateKind::SSK_Executing);
        IScheduler *scheduler = simulator->GetScheduler();
        IEventManager *events = simulator->GetEventManager();
        EventId tick = events->QueryEventId("Tick");
        events->Subscribe(tick, &second);
        THROWS(EntryPointAlreadySubscribed, events->Subscribe(tick, &second),
               thrown.GetEntryPoint() == &second && thrown.GetEventName() == Text("Tick"));
        events->Emit(tick);
        events->Unsubscribe(tick, &second);
        THROWS(EntryPointNotSubscribed, events->Unsubscribe(tick, &second), thrown.GetEntryPoint() == &second);
        THROWS(InvalidEventName, events->QueryEventId(""), true);
        scheduler->AddSimulationTimeEvent(&second, 2);
        scheduler->AddSimulationTimeEvent(&first, 1);
        scheduler->AddSimulationTimeEvent(&finish, 3);
        THROWS(InvalidEventTime, scheduler->AddSimulationTimeEvent(&first, -1),
               Text(thrown.what()) == thrown.GetMessage());
        THROWS(InvalidCycleTime, scheduler->AddSimulationTimeEvent(&first, 1, 0, 5), true);
        THROWS(InvalidEventId, scheduler->RemoveEvent(123456), thrown.GetInvalidEventId() == 123456);
    }

    // 5.2.4, 5.2.5, 5.3.5, 5.3.6 and 5.3.11.
    void CheckTree() {
        IResolver *resolver = simulator->GetResolver();
        auto *part = new Part("Part", this);
        parts.AddComponent(part);
        EXPECT(resolver->ResolveRelative("Part", this) == part && resolver->ResolveRelative("..", part) == this);
        EXPECT(resolver->ResolveRelative("Run", this) == &run);

        ILinkRegistry *links = simulator->GetLinkRegistry();
        links->AddLink(this, part);
        EXPECT(links->GetLinkCount(this, part) == 1 && links->GetLinkSources(part)->at(size_t(0)) == this);
        peers.AddComponent(part);
        EXPECT(links->CanRemove(part));
        links->RemoveLinks(part);
        EXPECT(peers.GetCount() == 0);

        parts.DeleteComponent(part);
        parts.AddComponent(new Part("Next", this));
        EXPECT(resolver->ResolveRelative("Next", this) != nullptr &&
               resolver->ResolveRelative("Part", this) == nullptr);

        EXPECT(simulator->GetFactory(uuid)->GetTypeName() == Text("native::Checker"));
        EXPECT(dynamic_cast<kit::Factory<Checker> *>(simulator->GetFactories()->at("Checker")) != nullptr);
        THROWS(InvalidObjectName, simulator->CreateInstance(uuid, "no name", "", this), true);
        EXPECT(simulator->CreateInstance(Numbered(0xff), "None", "", this) == nullptr);
        kit::Factory<Checker> twin("Twin");
        THROWS(DuplicateUuid, simulator->RegisterFactory(&twin),
               thrown.GetOldName() == Text("Checker") && thrown.GetNewName() == Text("Twin"));
    }
};

void RegisterChecker(ISimulator *simulator) { simulator->RegisterFactory(new kit::Factory<Checker>("Checker")); }

} // namespace native
