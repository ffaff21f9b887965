// References to objects.

#ifndef BINDERY_BINDER_HPP
#define BINDERY_BINDER_HPP

#include <bindery/detail/callback.hpp>

#include <algorithm>
#include <chrono>
#include <functional>

namespace bindery {

/// How long to wait. Zero or less does not wait.
using Timeout = std::chrono::microseconds;
inline constexpr Timeout kForever = Timeout::max();

namespace detail {

inline std::int64_t microseconds(Timeout timeout) noexcept {
    return timeout == kForever ? -1 : std::max<std::int64_t>(timeout.count(), 0);
}

} // namespace detail

/// Keeps a callback registered until it is destroyed or reset. A call that is on its way may still
/// come then, so let the callback own what it uses.
class Registration {
public:
    Registration() = default;
    explicit Registration(bindery_registration* raw) noexcept : handle_(raw) {}

    void reset() noexcept { handle_.reset(nullptr); }

private:
    detail::Unique<bindery_registration, bindery_registration_free> handle_;
};

/// Gives up calls from another thread. Copies are the same token.
class CancelToken {
public:
    void cancel() const noexcept { bindery_cancel_token_cancel(get()); }
    const bindery_cancel_token* get() const noexcept { return handle_.get(); }

private:
    std::shared_ptr<bindery_cancel_token> handle_{bindery_cancel_token_new(),
                                                  bindery_cancel_token_free};
};

/// AIDL's `IBinder`: a reference to an object in any process, or null. The object lives as long as
/// any process holds one, and all references to it are equal.
class Binder {
public:
    Binder() = default;
    Binder(std::nullptr_t) noexcept {}
    /// Takes a handle of the C library.
    explicit Binder(bindery_binder* raw) noexcept : handle_(raw) {}

    /// A new object with no methods: a name that cannot be forged.
    static Binder token() noexcept { return Binder(bindery_binder_new_token()); }

    explicit operator bool() const noexcept { return get() != nullptr; }
    const bindery_binder* get() const noexcept { return handle_.get(); }

    bool isRemote() const noexcept { return bindery_binder_is_remote(get()); }

    /// False once this process has noticed that the object's process is gone.
    bool isAlive() const noexcept { return bindery_binder_is_alive(get()); }

    Status ping() const noexcept { return Status(bindery_binder_ping(get())); }

    /// Asks the object for the name of its interface.
    Status getDescriptor(std::string* descriptor) const {
        return askText(bindery_binder_get_descriptor, descriptor);
    }

    Status getInterfaceVersion(std::int32_t* version) const noexcept {
        return Status(bindery_binder_get_interface_version(get(), version));
    }

    Status getInterfaceHash(std::string* hash) const {
        return askText(bindery_binder_get_interface_hash, hash);
    }

    /// The same object. Each call to another process fails once it has waited this long.
    Binder withTimeout(Timeout timeout) const {
        return with(bindery_binder_set_timeout, detail::microseconds(timeout));
    }

    /// The same object. Each call to another process fails once the token is cancelled.
    Binder withCancelToken(const CancelToken& cancel) const {
        return with(bindery_binder_set_cancel_token, cancel.get());
    }

    /// The same object. A call fails with `STATUS_QUEUE_FULL` where it would wait for room.
    Binder withFailWhenFull() const { return with(bindery_binder_set_fail_when_full, true); }

    /// Calls `onDeath` once, when the object's process dies. The registration holds a reference.
    Status linkToDeath(std::function<void()> onDeath, Registration* registration) const {
        using Callback = std::function<void()>;
        const auto call = [](void* context) {
            detail::guardAndLog(*static_cast<Callback*>(context));
        };
        return detail::create<bindery_registration>(registration, [&](auto** raw) {
            return bindery_binder_link_to_death(get(), call, new Callback(std::move(onDeath)),
                                                detail::release<Callback>, raw);
        });
    }

    /// Attaches a second object to an object of this process.
    Status setExtension(const Binder& extension) const noexcept {
        return Status(bindery_binder_set_extension(get(), extension.get()));
    }

    /// Asks any object for its extension, which is null if it has none.
    Status getExtension(Binder* extension) const {
        return detail::create<bindery_binder>(
            extension, [&](auto** raw) { return bindery_binder_get_extension(get(), raw); });
    }

    std::string toString() const { return !*this ? "null" : isRemote() ? "BinderProxy" : "Binder"; }

    void _aidl_write(bindery_parcel* parcel) const noexcept { bindery_write_binder(parcel, get()); }
    Status _aidl_read(bindery_reader* reader) noexcept {
        return Status(bindery_read_binder(reader, handle_.put()));
    }

    friend bool operator==(const Binder& left, const Binder& right) noexcept {
        return bindery_binder_equals(left.get(), right.get());
    }
    friend bool operator!=(const Binder& left, const Binder& right) noexcept {
        return !(left == right);
    }

private:
    Status askText(bindery_error* (*ask)(const bindery_binder*, char**),
                   std::string* result) const {
        if (result == nullptr) return detail::nullResult();
        detail::Text text;
        Status status(ask(get(), text.put()));
        if (status.isOk()) *result = text.get();
        return status;
    }

    template <class Option>
    Binder with(bindery_error* (*set)(bindery_binder*, Option), Option option) const {
        Binder copy = *this;
        // It fails only for null, which stays null.
        bindery_error_free(set(copy.handle_.get(), option));
        return copy;
    }

    detail::Copyable<bindery_binder, bindery_binder_free, bindery_binder_clone> handle_;
};

/// A reference that does not keep its object alive.
class WeakBinder {
public:
    WeakBinder() = default;
    explicit WeakBinder(const Binder& binder)
        : handle_(bindery_weak_new(binder.get()), bindery_weak_free) {}

    /// Null once a local object is gone, or this process holds no reference to a remote one.
    Binder promote() const noexcept { return Binder(bindery_weak_promote(handle_.get())); }

private:
    std::shared_ptr<bindery_weak> handle_;
};

} // namespace bindery

template <>
struct std::hash<bindery::Binder> {
    std::size_t operator()(const bindery::Binder& binder) const noexcept {
        return std::hash<std::uint64_t>()(bindery_binder_hash(binder.get()));
    }
};

#endif // BINDERY_BINDER_HPP
