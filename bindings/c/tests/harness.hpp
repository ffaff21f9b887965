// What the C++ tests check with.

#ifndef BINDERY_TESTS_HARNESS_HPP
#define BINDERY_TESTS_HARNESS_HPP

#include <bindery.hpp>

#include <condition_variable>
#include <deque>
#include <iostream>
#include <stdexcept>

namespace harness {

/// How long an event may take.
inline constexpr std::chrono::seconds kPatience{60};

inline void require(bool truth, const std::string& what, int line = __builtin_LINE()) {
    if (!truth) throw std::runtime_error("line " + std::to_string(line) + ": " + what);
}

inline void ok(const bindery::Status& status, int line = __builtin_LINE()) {
    require(status.isOk(), status.getDescription(), line);
}

template <class T>
void same(const T& actual, const std::common_type_t<T>& expected, int line = __builtin_LINE()) {
    if (actual == expected) return;
    require(false, bindery::toString(actual) + " instead of " + bindery::toString(expected), line);
}

inline void fails(const bindery::Status& status, std::int32_t expected,
                  int line = __builtin_LINE()) {
    require(status.getStatus() == expected && status.getExceptionCode() == bindery::EX_NONE,
            status.getDescription(), line);
}

inline void raises(const bindery::Status& status, std::int32_t expected,
                   int line = __builtin_LINE()) {
    require(status.getExceptionCode() == expected && status.getStatus() == bindery::STATUS_OK,
            status.getDescription(), line);
}

/// What callbacks tell a test. Copies are the same queue.
template <class T>
class Events {
public:
    void push(T event) const {
        const std::lock_guard<std::mutex> lock(state_->mutex);
        state_->events.push_back(std::move(event));
        state_->changed.notify_all();
    }

    T next(int line = __builtin_LINE()) const {
        std::unique_lock<std::mutex> lock(state_->mutex);
        const auto hasEvent = [&] { return !state_->events.empty(); };
        require(state_->changed.wait_for(lock, kPatience, hasEvent), "no event came", line);
        T event = std::move(state_->events.front());
        state_->events.pop_front();
        return event;
    }

private:
    struct State {
        std::mutex mutex;
        std::condition_variable changed;
        std::deque<T> events;
    };
    std::shared_ptr<State> state_ = std::make_shared<State>();
};

using Check = std::pair<const char*, void (*)()>;

/// Prints `ok NAME` or `FAILED NAME: WHY` for each, and gives the exit status.
inline int run(std::initializer_list<Check> checks) {
    int status = 0;
    for (const auto& [name, check] : checks) {
        try {
            check();
            std::cout << "ok " << name << std::endl;
        } catch (const std::exception& failure) {
            std::cout << "FAILED " << name << ": " << failure.what() << std::endl;
            status = 1;
        }
    }
    return status;
}

} // namespace harness

#endif // BINDERY_TESTS_HARNESS_HPP
