// Events for many subscribers.

#ifndef BINDERY_TOPIC_HPP
#define BINDERY_TOPIC_HPP

#include <bindery/stream.hpp>

namespace bindery {

/// What an event does that finds a subscriber's queue full.
enum class Overflow : std::int32_t {
    /// It takes the place of the oldest event.
    DropOldest = BINDERY_OVERFLOW_DROP_OLDEST,
    /// Only the newest event is kept, whatever the capacity.
    KeepLatest = BINDERY_OVERFLOW_KEEP_LATEST,
    /// It holds the publisher back. Only a `Publisher::waiting` allows it.
    Wait = BINDERY_OVERFLOW_WAIT,
};

/// The events of a topic, in order. Destroying it unsubscribes.
template <class T>
class Subscription {
public:
    Subscription() = default;
    /// Takes a handle of the C library.
    explicit Subscription(bindery_receiver* raw) noexcept : handle_(raw) {}

    /// Waits for the next event. Once the publisher is gone, `*event` is empty.
    Status receive(std::optional<T>* event, Timeout timeout = kForever) const {
        return detail::receive(handle_.get(), event, timeout);
    }

    /// As `StreamReceiver::listen`.
    Status listen(const Connection& connection, std::function<void(T&&)> onEvent,
                  std::function<void(const Status&)> onEnd, Registration* registration) {
        return detail::Listener<T>{std::move(onEvent), std::move(onEnd)}.start(handle_, connection,
                                                                               registration);
    }

    /// How many events were dropped before the last one that was received.
    std::uint64_t getMissed() const noexcept { return bindery_receiver_get_missed(handle_.get()); }

private:
    detail::Unique<bindery_receiver, bindery_receiver_free> handle_;
};

/// The right to subscribe to a publisher's events. It can be sent in any call.
template <class T>
class Topic {
public:
    Topic() = default;
    /// Takes a handle of the C library.
    explicit Topic(bindery_topic* raw) noexcept : handle_(raw) {}

    Status subscribe(std::size_t capacity, Overflow overflow, Subscription<T>* events) const {
        return detail::create<bindery_receiver>(events, [&](auto** raw) {
            return bindery_topic_subscribe(get(), capacity, static_cast<std::int32_t>(overflow),
                                           raw);
        });
    }

    const bindery_topic* get() const noexcept { return handle_.get(); }

    static std::string toString() { return "Topic"; }

    void _aidl_write(bindery_parcel* parcel) const noexcept { bindery_write_topic(parcel, get()); }
    Status _aidl_read(bindery_reader* reader) noexcept {
        return Status(bindery_read_topic(reader, handle_.put()));
    }

    friend bool operator==(const Topic& left, const Topic& right) noexcept {
        return bindery_topic_equals(left.get(), right.get());
    }
    friend bool operator!=(const Topic& left, const Topic& right) noexcept {
        return !(left == right);
    }

private:
    detail::Copyable<bindery_topic, bindery_topic_free, bindery_topic_clone> handle_;
};

/// Sends events to any number of subscribers. Destroying it ends their subscriptions.
template <class T>
class Publisher {
public:
    /// One that no subscriber can hold up.
    Publisher() noexcept : Publisher(false) {}

    /// One that waits for the subscribers that choose `Overflow::Wait`.
    static Publisher waiting() noexcept { return Publisher(true); }

    Topic<T> getTopic() const noexcept {
        return Topic<T>(bindery_publisher_get_topic(handle_.get()));
    }

    /// Queues the event for every subscriber. After `STATUS_TIMED_OUT` none has it.
    Status publish(const T& event, Timeout timeout = kForever) const {
        auto write = [&](bindery_parcel* parcel) { detail::writeValue(parcel, event); };
        return Status(bindery_publisher_publish(handle_.get(), detail::microseconds(timeout),
                                                detail::writeThrough<decltype(write)>, &write));
    }

    std::size_t getSubscriberCount() const noexcept {
        return bindery_publisher_get_subscriber_count(handle_.get());
    }

private:
    explicit Publisher(bool mayWait) noexcept : handle_(bindery_publisher_new(mayWait)) {}

    detail::Unique<bindery_publisher, bindery_publisher_free> handle_;
};

} // namespace bindery

#endif // BINDERY_TOPIC_HPP
