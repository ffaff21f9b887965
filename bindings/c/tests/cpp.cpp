// What the conformance checks leave out of C++'s API and its generated code.

// Macros with the names that aidl/names uses.
#include <linux/input.h>
#include <sys/sysmacros.h>
#define DEBUG 1

#include <aidl/cycles/BnFarm.h>
#include <aidl/cycles/Hen.h>
#include <aidl/kinds/BnKinds.h>
#include <aidl/kinds/Unknown.h>
#include <aidl/kinds/Versions.h>
#include <aidl/names/BnClash.h>
#include <aidl/names/IClash.h>

static_assert(DEBUG == 1 && KEY_A == 30, "the macros are back");

#include "harness.hpp"

#include <poll.h>
#include <sys/wait.h>
#include <atomic>
#include <future>
#include <sstream>
#include <thread>
#include <unordered_set>

namespace cpp_tests {

using namespace harness;
using namespace bindery;
using namespace aidl::cycles;
using namespace aidl::kinds;
using Texts = std::vector<std::string>;
using Binders = std::optional<std::vector<Binder>>;

/// A broker, and an app whose calls go through the transport.
struct System {
    Connection host;
    Connection app;

    explicit System(const Options& options = {}) {
        ok(host.startBroker());
        int socket = -1;
        ok(host.admitApp(10001, "org.example.app", {"kinds.A"}, &socket));
        ok(app.connectSocket(socket, options));
    }

    template <class I>
    std::shared_ptr<I> proxyOf(const std::shared_ptr<Interface>& service) const {
        std::shared_ptr<I> proxy;
        ok(host.addService("service", service->asBinder()));
        ok(app.getService("service", &proxy));
        require(proxy->isRemote(), "it is local");
        return proxy;
    }
};

class Kinds : public BnKinds {
public:
    Events<std::string> events;

    ~Kinds() override { events.push("destroyed"); }

    Status pass(const Unknown& value, const Bundle& /*bundle*/, Unknown* result) override {
        *result = value;
        return Status::ok();
    }

    Status binders(const Binders& given, const std::shared_ptr<IKinds>& other,
                   Binders* result) override {
        require(other->asBinder() == asBinder(), "another object");
        ok(other->any());
        raises(other->all(), EX_SECURITY);
        *result = given;
        return Status::ok();
    }

    Status fill(std::optional<std::vector<std::int32_t>>* numbers, Texts* words, Texts* fail,
                std::string* result) override {
        *words = {toString(*numbers), toString(*words)};
        *result = "filled";
        return fail->empty() ? Status::ok() : Status::fromExceptionCode(EX_ILLEGAL_STATE);
    }

    Status hang() override {
        const Caller caller = Caller::current();
        events.push(getTimeLeft() <= kPatience ? "hanging" : "no deadline");
        while (!caller.isCancelled()) std::this_thread::sleep_for(std::chrono::milliseconds(1));
        events.push("cancelled");
        return Status::ok();
    }

    Status checkLater(const std::string& permission) override {
        const auto check = [&](const Caller& caller) {
            raises(Caller::current().enforcePermission(permission), EX_SECURITY);
            require(caller.getRole() == Role::App && caller.getUid() == 10001, "another caller");
            return caller.enforcePermission(permission);
        };
        return std::async(std::launch::async, check, Caller::current()).get();
    }

    Status any() override { return Status::ok(); }
    Status all() override { return Status::ok(); }
};

struct Farm : BnFarm {
    using Field = std::array<std::int64_t, 1048576>;

    Status adopt(const Hen& hen, Hen* adopted) override {
        adopted->egg.hen = hen;
        adopted->farm = IFarm::fromBinder(asBinder());
        require(adopted->farm.get() == this, "at home, a reference is the object itself");
        return Status::ok();
    }

    Status harvest(const Hen::Barn& barn, Field* /*spare*/, Field* /*result*/) override {
        std::int32_t depth = 0;
        for (const auto* at = &barn; !at->lofts.empty(); at = &at->lofts.at("up")) ++depth;
        return Status::fromServiceSpecificError(depth);
    }
};

template <class To, class From>
Status convert(const From& from, To* to) {
    OpaqueParcelable bytes;
    ok(bytes.setParcelable(from));
    return bytes.getParcelable(to);
}

template <class Ready>
void runLoopUntil(const Connection& connection, Ready ready) {
    pollfd calls{connection.getPollFd(), POLLIN, 0};
    while (!ready()) {
        require(poll(&calls, 1, std::chrono::milliseconds(kPatience).count()) == 1, "nothing came");
        connection.handlePolled();
    }
}

void namesStayApart() {
    using Hard = aidl::names::linux_::class_::std;
    using aidl::names::IClash;
    Hard hard;
    hard.std_ = 1;
    hard.major = hard.errno_ + hard.errno__;
    Hard copy;
    ok(convert(hard, &copy));
    same(copy.toString(),
         "std{std: 1, errno: 3, errno_: 4, major: 7, unix: 0, defined: 0, template: 0, toString: "
         "0, int32_t: 0, _aidl_self: 0, string: \"a?\?=b\", Status: Status{Error: DEBUG}, bindery: "
         "bindery{aidl: 0}}");
    same(std::string(Hard::TEXT), "?\?/ \"\\ */ é\n");
    static_assert(Hard::EOF_ == -1 && Hard::NULL_ == INT64_MIN &&
                  enum_range<Hard::Error>().size() == 7);
    static_assert(std::is_base_of_v<IClash, aidl::names::BnClash_> && IClash::version_ == 0);
    static_assert(std::is_base_of_v<IClash::IInner, IClash::BnInner>);
    same(toString(IClash::OwnTag::make<IClash::OwnTag::second>(2)), "OwnTag{second: 2}");
    same(toString(aidl::names::BnClash<bool, bool>{true, {false}}),
         "BnClash{T: true, more: [false]}");
}

void typesInCyclesTravel() {
    const System system;
    const auto farm = system.proxyOf<IFarm>(std::make_shared<Farm>());
    Hen hen;
    hen.egg.feather.flock.emplace_back();
    hen.nest.set<Hen::Nest::inner>(
        Hen::Nest::make<Hen::Nest::guests>(std::map<std::string, Hen>{{"a", {}}}));
    hen.brood.chicks = {{Hen::Brood(), std::nullopt}};
    Hen adopted;
    ok(farm->adopt(hen, &adopted));
    Hen expected;
    expected.egg.hen = hen;
    expected.farm = farm;
    same(adopted, expected);
    expected.egg.hen->size = IFarm::Size::SMALL;
    require(adopted != expected && hen.size == IFarm::Size::LARGE, "a copy shares its box");
}

void boxesThatCannotBeNullStartFilled() {
    Hen::Coop coop;
    ok(OpaqueParcelable().getParcelable(&coop));
    same(coop.toString(),
         "Coop{line: Line{heirs: Pair{both: []}}, perch: Perch{rungs: Pair{both: []}}}");
    ok(convert(Hen::Coop(), &coop));
    same(coop, Hen::Coop());
}

void largeValuesStayOffTheStack() {
    const System system;
    const auto farm = system.proxyOf<IFarm>(std::make_shared<Farm>());
    const auto barn = std::make_unique<Hen::Barn>();
    Hen::Barn* top = barn.get();
    for (int level = 0; level < 70; ++level) top = &top->lofts["up"];
    const auto field = std::make_unique<Farm::Field>();
    const Status status = farm->harvest(*barn, field.get(), field.get());
    require(status.getServiceSpecificError() == 70, status.getDescription());
}

void textIsNotCutAtANul() {
    const std::string key("admin\0x", 7);
    Bundle bundle = Bundle().put("admin", 1);
    require(!bundle.contains(key) && !bundle.erase(key), "it passes for another key");
    same(bundle.put(key, 2).getStatus().getDescription(), "`key` holds a NUL");
    same(bundle.get<std::int32_t>("admin"), 1);
    fails(Intent(key).getStatus(), STATUS_BAD_ARGUMENT);
    fails(Intent().setData(Uri(key)).getStatus(), STATUS_BAD_ARGUMENT);
    fails(Bundle().put("texts", Texts{key}).getStatus(), STATUS_BAD_ARGUMENT);
    fails(Connection().startBroker(key), STATUS_BAD_ARGUMENT);
    fails(System().host.addService(key, Binder::token()), STATUS_BAD_ARGUMENT);
    same(Status::fromStatus(STATUS_REFUSED, key).getDescription(), "admin\uFFFDx");
}

void aForkedChildLeavesItsParentConnected() {
    std::optional<System> system(std::in_place);
    auto kinds = system->proxyOf<IKinds>(std::make_shared<Kinds>());
    ok(system->host.removeService("service"));
    ok(kinds->any());
    const pid_t child = fork();
    if (child == 0) {
        kinds.reset();
        system->app.disconnect();
        system.reset();
        _exit(0);
    }
    int status = -1;
    require(waitpid(child, &status, 0) == child && status == 0, "the child failed");
    ok(kinds->any());
    ok(system->host.addService("later", Binder::token()));
    Binder later;
    ok(system->app.getService("later", &later));
}

void destroyingAConnectionWaitsForItsMethods() {
    struct Slow : Kinds {
        std::atomic<bool> isDone{false};

        Status hang() override {
            Status status = Kinds::hang();
            // The test passes however long this takes. It gives one that does not wait time to
            // fail.
            std::this_thread::sleep_for(std::chrono::milliseconds(50));
            isDone = true;
            return status;
        }
    };
    System system;
    const auto service = std::make_shared<Slow>();
    const auto kinds = system.proxyOf<IKinds>(service);
    const CancelToken token;
    const auto caller = IKinds::fromBinder(kinds->asBinder().withCancelToken(token));
    auto call = std::async(std::launch::async, [&] { return caller->hang(); });
    service->events.next();
    token.cancel();
    same(service->events.next(), "cancelled");
    system.host = Connection();
    require(service->isDone, "the method still runs");
}

void valuesPrintAndOrder() {
    std::ostringstream text;
    text << Versions() << ' ' << Hen::Colour{7} << ' ' << Versions::New{1, "\x1b\""};
    same(text.str(),
         "Versions{grid: [[1, 255], [2, 3]], words: [\"a\"], either: Either{left: []}, ratio: 0.5} "
         "7 New{first: 1, second: \"\\x1b\\\"\"}");
    using Choice = Versions::NewChoice;
    require(Versions::New{1, "b"} < Versions::New{2, "a"} &&
                Versions::New{1, "b"} > Versions::New{1, "a"},
            "fields");
    require(Choice::make<Choice::first>(9) < Choice::make<Choice::second>(1.0F), "tags");
    require(Choice().getIf<Choice::second>() == nullptr && Choice().getTag() == Choice::first,
            "start");
}

void typesGrow() {
    Versions::New newer{0, "old"};
    ok(convert(Versions::Old{1}, &newer));
    same(newer, {1, "none"});
    Versions::Old older;
    ok(convert(Versions::New{2, "more"}, &older));
    same(older, {2});
    Versions::Needy needy;
    fails(convert(older, &needy), STATUS_BAD_PARCEL);
    Versions::OldChoice choice;
    const Status status =
        convert(Versions::NewChoice::make<Versions::NewChoice::second>(), &choice);
    same(status.getDescription(), "kinds.Versions.OldChoice has no field with the tag 1");
}

void holdersKeepTheirStability() {
    Versions::Stable stable;
    fails(stable.extension.setParcelable(Versions::Old()), STATUS_BAD_ARGUMENT);
    ok(stable.extension.setParcelable(Versions::Stable()));
    ok(convert(Versions::Stable(stable), &stable));
    std::optional<Versions::Old> other{std::in_place};
    ok(stable.extension.getParcelable(&other));
    require(!other && stable.extension.getStability() == Stability::Vintf, "another holder");
    same(stable.extension.getDescriptor(), "kinds.Versions.Stable");
}

void opaqueValuesPassWithTheirReferences() {
    const System system;
    const auto kinds = system.proxyOf<IKinds>(std::make_shared<Kinds>());
    Versions sent;
    sent.either.set<decltype(sent.either)::right>(Binder::token());
    Unknown value;
    ok(value.setParcelable(sent));
    ok(kinds->pass(value, {}, &value));
    Versions received;
    ok(value.getParcelable(&received));
    same(received, sent);
}

void bundlesGiveWhatWasPut() {
    const Binder token = Binder::token();
    const Intent intent = Intent("act").setComponent({"a", ".B"}).putExtra("n", 1).addCategory("c");
    const std::map<std::string, Value> map{
        {"list", std::vector<Value>{std::vector{true}, u'x', nullptr}}};
    Bundle bundle;
    bundle.put("token", token)
        .put("pending", PendingIntent(token))
        .put("intent", intent)
        .put("map", map);
    bundle.put("text", std::string("a\0b", 3))
        .put("fd", ParcelFileDescriptor(dup(1)))
        .put("texts", Texts{"", "a"});
    same(bundle.get<Binder>("token"), token);
    same(bundle.get<PendingIntent>("pending"), PendingIntent(token));
    same(bundle.get<Intent>("intent"), intent);
    same(bundle.get<std::map<std::string, Value>>("map"), map);
    same(bundle.get<std::string>("text"), std::string("a\0b", 3));
    same(bundle.get<Texts>("texts"), Texts{"", "a"});
    same(bundle.get<std::int32_t>("text"), std::nullopt);
    require(bundle.get<ParcelFileDescriptor>("fd") && bundle.erase("fd") && bundle.size() == 6,
            "fd");
    same(intent.toString(), "Intent { act=act cat=[c] cmp=a/.B (has extras) }");
    same(intent.getExtra<std::int32_t>("n"), 1);
    same(intent.getComponent(), ComponentName("a", "a.B"));
    same(intent.getData(), std::nullopt);
    require(IntentFilter("act").addCategory("c").matches(intent) &&
                !IntentFilter("act").matches(intent),
            "filter");
    fails(IntentFilter().addDataType("text").addAction("act").getStatus(), STATUS_BAD_ARGUMENT);
}

void mistakesFailTheCallAndNotTheProxy() {
    const System system;
    const auto kinds = system.proxyOf<IKinds>(std::make_shared<Kinds>());
    Unknown value;
    fails(kinds->pass(value, {}, nullptr), STATUS_BAD_ARGUMENT);
    fails(kinds->pass(value, Bundle().put("text", "\xff"), &value), STATUS_BAD_PARCEL);
    fails(kinds->checkLater("\xff"), STATUS_BAD_PARCEL);
    Binders binders{{Binder::token(), nullptr}};
    fails(kinds->binders(binders, nullptr, &binders), STATUS_BAD_PARCEL);
    Binders returned;
    ok(kinds->binders(binders, kinds, &returned));
    same(returned, binders);
    Hen adopted;
    raises(IFarm::fromBinder(kinds->asBinder())->adopt({}, &adopted), EX_SECURITY);
    Binder absent;
    fails(system.app.getService("absent", &absent, {}), STATUS_NAME_NOT_FOUND);
    fails(Connection().addService("name", Binder::token()), STATUS_BAD_ARGUMENT);
}

void outArgumentsChangeOnlyOnSuccess() {
    const System system;
    const auto kinds = system.proxyOf<IKinds>(std::make_shared<Kinds>());
    std::optional<std::vector<std::int32_t>> numbers{{7, 8}};
    Texts words{"old"};
    Texts fail{"yes"};
    std::string result = "old";
    raises(kinds->fill(&numbers, &words, &fail, &result), EX_ILLEGAL_STATE);
    same(toString(numbers) + toString(words) + result, "[7, 8][\"old\"]old");
    fail.clear();
    ok(kinds->fill(&numbers, &words, &fail, &result));
    same(words, {"[0, 0]", "[]"});
    numbers.reset();
    ok(kinds->fill(&numbers, &words, &fail, &result));
    same(words[0] + result, "nullfilled");
}

void permissionsFollowTheCaller() {
    const System system;
    const auto kinds = system.proxyOf<IKinds>(std::make_shared<Kinds>());
    ok(kinds->any());
    raises(kinds->all(), EX_SECURITY);
    ok(kinds->checkLater("kinds.A"));
    raises(kinds->checkLater("kinds.B"), EX_SECURITY);
}

void aCallCanBeCancelled() {
    const System system;
    const auto service = std::make_shared<Kinds>();
    const CancelToken token;
    const auto kinds = IKinds::fromBinder(
        system.proxyOf<IKinds>(service)->asBinder().withTimeout(kPatience).withCancelToken(token));
    auto call = std::async(std::launch::async, [&] { return kinds->hang(); });
    same(service->events.next(), "hanging");
    token.cancel();
    fails(call.get(), STATUS_CANCELLED);
    same(service->events.next(), "cancelled");
}

void aServiceLivesWhileAnyoneHoldsIt() {
    const System system;
    auto service = std::make_shared<Kinds>();
    const auto events = service->events;
    auto kinds = system.proxyOf<IKinds>(service);
    const WeakBinder weak(service->asBinder());
    const Binder extension = Binder::token();
    ok(service->asBinder().setExtension(extension));
    same(std::unordered_set{service->asBinder(), weak.promote(), extension}.size(), 2);
    service.reset();
    ok(system.host.removeService("service"));

    Binder found;
    std::string hash;
    ok(kinds->asBinder().getExtension(&found));
    ok(kinds->getInterfaceHash(&hash));
    require(found.isRemote() && hash == IKinds::hash, "it answers otherwise");
    kinds.reset();
    same(events.next(), "destroyed");
    same(weak.promote(), nullptr);
}

void oneDescriptorServesCallbacksAndStreams() {
    Options options;
    options.maxThreads = 0;
    const System system(options);
    Texts seen;
    const auto note = [&, thread = std::this_thread::get_id()](const std::string& what) {
        seen.push_back(std::this_thread::get_id() == thread ? what : "elsewhere");
    };
    Registration watch;
    ok(system.app.watchService(
        "name", [&](const Binder& service) { note(service.toString()); }, &watch));
    ok(system.host.addService("name", Binder::token()));
    runLoopUntil(system.app, [&] { return !seen.empty(); });

    constexpr std::int32_t kItems = 200;
    auto [sender, receiver] = makeStream<std::int32_t>(100);
    std::int32_t next = 0;
    Registration listening;
    const auto onItem = [&](std::int32_t item) { same(item, next++); };
    ok(receiver.listen(
        system.app, onItem, [&](const Status& end) { note(end.getDescription()); }, &listening));
    auto sending = std::async(std::launch::async, [items = std::move(sender)] {
        for (std::int32_t item = 0; item < kItems; ++item) ok(items.send(item));
        ok(items.finish());
    });
    runLoopUntil(system.app, [&] { return seen.size() == 2; });
    sending.get();
    same(seen, {"BinderProxy", "no error"});
    same(next, kItems);
}

void aStreamSaysWhyItEnds() {
    auto ends = makeStream<std::string>(1);
    std::optional<std::string> item;
    fails(ends.second.receive(&item, {}), STATUS_TIMED_OUT);
    ok(ends.first.send("one"));
    fails(ends.first.send("two", {}), STATUS_TIMED_OUT);
    try {
        const auto sender = std::move(ends.first);
        throw std::logic_error("half done");
    } catch (const std::logic_error&) {
        ok(ends.second.receive(&item));
        raises(ends.second.receive(&item), EX_TRANSACTION_FAILED);
    }
    same(item, "one");

    ends = makeStream<std::string>(1);
    Registration listening;
    Connection connection;
    ok(connection.startBroker());
    const Events<std::string> endings;
    const auto onItem = [](const std::string& text) { throw std::runtime_error(text); };
    ok(ends.second.listen(
        connection, onItem, [endings](const Status& end) { endings.push(end.getMessage()); },
        &listening));
    ok(ends.first.send("thrown"));
    same(endings.next(), "thrown");
}

void clientAndServiceOutlastTheBroker() {
    std::string folder = "/tmp/bindery-cpp-XXXXXX";
    require(mkdtemp(folder.data()) != nullptr, "no folder");
    const std::string socket = folder + "/binder";
    const ReconnectingService published(socket, "kinds", std::make_shared<Kinds>()->asBinder());
    const ReconnectingClient<IKinds> client(socket, "kinds");
    std::shared_ptr<IKinds> kinds;
    fails(client.get(&kinds, {}), STATUS_TIMED_OUT);
    for (int life = 0; life < 2; ++life) {
        Connection broker;
        ok(broker.startBroker(socket));
        ok(broker.getService("kinds", &kinds, kPatience));
        ok(published.waitUntilPublished(kPatience));
        ok(client.get(&kinds, kPatience));
        ok(kinds->all());
    }
    rmdir(folder.c_str());
}

} // namespace cpp_tests

int main() {
    using namespace cpp_tests;
    return run({
        {"names stay apart", namesStayApart},
        {"types in cycles travel", typesInCyclesTravel},
        {"boxes that cannot be null start filled", boxesThatCannotBeNullStartFilled},
        {"large values stay off the stack", largeValuesStayOffTheStack},
        {"text is not cut at a NUL", textIsNotCutAtANul},
        {"a forked child leaves its parent connected", aForkedChildLeavesItsParentConnected},
        {"destroying a connection waits for its methods", destroyingAConnectionWaitsForItsMethods},
        {"values print and order", valuesPrintAndOrder},
        {"types grow", typesGrow},
        {"holders keep their stability", holdersKeepTheirStability},
        {"opaque values pass with their references", opaqueValuesPassWithTheirReferences},
        {"bundles give what was put", bundlesGiveWhatWasPut},
        {"mistakes fail the call and not the proxy", mistakesFailTheCallAndNotTheProxy},
        {"out arguments change only on success", outArgumentsChangeOnlyOnSuccess},
        {"permissions follow the caller", permissionsFollowTheCaller},
        {"a call can be cancelled", aCallCanBeCancelled},
        {"a service lives while anyone holds it", aServiceLivesWhileAnyoneHoldsIt},
        {"one descriptor serves callbacks and streams", oneDescriptorServesCallbacksAndStreams},
        {"a stream says why it ends", aStreamSaysWhyItEnds},
        {"client and service outlast the broker", clientAndServiceOutlastTheBroker},
    });
}
