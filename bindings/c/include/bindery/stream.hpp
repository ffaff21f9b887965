// Streams of values, with back-pressure.

#ifndef BINDERY_STREAM_HPP
#define BINDERY_STREAM_HPP

#include <bindery/connection.hpp>
#include <bindery/detail/codec.hpp>

#include <exception>

namespace bindery {

/// Puts items into a stream. That ends when its last sender, in whichever process, is destroyed. If
/// an exception destroys a sender, the stream fails.
template <class T>
class StreamSender {
public:
    StreamSender() = default;
    /// Takes a handle of the C library.
    explicit StreamSender(bindery_sender* raw) noexcept : handle_(raw) {}
    StreamSender(const StreamSender& other) noexcept : handle_(other.handle_) {}
    StreamSender(StreamSender&& other) noexcept : handle_(std::move(other.handle_)) {}
    StreamSender& operator=(const StreamSender&) noexcept = default;
    StreamSender& operator=(StreamSender&&) noexcept = default;

    ~StreamSender() {
        if (get() != nullptr && std::uncaught_exceptions() > exceptions_) {
            (void)fail(Status(bindery_error_new(EX_TRANSACTION_FAILED, "the sender threw")));
        }
    }

    /// Waits for room. After `STATUS_TIMED_OUT` the item has not been sent.
    Status send(const T& item, Timeout timeout = kForever) const {
        auto write = [&](bindery_parcel* parcel) { detail::writeValue(parcel, item); };
        return Status(bindery_sender_send(get(), detail::microseconds(timeout),
                                          detail::writeThrough<decltype(write)>, &write));
    }

    /// Ends the stream after the items so far, though other senders are left.
    Status finish() const noexcept { return Status(bindery_sender_finish(get(), nullptr)); }

    /// Ends it with an exception, which receivers get after the items so far.
    Status fail(const Status& error) const noexcept {
        return Status(bindery_sender_finish(get(), error.get()));
    }

    const bindery_sender* get() const noexcept { return handle_.get(); }

    static std::string toString() { return "StreamSender"; }

    void _aidl_write(bindery_parcel* parcel) const noexcept { bindery_write_sender(parcel, get()); }
    Status _aidl_read(bindery_reader* reader) noexcept {
        return Status(bindery_read_sender(reader, handle_.put()));
    }

    friend bool operator==(const StreamSender& left, const StreamSender& right) noexcept {
        return bindery_sender_equals(left.get(), right.get());
    }
    friend bool operator!=(const StreamSender& left, const StreamSender& right) noexcept {
        return !(left == right);
    }

private:
    detail::Copyable<bindery_sender, bindery_sender_free, bindery_sender_clone> handle_;
    int exceptions_ = std::uncaught_exceptions();
};

namespace detail {

template <class T>
Status receive(const bindery_receiver* receiver, std::optional<T>* item, Timeout timeout) {
    if (item == nullptr) return nullResult();
    Local<std::optional<T>> next;
    auto read = [&](bindery_reader* reader) {
        return detail::readValue(reader, (*next).emplace());
    };
    Status status(bindery_receiver_receive(receiver, microseconds(timeout),
                                           readThrough<decltype(read)>, &read, nullptr));
    if (status.isOk()) *item = std::move(*next);
    return status;
}

template <class T>
struct Listener {
    std::function<void(T&&)> onItem;
    std::function<void(const Status&)> onEnd;

    Status operator()(bindery_reader* reader) const {
        Local<T> item;
        Status status = detail::readValue(reader, *item);
        if (status.isOk()) onItem(std::move(*item));
        return status;
    }

    static void end(void* context, const bindery_error* error) noexcept {
        const Listener& self = *static_cast<Listener*>(context);
        if (self.onEnd) guardAndLog([&] { self.onEnd(Status(bindery_error_clone(error))); });
    }

    template <class Handle>
    Status start(Handle& receiver, const Connection& connection, Registration* registration) && {
        return detail::create<bindery_registration>(registration, [&](auto** raw) {
            auto* kept = new Listener(std::move(*this));
            return bindery_receiver_listen(receiver.release(), connection.get(),
                                           readThrough<Listener>, end, kept, release<Listener>,
                                           raw);
        });
    }
};

} // namespace detail

/// Takes the items of a stream. Each goes to one receiver, in whichever process. Destroying the
/// last closes the stream.
template <class T>
class StreamReceiver {
public:
    StreamReceiver() = default;
    /// Takes a handle of the C library.
    explicit StreamReceiver(bindery_receiver* raw) noexcept : handle_(raw) {}

    /// Waits for the next item. At the proper end, `*item` is empty.
    Status receive(std::optional<T>* item, Timeout timeout = kForever) const {
        return detail::receive(get(), item, timeout);
    }

    /// Calls `onItem` with each item, one at a time, where the connection's methods run: on its
    /// threads, or in your own loop. Then it calls `onEnd`, which may be null. It empties this
    /// receiver.
    Status listen(const Connection& connection, std::function<void(T&&)> onItem,
                  std::function<void(const Status&)> onEnd, Registration* registration) {
        return detail::Listener<T>{std::move(onItem), std::move(onEnd)}.start(handle_, connection,
                                                                              registration);
    }

    const bindery_receiver* get() const noexcept { return handle_.get(); }

    static std::string toString() { return "StreamReceiver"; }

    void _aidl_write(bindery_parcel* parcel) const noexcept {
        bindery_write_receiver(parcel, get());
    }
    Status _aidl_read(bindery_reader* reader) noexcept {
        return Status(bindery_read_receiver(reader, handle_.put()));
    }

    friend bool operator==(const StreamReceiver& left, const StreamReceiver& right) noexcept {
        return bindery_receiver_equals(left.get(), right.get());
    }
    friend bool operator!=(const StreamReceiver& left, const StreamReceiver& right) noexcept {
        return !(left == right);
    }

private:
    detail::Copyable<bindery_receiver, bindery_receiver_free, bindery_receiver_clone> handle_;
};

/// A stream that holds `capacity` items, or fewer if they take 4 MiB. They wait in this process, so
/// let the side that stays make it.
template <class T>
std::pair<StreamSender<T>, StreamReceiver<T>> makeStream(std::size_t capacity) {
    bindery_sender* sender = nullptr;
    bindery_receiver* receiver = nullptr;
    // It fails only for null.
    bindery_error_free(bindery_stream_new(capacity, &sender, &receiver));
    return {StreamSender<T>(sender), StreamReceiver<T>(receiver)};
}

} // namespace bindery

#endif // BINDERY_STREAM_HPP
