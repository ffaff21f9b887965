// Unions, and parcelables of any type.

#ifndef BINDERY_PARCELABLE_HPP
#define BINDERY_PARCELABLE_HPP

#include <bindery/detail/codec.hpp>
#include <bindery/values.hpp>

#include <variant>

namespace bindery {

/// Writes a value of any AIDL type to a parcel of the C library.
template <class T>
void writeToParcel(bindery_parcel* parcel, const T& value) {
    detail::writeValue(parcel, value);
}

/// Reads one. `*value` changes only if that succeeds.
template <class T>
Status readFromParcel(bindery_reader* reader, T* value) {
    if (value == nullptr) return detail::nullResult();
    detail::Local<T> read;
    Status status = detail::readValue(reader, *read);
    if (status.isOk()) *value = std::move(*read);
    return status;
}

/// What each generated union can do. It starts as its first field.
template <class Self, class Tag, class... Fields>
class Union {
public:
    template <Tag tag, class... Arguments>
    static Self make(Arguments&&... _aidl_arguments) {
        Self _aidl_made;
        _aidl_made.template set<tag>(std::forward<Arguments>(_aidl_arguments)...);
        return _aidl_made;
    }

    Tag getTag() const noexcept { return static_cast<Tag>(_aidl_value.index()); }

    /// Throws `std::bad_variant_access` if it holds another field.
    template <Tag tag>
    auto& get() {
        return std::get<static_cast<std::size_t>(tag)>(_aidl_value);
    }

    template <Tag tag>
    const auto& get() const {
        return std::get<static_cast<std::size_t>(tag)>(_aidl_value);
    }

    /// Null if it holds another field.
    template <Tag tag>
    const auto* getIf() const noexcept {
        return std::get_if<static_cast<std::size_t>(tag)>(&_aidl_value);
    }

    template <Tag tag, class... Arguments>
    void set(Arguments&&... _aidl_arguments) {
        // The arguments may refer to the field that it holds now.
        _aidl_value = std::variant<Fields...>(std::in_place_index<static_cast<std::size_t>(tag)>,
                                              std::forward<Arguments>(_aidl_arguments)...);
    }

    std::string toString() const { return bindery::toString(static_cast<const Self&>(*this)); }

    /// Says whether it has such a field.
    bool _aidl_select(std::int32_t tag) {
        auto select = [&](auto index) { _aidl_value.template emplace<index()>(); };
        return _aidl_at(static_cast<std::size_t>(tag), select,
                        std::index_sequence_for<Fields...>());
    }

    /// Visits the field that all of the values hold.
    template <class Visit, class First, class... Others>
    static void _aidl_fields(Visit& visit, First& first, Others&... others) {
        auto one = [&](auto index) {
            visit(Self::_aidl_members[index()], std::get<index()>(first._aidl_value),
                  std::get<index()>(others._aidl_value)...);
        };
        _aidl_at(first._aidl_value.index(), one, std::index_sequence_for<Fields...>());
    }

protected:
    template <class First>
    void _aidl_start(First&& first) {
        _aidl_value.template emplace<0>(std::forward<First>(first));
    }

private:
    template <class Body, std::size_t... Indices>
    static bool _aidl_at(std::size_t index, Body& body, std::index_sequence<Indices...>) {
        return (
            (index == Indices && (body(std::integral_constant<std::size_t, Indices>()), true)) ||
            ...);
    }

    std::variant<Fields...> _aidl_value;
};

/// A parcelable whose type is not known here. It can be passed on unchanged, or read as a type with
/// the same fields.
class OpaqueParcelable {
public:
    /// One with no fields.
    OpaqueParcelable() = default;
    /// Takes a handle of the C library.
    explicit OpaqueParcelable(bindery_parcelable* raw) noexcept : handle_(raw) {}

    /// Holds a copy of a generated parcelable or union from now on.
    template <class T>
    Status setParcelable(const T& value) {
        auto fields = [&](bindery_parcel* parcel) { detail::writeFields(parcel, value); };
        return detail::create<bindery_parcelable>(this, [&](auto** raw) {
            return bindery_parcelable_new(detail::writeThrough<decltype(fields)>, &fields, raw);
        });
    }

    template <class T>
    Status getParcelable(T* result) const {
        if (result == nullptr) return detail::nullResult();
        detail::Local<T> value;
        auto fields = [&](bindery_reader* reader) { return detail::readFields(reader, *value); };
        Status status(
            bindery_parcelable_read(get(), detail::readThrough<decltype(fields)>, &fields));
        if (status.isOk()) *result = std::move(*value);
        return status;
    }

    const bindery_parcelable* get() const noexcept {
        static const bindery_parcelable* const empty = [] {
            bindery_parcelable* raw = nullptr;
            bindery_error_free(bindery_parcelable_new(nullptr, nullptr, &raw));
            return raw;
        }();
        return handle_.get() != nullptr ? handle_.get() : empty;
    }

    static std::string toString() { return "OpaqueParcelable"; }

    void _aidl_write(bindery_parcel* parcel) const noexcept {
        bindery_write_parcelable(parcel, get());
    }
    Status _aidl_read(bindery_reader* reader) noexcept {
        return Status(bindery_read_parcelable(reader, handle_.put()));
    }

    friend bool operator==(const OpaqueParcelable& left, const OpaqueParcelable& right) noexcept {
        return bindery_parcelable_equals(left.get(), right.get());
    }
    friend bool operator!=(const OpaqueParcelable& left, const OpaqueParcelable& right) noexcept {
        return !(left == right);
    }

private:
    detail::Copyable<bindery_parcelable, bindery_parcelable_free, bindery_parcelable_clone> handle_;
};

/// Whether a type has `@VintfStability`.
enum class Stability { Local, Vintf };

/// A field that holds any one parcelable, or none. A process that lacks its type can pass it on.
class ParcelableHolder {
public:
    ParcelableHolder() = default;
    explicit ParcelableHolder(Stability stability) noexcept : stability_(stability) {}

    /// Fails if the type is less stable than the holder.
    template <class T>
    Status setParcelable(const T& value) {
        if (T::_aidl_stability < stability_) {
            return Status::fromStatus(STATUS_BAD_ARGUMENT,
                                      std::string(T::_aidl_descriptor) +
                                          " lacks the @VintfStability that its holder has");
        }
        Status status = content_.setParcelable(value);
        if (status.isOk()) descriptor_ = T::_aidl_descriptor;
        return status;
    }

    /// The result is empty if the holder is, or holds another type.
    template <class T>
    Status getParcelable(std::optional<T>* result) const {
        if (result == nullptr) return detail::nullResult();
        detail::Local<std::optional<T>> value;
        Status status = descriptor_ == T::_aidl_descriptor
                            ? content_.getParcelable(&(*value).emplace())
                            : Status();
        if (status.isOk()) *result = std::move(*value);
        return status;
    }

    /// The name of the type that it holds.
    const std::optional<std::string>& getDescriptor() const noexcept { return descriptor_; }

    Stability getStability() const noexcept { return stability_; }

    void reset() noexcept { *this = ParcelableHolder(stability_); }

    std::string toString() const {
        return "ParcelableHolder{" + (descriptor_ ? detail::quote(*descriptor_) : "") + '}';
    }

    void _aidl_write(bindery_parcel* parcel) const noexcept {
        if (!descriptor_) return bindery_write_holder(parcel, nullptr, nullptr);
        bindery_write_holder(parcel, detail::lendText(*descriptor_), content_.get());
    }

    Status _aidl_read(bindery_reader* reader) {
        char* descriptor = nullptr;
        Status status = detail::create<bindery_parcelable>(
            &content_, [&](auto** raw) { return bindery_read_holder(reader, &descriptor, raw); });
        descriptor_ = detail::takeText(descriptor);
        return status;
    }

    friend bool operator==(const ParcelableHolder& left, const ParcelableHolder& right) noexcept {
        return left.descriptor_ == right.descriptor_ && left.content_ == right.content_;
    }
    friend bool operator!=(const ParcelableHolder& left, const ParcelableHolder& right) noexcept {
        return !(left == right);
    }

private:
    std::optional<std::string> descriptor_;
    OpaqueParcelable content_;
    Stability stability_ = Stability::Local;
};

} // namespace bindery

#endif // BINDERY_PARCELABLE_HPP
