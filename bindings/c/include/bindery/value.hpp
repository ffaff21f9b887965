// A value of any kind.

#ifndef BINDERY_VALUE_HPP
#define BINDERY_VALUE_HPP

#include <bindery/memory.hpp>
#include <bindery/names.hpp>
#include <bindery/parcelable.hpp>

#include <fcntl.h>

namespace bindery {

namespace detail {

/// The `bindery_kind` of a vector of `T`.
template <class T>
inline constexpr std::int32_t kArrayKind = BINDERY_KIND_UNKNOWN;
template <>
inline constexpr std::int32_t kArrayKind<std::uint8_t> = BINDERY_KIND_BYTE_ARRAY;
template <>
inline constexpr std::int32_t kArrayKind<bool> = BINDERY_KIND_BOOL_ARRAY;
template <>
inline constexpr std::int32_t kArrayKind<std::int32_t> = BINDERY_KIND_INT32_ARRAY;
template <>
inline constexpr std::int32_t kArrayKind<std::int64_t> = BINDERY_KIND_INT64_ARRAY;
template <>
inline constexpr std::int32_t kArrayKind<float> = BINDERY_KIND_FLOAT_ARRAY;
template <>
inline constexpr std::int32_t kArrayKind<double> = BINDERY_KIND_DOUBLE_ARRAY;

/// Has `make`, which gives a new value or null, and `get`, for each type that a value can hold.
template <class T, class = void>
struct Content;

} // namespace detail

/// What a bundle holds, and the element of AIDL's raw `List` and `Map`. It is null, or one of
/// these:
///
/// - `bool`, `int8_t`, `char16_t`, `int32_t`, `int64_t`, `float`, `double`, `std::string`
/// - a `std::vector` of `uint8_t`, `bool`, `int32_t`, `int64_t`, `float`, `double`, `std::string`
/// or `Value`
/// - `std::map<std::string, Value>`, `Bundle`, `PersistableBundle`, `Intent`, `Uri`,
/// `ComponentName`
/// - `PendingIntent`, `Binder`, `ParcelFileDescriptor`, `OpaqueParcelable`
class Value {
public:
    Value() = default;
    Value(std::nullptr_t) noexcept {}
    Value(const char* text) noexcept : Value(bindery_value_new_string(text)) {}

    template <class T, class = decltype(detail::Content<T>::make)>
    Value(const T& content) : Value(detail::Content<T>::make(content)) {}

    /// Takes a handle of the C library. With null, the call that sends this value fails.
    explicit Value(bindery_value* raw) noexcept : handle_(raw), isSpoiled_(raw == nullptr) {}

    /// A `bindery_kind`.
    std::int32_t getKind() const noexcept { return bindery_value_get_kind(getHandle()); }

    /// What it holds, if that is a `T`.
    template <class T>
    std::optional<T> get() const {
        return detail::Content<T>::get(getHandle());
    }

    const bindery_value* getHandle() const noexcept {
        static const bindery_value* const null = bindery_value_new_null();
        return handle_.get() != nullptr || isSpoiled_ ? handle_.get() : null;
    }

    std::string toString() const {
        return detail::takeText(bindery_value_to_string(getHandle())).value_or("?");
    }

    void _aidl_write(bindery_parcel* parcel) const noexcept {
        bindery_write_value(parcel, getHandle());
    }
    Status _aidl_read(bindery_reader* reader) noexcept {
        return Status(bindery_read_value(reader, handle_.put()));
    }

    friend bool operator==(const Value& left, const Value& right) noexcept {
        return bindery_value_equals(left.getHandle(), right.getHandle());
    }
    friend bool operator!=(const Value& left, const Value& right) noexcept {
        return !(left == right);
    }

private:
    detail::Copyable<bindery_value, bindery_value_free, bindery_value_clone> handle_;
    bool isSpoiled_ = false;
};

namespace detail {

template <class T, class Raw, bindery_value* (*New)(Raw), bool (*Get)(const bindery_value*, Raw*)>
struct Number {
    static bindery_value* make(T content) noexcept { return New(content); }

    static std::optional<T> get(const bindery_value* value) noexcept {
        Raw raw{};
        return Get(value, &raw) ? std::optional<T>(raw) : std::nullopt;
    }
};

template <>
struct Content<bool> : Number<bool, bool, bindery_value_new_bool, bindery_value_get_bool> {};
template <>
struct Content<std::int8_t>
    : Number<std::int8_t, std::int8_t, bindery_value_new_int8, bindery_value_get_int8> {};
template <>
struct Content<char16_t>
    : Number<char16_t, std::uint16_t, bindery_value_new_char16, bindery_value_get_char16> {};
template <>
struct Content<std::int32_t>
    : Number<std::int32_t, std::int32_t, bindery_value_new_int32, bindery_value_get_int32> {};
template <>
struct Content<std::int64_t>
    : Number<std::int64_t, std::int64_t, bindery_value_new_int64, bindery_value_get_int64> {};
template <>
struct Content<float> : Number<float, float, bindery_value_new_float, bindery_value_get_float> {};
template <>
struct Content<double>
    : Number<double, double, bindery_value_new_double, bindery_value_get_double> {};

template <>
struct Content<std::string> {
    static bindery_value* make(const std::string& text) noexcept {
        return bindery_value_new_string_view(text.data(), text.size());
    }

    static std::optional<std::string> get(const bindery_value* value) {
        std::size_t length = 0;
        const Text text(bindery_value_get_string(value, &length));
        if (text.get() == nullptr) return std::nullopt;
        return std::string(text.get(), length);
    }
};

template <class T>
struct Content<std::vector<T>, std::enable_if_t<kArrayKind<T> != BINDERY_KIND_UNKNOWN>> {
    static bindery_value* make(const std::vector<T>& elements) {
        if constexpr (std::is_same_v<T, bool>) {
            const std::vector<std::uint8_t> bytes(elements.begin(), elements.end());
            return bindery_value_new_array(kArrayKind<T>, bytes.data(), bytes.size());
        } else {
            return bindery_value_new_array(kArrayKind<T>, elements.data(), elements.size());
        }
    }

    static std::optional<std::vector<T>> get(const bindery_value* value) {
        std::size_t count = 0;
        const auto* first =
            static_cast<const T*>(bindery_value_get_array(value, kArrayKind<T>, &count));
        if (first == nullptr) return std::nullopt;
        return std::vector<T>(first, first + count);
    }
};

template <>
struct Content<std::vector<std::string>> {
    static bindery_value* make(const std::vector<std::string>& texts) {
        return bindery_value_new_string_array(lendTexts(texts).data());
    }

    static std::optional<std::vector<std::string>> get(const bindery_value* value) {
        char** texts = bindery_value_get_string_array(value);
        if (texts == nullptr) return std::nullopt;
        return takeTexts(texts);
    }
};

template <>
struct Content<std::vector<Value>> {
    static bindery_value* make(const std::vector<Value>& elements) noexcept {
        Unique<bindery_value, bindery_value_free> list(bindery_value_new_list());
        for (const Value& element : elements) {
            const Status status(
                bindery_value_append(list.get(), bindery_value_clone(element.getHandle())));
            if (!status.isOk()) return nullptr;
        }
        return list.release();
    }

    static std::optional<std::vector<Value>> get(const bindery_value* value) {
        if (bindery_value_get_kind(value) != BINDERY_KIND_LIST) return std::nullopt;
        std::vector<Value> elements;
        while (const bindery_value* next = bindery_value_get_element(value, elements.size())) {
            elements.emplace_back(bindery_value_clone(next));
        }
        return elements;
    }
};

template <>
struct Content<Uri> {
    static bindery_value* make(const Uri& uri) noexcept {
        return bindery_value_new_uri(detail::lendText(uri.toString()));
    }

    static std::optional<Uri> get(const bindery_value* value) {
        return std::optional<Uri>(takeText(bindery_value_get_uri(value)));
    }
};

template <>
struct Content<ComponentName> {
    static bindery_value* make(const ComponentName& name) noexcept {
        return bindery_value_new_component_name(detail::lendText(name.getPackageName()),
                                                detail::lendText(name.getClassName()));
    }

    static std::optional<ComponentName> get(const bindery_value* value) {
        return getComponent(value, bindery_value_get_component_name);
    }
};

/// `T` takes the handle, unless that is null.
template <class T, class Raw>
std::optional<T> wrap(Raw* raw) {
    if (raw == nullptr) return std::nullopt;
    return T(raw);
}

template <>
struct Content<Binder> {
    static bindery_value* make(const Binder& binder) noexcept {
        return bindery_value_new_binder(binder.get());
    }

    static std::optional<Binder> get(const bindery_value* value) {
        return wrap<Binder>(bindery_value_get_binder(value));
    }
};

template <>
struct Content<PendingIntent> {
    static bindery_value* make(const PendingIntent& pending) noexcept {
        return bindery_value_new_pending_intent(pending.asBinder().get());
    }

    static std::optional<PendingIntent> get(const bindery_value* value) {
        return std::optional<PendingIntent>(wrap<Binder>(bindery_value_get_pending_intent(value)));
    }
};

template <>
struct Content<ParcelFileDescriptor> {
    static bindery_value* make(const ParcelFileDescriptor& fd) noexcept {
        return bindery_value_new_fd(fd.get());
    }

    static std::optional<ParcelFileDescriptor> get(const bindery_value* value) {
        const int duplicate = ::fcntl(bindery_value_get_fd(value), F_DUPFD_CLOEXEC, 0);
        if (duplicate < 0) return std::nullopt;
        return ParcelFileDescriptor(duplicate);
    }
};

template <>
struct Content<OpaqueParcelable> {
    static bindery_value* make(const OpaqueParcelable& parcelable) noexcept {
        return bindery_value_new_parcelable(parcelable.get());
    }

    static std::optional<OpaqueParcelable> get(const bindery_value* value) {
        return wrap<OpaqueParcelable>(
            bindery_parcelable_clone(bindery_value_get_parcelable(value)));
    }
};

} // namespace detail
} // namespace bindery

#endif // BINDERY_VALUE_HPP
