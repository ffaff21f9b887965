// The service of bindings/conformance/README.md.

#ifndef BINDERY_TESTS_SERVICE_HPP
#define BINDERY_TESTS_SERVICE_HPP

#include "samples.hpp"

#include <thread>

namespace conformance {

template <class T>
Status give(T* result, std::common_type_t<T> value) {
    *result = std::move(value);
    return Status::ok();
}

template <class T>
Status exchange(const T& value, const T& sample, T* result) {
    if (value == sample) return give(result, sample);
    return Status::fromExceptionCodeWithMessage(bindery::EX_ILLEGAL_ARGUMENT, value.toString());
}

class Service : public BnConformance {
public:
    explicit Service(std::shared_ptr<IWitness> witness) : witness_(std::move(witness)) {}

    Status negate(bool value, bool* result) override { return give(result, !value); }

    Status nextByte(std::int8_t value, std::int8_t* result) override {
        return give(result, static_cast<std::int8_t>(value + 1));
    }

    Status nextChar(char16_t value, char16_t* result) override {
        return give(result, static_cast<char16_t>(value + 1));
    }

    Status nextInt(std::int32_t value, std::int32_t* result) override {
        return give(result, value + 1);
    }

    Status nextLong(std::int64_t value, std::int64_t* result) override {
        return give(result, value + 1);
    }

    Status halveFloat(float value, float* result) override { return give(result, value / 2); }

    Status halveDouble(double value, double* result) override { return give(result, value / 2); }

    Status greet(const std::string& greeting, const std::string& name,
                 std::string* result) override {
        return give(result, greeting + ", " + name + "!");
    }

    Status nextLevel(Level value, Level* result) override {
        return give(result, Level{static_cast<std::int32_t>(value) + 1});
    }

    Status invert(const Bytes& bytes, Bytes* result) override {
        for (const std::uint8_t byte : bytes) result->push_back(static_cast<std::uint8_t>(~byte));
        return Status::ok();
    }

    Status namePresent(const std::optional<std::string>& text,
                       const std::optional<Numbers>& numbers, const std::optional<Point>& point,
                       const std::shared_ptr<IListener>& listener,
                       std::optional<std::string>* result) override {
        const auto add = [&](const char* name) {
            *result = *result ? **result + ',' + name : name;
        };
        if (text) add("text");
        if (numbers) add("numbers");
        if (point) add("point");
        if (listener) add("listener");
        return Status::ok();
    }

    Status nameNulls(const std::optional<std::vector<std::optional<Point>>>& points,
                     std::optional<std::vector<std::optional<std::string>>>* result) override {
        if (!points) return Status::ok();
        auto& names = result->emplace();
        for (const auto& point : *points)
            names.push_back(point ? std::nullopt : std::optional<std::string>("null"));
        return Status::ok();
    }

    Status exchangeDefaults(const Defaults& value, Defaults* result) override {
        return exchange(value, Defaults(), result);
    }

    Status exchangeArrays(const Arrays& value, Arrays* result) override {
        return exchange(value, sampleArrays(), result);
    }

    Status exchangeShapes(const Shapes& value, Shapes* result) override {
        return exchange(value, sampleShapes(), result);
    }

    Status exchangeBuiltins(const Builtins& value, Builtins* result) override {
        return exchange(value, sampleBuiltins(), result);
    }

    Status repack(const Envelope& envelope, Envelope* result) override {
        std::optional<Point> point;
        harness::ok(envelope.content.getParcelable(&point));
        harness::require(point && !envelope.spare.getDescriptor(), envelope.toString());
        return result->content.setParcelable(leaf(point->x + point->y));
    }

    Status fill(Numbers* squares, std::array<std::int64_t, 2>* ends, Point* point, Shape* shape,
                std::int32_t* result) override {
        for (std::int32_t& square : *squares) {
            square = *result * *result;
            ++*result;
        }
        *ends = {-1, 1};
        shape->set<Shape::corner>(Point{5, 6});
        return give(point, {3, 4});
    }

    Status turn(Texts* words, Point* point, std::map<std::string, Point>* places,
                bindery::Bundle* bundle) override {
        std::reverse(words->begin(), words->end());
        std::swap(point->x, point->y);
        (*places)["turned"] = *point;
        bundle->put("count", bundle->get<std::int32_t>("count").value() + 1);
        return Status::ok();
    }

    Status exclaim(const bindery::ParcelFileDescriptor& source,
                   bindery::ParcelFileDescriptor* result) override {
        return give(result, pipeWith(readToEnd(source) + '!'));
    }

    Status stamp(const bindery::SharedBuffer& buffer, bindery::SharedBuffer* result) override {
        buffer.writableData()[1] = static_cast<std::uint8_t>(buffer.data()[0] + 1);
        return bindery::SharedBuffer::createSealed("abc", 3, result);
    }

    Status squares(std::int32_t count, bindery::StreamReceiver<Point>* result) override {
        const auto [sender, receiver] = bindery::makeStream<Point>(static_cast<std::size_t>(count));
        for (std::int32_t i = 0; i < count; ++i) harness::ok(sender.send({i, i * i}));
        return give(result, receiver);
    }

    Status sum(const bindery::StreamReceiver<std::int32_t>& numbers,
               std::int64_t* result) override {
        for (std::optional<std::int32_t> number;; *result += *number) {
            Status status = numbers.receive(&number);
            if (!status.isOk() || !number) return status;
        }
    }

    Status spell(const std::string& word,
                 const bindery::StreamSender<std::string>& letters) override {
        for (const char letter : word) harness::ok(letters.send({letter}));
        return letters.fail(Status::fromServiceSpecificErrorWithMessage(3, "spelled"));
    }

    Status topic(bindery::Topic<Point>* result) override {
        return give(result, publisher_.value().getTopic());
    }

    Status publishSquares(std::int32_t count) override {
        for (std::int32_t i = 0; i < count; ++i)
            harness::ok(publisher_.value().publish({i, i * i}));
        publisher_.reset();
        return Status::ok();
    }

    Status fail(std::int32_t code, const std::string& message) override {
        if (code < 0) return Status::fromExceptionCodeWithMessage(code, message);
        return Status::fromServiceSpecificErrorWithMessage(code, message);
    }

    Status crash() override { throw std::logic_error("as asked"); }
    Status permitted() override { return Status::ok(); }
    Status forbidden() override { return Status::ok(); }

    Status append(std::int32_t number) override {
        numbers_.push_back(number);
        return Status::ok();
    }

    Status report(const std::shared_ptr<IListener>& listener) override {
        return listener->onNumbers(numbers_);
    }

    Status apply(const std::shared_ptr<IListener>& listener, std::int32_t number,
                 std::int32_t* result) override {
        Status status = listener->call(number, result);
        ++*result;
        return status;
    }

    Status multiplier(std::int32_t factor, std::shared_ptr<IListener>* result) override {
        return give(result,
                    Listener::of([factor](std::int32_t number) { return number * factor; }));
    }

    Status distinct(const std::vector<bindery::Binder>& binders,
                    std::vector<bindery::Binder>* result) override {
        for (const bindery::Binder& binder : binders) {
            if (std::count(result->begin(), result->end(), binder) == 0) result->push_back(binder);
        }
        return Status::ok();
    }

    Status relay(const std::shared_ptr<IListener>& listener, const Tokens& tokens,
                 std::int32_t* result) override {
        return witness_->visit(listener, tokens, result);
    }

    Status whoCalls(Caller* result) override {
        const auto caller = bindery::Caller::current();
        return give(result, {caller.getPid(), caller.getUid(), caller.getPackage()});
    }

    Status sleep(std::int32_t milliseconds) override {
        std::this_thread::sleep_for(std::chrono::milliseconds(milliseconds));
        return Status::ok();
    }

    Status die() override { _exit(0); }

private:
    std::shared_ptr<IWitness> witness_;
    /// Only oneway methods use it, and those run one at a time.
    Numbers numbers_;
    std::optional<bindery::Publisher<Point>> publisher_{std::in_place};
};

} // namespace conformance

#endif // BINDERY_TESTS_SERVICE_HPP
