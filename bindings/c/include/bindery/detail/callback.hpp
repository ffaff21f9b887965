// Handing C++ functions to the library. No exception leaves them.

#ifndef BINDERY_DETAIL_CALLBACK_HPP
#define BINDERY_DETAIL_CALLBACK_HPP

#include <bindery/status.hpp>

#include <cstdio>
#include <exception>
#include <utility>

namespace bindery::detail {

/// What `body` returns, or the exception that it throws as an error.
template <class Body>
bindery_error* guard(Body&& body) noexcept {
#ifdef __cpp_exceptions
    try {
        return body().release();
    } catch (const std::exception& exception) {
        return bindery_error_new_status(STATUS_UNKNOWN_ERROR, exception.what());
    } catch (...) {
        return bindery_error_new_status(STATUS_UNKNOWN_ERROR, "a C++ exception of unknown type");
    }
#else
    return body().release();
#endif
}

/// For a callback that has nobody to report to.
template <class Body>
void guardAndLog(Body&& body) noexcept {
    const Status status(guard([&] {
        body();
        return Status();
    }));
    if (!status.isOk()) {
        (void)std::fprintf(stderr, "bindery: a callback threw: %s\n", status.getMessage());
    }
}

template <class Body>
void write(bindery_parcel* parcel, Body& body) noexcept {
    bindery_error* error = guard([&] {
        body(parcel);
        return Status();
    });
    if (error != nullptr) bindery_parcel_fail(parcel, error);
}

/// A `bindery_write_fn` whose context is a `Body`.
template <class Body>
void writeThrough(void* context, bindery_parcel* parcel) noexcept {
    detail::write(parcel, *static_cast<Body*>(context));
}

/// A `bindery_read_fn` whose context is a `Body`.
template <class Body>
bindery_error* readThrough(void* context, bindery_reader* reader) noexcept {
    return guard([&] { return (*static_cast<Body*>(context))(reader); });
}

/// A `bindery_release_fn` whose context is a new `T`.
template <class T>
void release(void* context) noexcept {
    delete static_cast<T*>(context);
}

inline Status nullResult() {
    return Status::fromStatus(STATUS_BAD_ARGUMENT, "the pointer for a result is null");
}

/// Gives `*result` the handle that `make` stores. It stays as it was if that fails.
template <class Raw, class Wrapper, class Make>
Status create(Wrapper* result, Make&& make) {
    if (result == nullptr) return nullResult();
    Raw* raw = nullptr;
    Status status(make(&raw));
    if (status.isOk()) *result = Wrapper(raw);
    return status;
}

} // namespace bindery::detail

#endif // BINDERY_DETAIL_CALLBACK_HPP
