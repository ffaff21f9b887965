// The samples of bindings/conformance/README.md, and pipes.

#ifndef BINDERY_TESTS_SAMPLES_HPP
#define BINDERY_TESTS_SAMPLES_HPP

#include "../harness.hpp"

#include <aidl/conformance/IConformance.h>
#include <aidl/conformance/IWitness.h>

#include <limits>

namespace conformance {

using namespace aidl::conformance;
using bindery::Status;
using Bytes = std::vector<std::uint8_t>;
using Numbers = std::vector<std::int32_t>;
using Texts = std::vector<std::string>;

template <class T>
std::vector<T> extremes() {
    return {std::numeric_limits<T>::min(), std::numeric_limits<T>::max()};
}

inline Arrays sampleArrays() {
    Arrays arrays;
    arrays.flags = {true, false, true};
    arrays.bytes = {0, 127, 255};
    arrays.letters = {0x41, 0xD800};
    arrays.numbers = extremes<std::int32_t>();
    arrays.wides = extremes<std::int64_t>();
    arrays.singles = {1.5F, -0.25F};
    arrays.precises = {0.1, -1e300};
    arrays.texts = {"", std::string("a\0b", 3), "é😀"};
    arrays.levels = {Level::HIGH, Level::LOW};
    arrays.points = {{1, 2}, {3, 4}};
    arrays.digest = {1, 254};
    arrays.grid = {{{1, 2, 3}, {4, 5, 6}}};
    arrays.places = {{"home", {1, 2}}, {"away", {3, 4}}};
    arrays.empty.emplace();
    return arrays;
}

inline Shapes::Tree leaf(std::int32_t value) {
    return {value, std::nullopt, {}};
}

inline Shapes sampleShapes() {
    Shapes shapes;
    shapes.small = Shapes::Small::LAST;
    shapes.large = Shapes::Large::FAR;
    shapes.tag = Shape::Tag::labels;
    shapes.shapes = {Shape::make<Shape::radius>(9), Shape::make<Shape::corner>(Point{1, 2}),
                     Shape::make<Shape::labels>(Texts{"a", "b"})};
    shapes.tree = {1, leaf(2), {leaf(3), leaf(4)}};
    shapes.named = {"origin", {0, -1}};
    shapes.numbered = {5, {6, 7}};
    return shapes;
}

inline Builtins sampleBuiltins() {
    Builtins it;
    it.component.emplace("org.example", ".Main");
    it.uri = bindery::Uri("content://notes/1?q=a%20b");
    it.persistable.put("int", 1).put("long", std::int64_t{2}).put("strings", Texts{"a", "b"});
    it.row.put("null", nullptr).put("bool", true).put("integer", std::int64_t{3});
    it.row.put("real", 0.5).put("text", "t").put("blob", Bytes{1, 2});
    it.intent.setAction("org.example.SHOW").setDataAndType(it.uri, "text/plain");
    it.intent.setIdentifier("id").addCategory("org.example.ONE").setPackage("org.example");
    it.intent.setComponent(*it.component).addFlags(0x10000000).putExtra("count", 3);
    it.filter.addAction("org.example.SHOW").addCategory("org.example.ONE").addDataScheme("content");
    it.filter.addDataAuthority("notes", 80).addDataPath("/1", bindery::Pattern::Prefix);
    it.filter.addDataType("text/*").setPriority(5);
    it.list = {1, "two", nullptr};
    it.map = {{"yes", true}};
    it.bundle.put("null", nullptr).put("bool", true).put("byte", std::int8_t{-1}).put("char", u'A');
    it.bundle.put("int", 1).put("long", std::int64_t{2}).put("float", 0.5F).put("double", 0.25);
    it.bundle.put("string", "s").put("bytes", Bytes{1, 2}).put("bools", std::vector{true});
    it.bundle.put("ints", Numbers{1}).put("longs", std::vector<std::int64_t>{2});
    it.bundle.put("floats", std::vector{0.5F}).put("doubles", std::vector{0.25});
    it.bundle.put("strings", Texts{"s"}).put("bundle", bindery::Bundle().put("int", 1));
    it.bundle.put("list", it.list).put("map", it.map).put("persistable", it.persistable);
    it.bundle.put("intent", it.intent).put("uri", it.uri).put("component", *it.component);
    return it;
}

inline bindery::ParcelFileDescriptor pipeWith(const std::string& text) {
    std::array<int, 2> ends{};
    harness::require(pipe2(ends.data(), O_CLOEXEC) == 0, "no pipe");
    const bindery::ParcelFileDescriptor writing(ends[1]);
    harness::require(write(writing.get(), text.data(), text.size()) >= 0, "cannot write");
    return bindery::ParcelFileDescriptor(ends[0]);
}

inline std::string readToEnd(const bindery::ParcelFileDescriptor& source) {
    std::string text;
    for (char next = 0; read(source.get(), &next, 1) == 1;) text += next;
    return text;
}

/// A listener that is made of functions.
class Listener : public BnListener {
public:
    using Call = std::function<Status(std::int32_t, std::int32_t*)>;

    explicit Listener(Call call = nullptr) : call_(std::move(call)) {}

    static std::shared_ptr<IListener> of(
        const std::function<std::int32_t(std::int32_t)>& function) {
        return std::make_shared<Listener>([function](std::int32_t number, std::int32_t* result) {
            *result = function(number);
            return Status::ok();
        });
    }

    Status call(std::int32_t number, std::int32_t* result) override {
        return call_(number, result);
    }

    Status onNumbers(const Numbers& numbers) override {
        reports_.push(numbers);
        return Status::ok();
    }

    Numbers nextReport() const { return reports_.next(); }

private:
    Call call_;
    harness::Events<Numbers> reports_;
};

} // namespace conformance

#endif // BINDERY_TESTS_SAMPLES_HPP
