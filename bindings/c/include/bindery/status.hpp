// How a call ended.

#ifndef BINDERY_STATUS_HPP
#define BINDERY_STATUS_HPP

#include <bindery/detail/handle.hpp>

#include <cstdint>
#include <iosfwd>
#include <string>

namespace bindery {

/// The values of `Status::getStatus`. bindery.h says what each means.
inline constexpr std::int32_t STATUS_OK = BINDERY_STATUS_OK;
inline constexpr std::int32_t STATUS_UNKNOWN_ERROR = BINDERY_STATUS_UNKNOWN_ERROR;
inline constexpr std::int32_t STATUS_DEAD_OBJECT = BINDERY_STATUS_DEAD_OBJECT;
inline constexpr std::int32_t STATUS_TIMED_OUT = BINDERY_STATUS_TIMED_OUT;
inline constexpr std::int32_t STATUS_CANCELLED = BINDERY_STATUS_CANCELLED;
inline constexpr std::int32_t STATUS_UNKNOWN_TRANSACTION = BINDERY_STATUS_UNKNOWN_TRANSACTION;
inline constexpr std::int32_t STATUS_QUEUE_FULL = BINDERY_STATUS_QUEUE_FULL;
inline constexpr std::int32_t STATUS_LIMIT_EXCEEDED = BINDERY_STATUS_LIMIT_EXCEEDED;
inline constexpr std::int32_t STATUS_REFUSED = BINDERY_STATUS_REFUSED;
inline constexpr std::int32_t STATUS_SYSTEM_ERROR = BINDERY_STATUS_SYSTEM_ERROR;
inline constexpr std::int32_t STATUS_BAD_PARCEL = BINDERY_STATUS_BAD_PARCEL;
inline constexpr std::int32_t STATUS_BAD_ARGUMENT = BINDERY_STATUS_BAD_ARGUMENT;
inline constexpr std::int32_t STATUS_NAME_NOT_FOUND = BINDERY_STATUS_NAME_NOT_FOUND;
inline constexpr std::int32_t STATUS_STREAM_CLOSED = BINDERY_STATUS_STREAM_CLOSED;

/// The values of `Status::getExceptionCode`.
inline constexpr std::int32_t EX_NONE = BINDERY_EXCEPTION_NONE;
inline constexpr std::int32_t EX_SECURITY = BINDERY_EXCEPTION_SECURITY;
inline constexpr std::int32_t EX_BAD_PARCELABLE = BINDERY_EXCEPTION_BAD_PARCELABLE;
inline constexpr std::int32_t EX_ILLEGAL_ARGUMENT = BINDERY_EXCEPTION_ILLEGAL_ARGUMENT;
inline constexpr std::int32_t EX_NULL_POINTER = BINDERY_EXCEPTION_NULL_POINTER;
inline constexpr std::int32_t EX_ILLEGAL_STATE = BINDERY_EXCEPTION_ILLEGAL_STATE;
inline constexpr std::int32_t EX_NETWORK_MAIN_THREAD = BINDERY_EXCEPTION_NETWORK_MAIN_THREAD;
inline constexpr std::int32_t EX_UNSUPPORTED_OPERATION = BINDERY_EXCEPTION_UNSUPPORTED_OPERATION;
inline constexpr std::int32_t EX_SERVICE_SPECIFIC = BINDERY_EXCEPTION_SERVICE_SPECIFIC;
inline constexpr std::int32_t EX_PARCELABLE = BINDERY_EXCEPTION_PARCELABLE;
inline constexpr std::int32_t EX_TRANSACTION_FAILED = BINDERY_EXCEPTION_TRANSACTION_FAILED;
inline constexpr std::int32_t EX_DEAD_SYSTEM = BINDERY_EXCEPTION_DEAD_SYSTEM;

/// Success, or one of two things: a status, if something went wrong on the way or in this process;
/// or an exception, if the service was reached and raised it.
class [[nodiscard]] Status {
public:
    Status() = default;
    /// Takes an error of the C library, or null for success.
    explicit Status(bindery_error* error) noexcept : error_(error) {}

    static Status ok() noexcept { return {}; }

    static Status fromExceptionCode(std::int32_t exception) noexcept {
        return Status(bindery_error_new(exception, nullptr));
    }

    static Status fromExceptionCodeWithMessage(std::int32_t exception,
                                               const std::string& message) noexcept {
        return Status(bindery_error_new(exception, detail::withoutNuls(message).c_str()));
    }

    static Status fromServiceSpecificError(std::int32_t code) noexcept {
        return Status(bindery_error_new_service_specific(code, nullptr));
    }

    static Status fromServiceSpecificErrorWithMessage(std::int32_t code,
                                                      const std::string& message) noexcept {
        return Status(
            bindery_error_new_service_specific(code, detail::withoutNuls(message).c_str()));
    }

    static Status fromStatus(std::int32_t status, const std::string& message = "") noexcept {
        return Status(bindery_error_new_status(status, detail::withoutNuls(message).c_str()));
    }

    bool isOk() const noexcept { return get() == nullptr; }

    /// One of `STATUS_`. It is `STATUS_OK` for an exception.
    std::int32_t getStatus() const noexcept { return bindery_error_get_status(get()); }

    /// One of `EX_`. It is `EX_NONE` for a status.
    std::int32_t getExceptionCode() const noexcept { return bindery_error_get_exception(get()); }

    std::int32_t getServiceSpecificError() const noexcept {
        return bindery_error_get_service_specific(get());
    }

    /// It lives as long as this. For an exception these are the service's own words.
    const char* getMessage() const noexcept { return bindery_error_get_message(get()); }

    /// The message, with the kind of an exception in front.
    std::string getDescription() const {
        return isOk() ? "no error" : bindery_error_get_description(get());
    }

    const bindery_error* get() const noexcept { return error_.get(); }
    bindery_error* release() noexcept { return error_.release(); }

    template <class Traits>
    friend std::basic_ostream<char, Traits>& operator<<(std::basic_ostream<char, Traits>& out,
                                                        const Status& status) {
        return out << status.getDescription();
    }

private:
    detail::Copyable<bindery_error, bindery_error_free, bindery_error_clone> error_;
};

} // namespace bindery

#endif // BINDERY_STATUS_HPP
