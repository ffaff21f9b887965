// The checks of bindings/conformance/README.md.

#ifndef BINDERY_TESTS_CLIENT_HPP
#define BINDERY_TESTS_CLIENT_HPP

#include "samples.hpp"

#include <aidl/conformance/INewer.h>

#include <numeric>
#include <thread>

namespace conformance::client {

using namespace harness;

inline std::shared_ptr<IConformance> service;
inline std::shared_ptr<IWitness> witness;

template <class T>
struct ResultOf;
template <class I, class... Parameters>
struct ResultOf<Status (I::*)(Parameters...)> {
    using Type = std::remove_pointer_t<
        std::tuple_element_t<sizeof...(Parameters) - 1, std::tuple<Parameters...>>>;
};

/// The result of a call to the service, which must succeed.
template <class Method, class... Arguments>
auto ask(Method method, const Arguments&... arguments) {
    typename ResultOf<Method>::Type result{};
    ok(((*service).*method)(arguments..., &result));
    return result;
}

template <class Source, class T = Point>
std::vector<T> receiveAll(const Source& source, Status* end) {
    std::vector<T> items;
    for (std::optional<T> item; (*end = source.receive(&item, kPatience)).isOk() && item;)
        items.push_back(*item);
    return items;
}

inline void constants() {
    static_assert(IConformance::YES && IConformance::ALL_BITS == -1 &&
                  IConformance::LETTER == u'q');
    static_assert(IConformance::ANSWER == 42 && IConformance::LOWEST == INT64_MIN);
    static_assert(IConformance::QUARTER == 0.25F && IConformance::TENTH == 0.1);
    same(std::string(IConformance::QUOTE), "say \"grüß\"\n");
}

inline void scalars() {
    same(ask(&IConformance::negate, true), false);
    same(ask(&IConformance::nextByte, std::int8_t{-128}), -127);
    same(ask(&IConformance::nextChar, char16_t{0xFFFE}), 0xFFFF);
    same(ask(&IConformance::nextInt, INT32_MIN), INT32_MIN + 1);
    same(ask(&IConformance::nextLong, INT64_MAX - 1), INT64_MAX);
    same(ask(&IConformance::halveFloat, -3.0F), -1.5F);
    same(ask(&IConformance::halveDouble, 0.2), 0.1);
}

inline void strings() {
    same(ask(&IConformance::greet, "Grüß", "😀"), "Grüß, 😀!");
}

inline void enums() {
    same(ask(&IConformance::nextLevel, Level::LOW), Level::MIDDLE);
    same(ask(&IConformance::nextLevel, Level{5}), Level{6});
}

inline void large() {
    Bytes bytes(1 << 20);
    Bytes inverse(bytes.size());
    for (std::size_t i = 0; i < bytes.size(); ++i) {
        bytes[i] = static_cast<std::uint8_t>(i % 251);
        inverse[i] = static_cast<std::uint8_t>(255 - i % 251);
    }
    require(ask(&IConformance::invert, bytes) == inverse, "other bytes");
}

inline void nulls() {
    same(ask(&IConformance::namePresent, std::nullopt, std::nullopt, std::nullopt, nullptr),
         std::nullopt);
    same(ask(&IConformance::namePresent, "", Numbers(), Point(), std::make_shared<Listener>()),
         "text,numbers,point,listener");
}

inline void nullElements() {
    const std::vector<std::optional<Point>> points{std::nullopt, Point{1, 2}};
    same(ask(&IConformance::nameNulls, points).value(), {"null", std::nullopt});
}

inline void holders() {
    Envelope envelope;
    ok(envelope.content.setParcelable(Point{3, 4}));
    envelope = ask(&IConformance::repack, envelope);
    std::optional<Shapes::Tree> tree;
    ok(envelope.content.getParcelable(&tree));
    same(tree, leaf(7));
    same(envelope.spare.getDescriptor(), std::nullopt);
}

inline void out() {
    Numbers squares(4);
    std::array<std::int64_t, 2> ends{};
    Point point;
    Shape shape;
    same(ask(&IConformance::fill, &squares, &ends, &point, &shape), 4);
    same(squares, {0, 1, 4, 9});
    same(ends, {-1, 1});
    same(point, {3, 4});
    same(shape.get<Shape::corner>(), {5, 6});
}

inline void inout() {
    Texts words{"a", "b", "c"};
    Point point{1, 2};
    std::map<std::string, Point> places{{"home", {}}};
    bindery::Bundle bundle;
    ok(service->turn(&words, &point, &places, &bundle.put("count", 1)));
    same(words, {"c", "b", "a"});
    same(point, {2, 1});
    same(places, {{"home", {}}, {"turned", point}});
    same(bundle.get<std::int32_t>("count"), 2);
}

inline void descriptors() {
    same(readToEnd(ask(&IConformance::exclaim, pipeWith("hey"))), "hey!");
}

inline void buffers() {
    bindery::SharedBuffer buffer;
    ok(bindery::SharedBuffer::create(2, &buffer));
    buffer.writableData()[0] = 41;
    const bindery::SharedBuffer result = ask(&IConformance::stamp, buffer);
    same(Bytes(buffer.data(), buffer.data() + buffer.size()), {41, 42});
    same(std::string(result.data(), result.data() + result.size()), "abc");
}

inline void streamResult() {
    Status end;
    same(receiveAll(ask(&IConformance::squares, 3), &end), {{0, 0}, {1, 1}, {2, 4}});
    ok(end);
}

inline void streamArgument() {
    const auto [sender, receiver] = bindery::makeStream<std::int32_t>(10);
    for (std::int32_t number = 1; number <= 10; ++number) ok(sender.send(number));
    ok(sender.finish());
    same(ask(&IConformance::sum, receiver), 55);
}

inline void streamFailure() {
    const auto [sender, receiver] = bindery::makeStream<std::string>(2);
    ok(service->spell("hello", sender));
    Status end;
    same(receiveAll<decltype(receiver), std::string>(receiver, &end), {"h", "e", "l", "l", "o"});
    same(end.getDescription(), "ServiceSpecificException (3): spelled");
}

inline void topic() {
    bindery::Subscription<Point> events;
    ok(ask(&IConformance::topic).subscribe(2, bindery::Overflow::DropOldest, &events));
    ok(service->publishSquares(5));
    Status end;
    same(receiveAll(events, &end), {{3, 9}, {4, 16}});
    ok(end);
    same(events.getMissed(), 3);
}

inline void exceptions() {
    for (const std::int32_t code : {-1, -2, -3, -4, -5, -6, -7, -9, 42}) {
        const Status status = service->fail(code, "né");
        raises(status, code < 0 ? code : bindery::EX_SERVICE_SPECIFIC);
        same(status.getServiceSpecificError(), std::max(code, 0));
        same(std::string(status.getMessage()), "né");
    }
}

inline void crash() {
    raises(service->crash(), bindery::EX_TRANSACTION_FAILED);
    ok(service->permitted());
}

inline void permissions() {
    ok(service->permitted());
    raises(service->forbidden(), bindery::EX_SECURITY);
}

inline void unknownMethod() {
    fails(INewer::fromBinder(service->asBinder())->added(), bindery::STATUS_UNKNOWN_TRANSACTION);
}

inline void onewayOrder() {
    Numbers numbers(1000);
    std::iota(numbers.begin(), numbers.end(), 0);
    for (const std::int32_t number : numbers) ok(service->append(number));
    const auto listener = std::make_shared<Listener>();
    ok(service->report(listener));
    same(listener->nextReport(), numbers);
}

inline void callback() {
    same(
        ask(&IConformance::apply, Listener::of([](std::int32_t number) { return number * 2; }), 20),
        41);
    const auto raising = std::make_shared<Listener>(
        [](std::int32_t, std::int32_t*) { return Status::fromServiceSpecificError(7); });
    std::int32_t result = 0;
    same(service->apply(raising, 20, &result).getServiceSpecificError(), 7);
}

inline std::int32_t countDown(std::int32_t from, std::thread::id thread) {
    const auto listener = Listener::of([thread](std::int32_t number) {
        require(std::this_thread::get_id() == thread, "on another thread");
        return number == 0 ? 0 : countDown(number - 1, thread);
    });
    return ask(&IConformance::apply, listener, from);
}

inline void returnedObject() {
    std::int32_t result = 0;
    ok(ask(&IConformance::multiplier, 6)->call(7, &result));
    same(result, 42);
}

inline void equalReferences() {
    const bindery::Binder own = std::make_shared<Listener>()->asBinder();
    const bindery::Binder theirs = service->asBinder();
    same(ask(&IConformance::distinct, std::vector{own, theirs, own, theirs}), {own, theirs});
}

inline void thirdProcess() {
    Tokens tokens;
    std::int32_t pid = 0;
    ok(witness->tokens(&tokens));
    ok(witness->pid(&pid));
    const auto listener = Listener::of(
        [](std::int32_t number) { return bindery::Caller::current().getPid() + number; });
    same(ask(&IConformance::relay, listener, tokens), pid + 7);
}

inline void identity() {
    same(ask(&IConformance::whoCalls), {getpid(), geteuid(), "org.example.conformance"});
}

inline void deadline() {
    const auto hurried = bindery::withTimeout(service, std::chrono::milliseconds(50));
    fails(hurried->sleep(60000), bindery::STATUS_TIMED_OUT);
    ok(service->permitted());
}

inline void death() {
    const Events<bool> deaths;
    bindery::Registration link;
    ok(service->asBinder().linkToDeath([deaths] { deaths.push(true); }, &link));
    fails(service->die(), bindery::STATUS_DEAD_OBJECT);
    deaths.next();
    fails(service->permitted(), bindery::STATUS_DEAD_OBJECT);
}

inline int run() {
    return harness::run({
        {"constants", constants},
        {"scalars", scalars},
        {"strings", strings},
        {"enums", enums},
        {"large", large},
        {"nulls", nulls},
        {"null-elements", nullElements},
        {"defaults", [] { same(ask(&IConformance::exchangeDefaults, Defaults()), {}); }},
        {"arrays",
         [] { same(ask(&IConformance::exchangeArrays, sampleArrays()), sampleArrays()); }},
        {"shapes",
         [] { same(ask(&IConformance::exchangeShapes, sampleShapes()), sampleShapes()); }},
        {"builtins",
         [] { same(ask(&IConformance::exchangeBuiltins, sampleBuiltins()), sampleBuiltins()); }},
        {"holders", holders},
        {"out", out},
        {"inout", inout},
        {"descriptors", descriptors},
        {"buffers", buffers},
        {"stream-result", streamResult},
        {"stream-argument", streamArgument},
        {"stream-failure", streamFailure},
        {"topic", topic},
        {"exceptions", exceptions},
        {"crash", crash},
        {"permissions", permissions},
        {"unknown-method", unknownMethod},
        {"oneway-order", onewayOrder},
        {"callback", callback},
        {"nested-callback", [] { same(countDown(5, std::this_thread::get_id()), 6); }},
        {"returned-object", returnedObject},
        {"equal-references", equalReferences},
        {"third-process", thirdProcess},
        {"identity", identity},
        {"deadline", deadline},
        {"death", death},
    });
}

} // namespace conformance::client

#endif // BINDERY_TESTS_CLIENT_HPP
