// Writing and reading the C++ type of any AIDL type. The library knows the bytes.

#ifndef BINDERY_DETAIL_CODEC_HPP
#define BINDERY_DETAIL_CODEC_HPP

#include <bindery/detail/traits.hpp>

namespace bindery::detail {

// `orNull` says whether the interfaces, `Binder`s or the `Boxed` in a value may be null.

template <class T>
void writeValue(bindery_parcel* parcel, const T& value, bool orNull = false);

/// `value` must be as its constructor left it.
template <class T>
Status readValue(bindery_reader* reader, T& value, bool orNull = false);

inline Status badParcel(const std::string& what) {
    return Status::fromStatus(STATUS_BAD_PARCEL, what);
}

template <class T>
void writeNumber(bindery_parcel* parcel, T value) {
    if constexpr (std::is_same_v<T, bool>) {
        bindery_write_bool(parcel, value);
    } else if constexpr (std::is_same_v<T, std::int8_t>) {
        bindery_write_int8(parcel, value);
    } else if constexpr (std::is_same_v<T, char16_t>) {
        bindery_write_char16(parcel, value);
    } else if constexpr (std::is_same_v<T, std::int32_t>) {
        bindery_write_int32(parcel, value);
    } else if constexpr (std::is_same_v<T, std::int64_t>) {
        bindery_write_int64(parcel, value);
    } else if constexpr (std::is_same_v<T, float>) {
        bindery_write_float(parcel, value);
    } else {
        static_assert(std::is_same_v<T, double>, "AIDL has no such number");
        bindery_write_double(parcel, value);
    }
}

template <class T>
void writeSequence(bindery_parcel* parcel, const T& elements, bool orNull) {
    using Element = typename T::value_type;
    if constexpr (isPlain<Element>) {
        bindery_write_array(parcel, elements.data(), elements.size(), sizeof(Element));
    } else {
        bindery_write_count(parcel, elements.size());
        for (const auto& element : elements) detail::writeValue<Element>(parcel, element, orNull);
    }
}

template <class T>
void writeFields(bindery_parcel* parcel, const T& value) {
    if constexpr (isUnion<T>)
        bindery_write_int32(parcel, static_cast<std::int32_t>(value.getTag()));
    auto writeField = [&](Field field, const auto& member) {
        detail::writeValue(parcel, member, field.orNull);
    };
    T::_aidl_fields(writeField, value);
}

template <class T>
void writeValue(bindery_parcel* parcel, const T& value, [[maybe_unused]] bool orNull) {
    if constexpr (std::is_arithmetic_v<T>) {
        detail::writeNumber(parcel, value);
    } else if constexpr (std::is_enum_v<T>) {
        detail::writeNumber(parcel, static_cast<std::underlying_type_t<T>>(value));
    } else if constexpr (std::is_same_v<T, std::string>) {
        bindery_write_string_view(parcel, value.data(), value.size());
    } else if constexpr (isSequence<T>) {
        detail::writeSequence(parcel, value, orNull);
    } else if constexpr (isA<T, std::map>) {
        bindery_write_count(parcel, value.size());
        for (const auto& entry : value) {
            detail::writeValue(parcel, entry.first);
            detail::writeValue(parcel, entry.second, orNull);
        }
    } else if constexpr (isOptional<T>) {
        if (value) return detail::writeValue(parcel, *value, orNull);
        if (orNull || isA<T, std::optional>) return bindery_write_null(parcel);
        bindery_parcel_fail(parcel, badParcel("a field that is not @nullable is empty").release());
    } else if constexpr (isA<T, std::shared_ptr>) {
        if (orNull && !value) return bindery_write_null(parcel);
        detail::binderOf(value)._aidl_write(parcel);
    } else if constexpr (std::is_same_v<T, Binder>) {
        if (orNull && !value) return bindery_write_null(parcel);
        value._aidl_write(parcel);
    } else if constexpr (isParcelable<T>) {
        auto fields = [&](bindery_parcel* block) { detail::writeFields(block, value); };
        bindery_write_fields(parcel, writeThrough<decltype(fields)>, &fields);
    } else {
        value._aidl_write(parcel);
    }
}

/// A variable, which lies on the heap if a fixed array makes it too large for the stack.
template <class T, bool IsSmall = sizeof(T) <= 1024>
class Local {
public:
    T& operator*() noexcept { return value_; }

private:
    T value_{};
};

template <class T>
class Local<T, false> {
public:
    T& operator*() noexcept { return *value_; }

private:
    std::unique_ptr<T> value_ = std::make_unique<T>();
};

/// What the boxes in a new value take. A peer that leaves the value out still pays for them.
template <class T>
std::size_t boxedSize([[maybe_unused]] const T& value) {
    std::size_t size = 0;
    if constexpr (isA<T, Boxed>) {
        if (value) size = sizeof(*value) + detail::boxedSize(*value);
    } else if constexpr (isFixedArray<T>) {
        size = value.size() * detail::boxedSize(value.front());
    } else if constexpr (isParcelable<T>) {
        auto add = [&](Field, const auto& member) { size += detail::boxedSize(member); };
        T::_aidl_fields(add, value);
    }
    return size;
}

template <class T>
Status readSequence(bindery_reader* reader, T& elements, [[maybe_unused]] bool orNull) {
    using Element = typename T::value_type;
    std::size_t count = 0;
    Status status(bindery_read_count(reader, isFixedArray<T> ? 0 : sizeof(Element), &count));
    if (!status.isOk()) return status;
    if constexpr (isA<T, std::vector>) {
        // Others are made one by one, since each may fill boxes that are not paid for yet.
        std::is_scalar_v<Element> ? elements.resize(count) : elements.clear();
        elements.reserve(count);
    } else if (count != elements.size()) {
        return badParcel("a fixed array has " + std::to_string(count) + " elements instead of " +
                         std::to_string(elements.size()));
    }
    if constexpr (isPlain<Element>) {
        return Status(bindery_read_elements(reader, elements.data(), count, sizeof(Element)));
    } else {
        for (std::size_t index = 0; index < count && status.isOk(); ++index) {
            if constexpr (std::is_same_v<Element, bool>) {
                bool element = false;
                status = Status(bindery_read_bool(reader, &element));
                elements[index] = element;
            } else if constexpr (isA<T, std::vector>) {
                status = detail::readValue(reader, elements.emplace_back(), orNull);
            } else {
                status = detail::readValue(reader, elements[index], orNull);
            }
        }
        return status;
    }
}

template <class T>
Status readMap(bindery_reader* reader, T& map, bool orNull) {
    constexpr std::size_t kNodeSize = sizeof(typename T::value_type) + 4 * sizeof(void*);
    std::size_t count = 0;
    Status status(bindery_read_count(reader, kNodeSize, &count));
    for (; count > 0 && status.isOk(); --count) {
        std::string key;
        status = detail::readValue(reader, key);
        if (!status.isOk()) break;
        // In place, or a type that holds itself would take its size in stack at each level.
        map.erase(key);
        status =
            detail::readValue(reader, map.try_emplace(map.end(), std::move(key))->second, orNull);
    }
    return status;
}

template <class T>
Status readFields(bindery_reader* reader, T& value) {
    Status status;
    if constexpr (isUnion<T>) {
        std::int32_t tag = 0;
        status = Status(bindery_read_int32(reader, &tag));
        if (status.isOk() && !value._aidl_select(tag)) {
            return badParcel(std::string(T::_aidl_descriptor) + " has no field with the tag " +
                             std::to_string(tag));
        }
    }
    auto readField = [&](Field field, auto& member) {
        if (!status.isOk()) return;
        if (isUnion<T> || field.required || bindery_reader_has_more(reader)) {
            status = detail::readValue(reader, member, field.orNull);
        } else {
            status = Status(bindery_reader_charge(reader, detail::boxedSize(member)));
        }
    };
    T::_aidl_fields(readField, value);
    return status;
}

/// Reads what can be null in C++, where it is not.
template <class T>
Status readPresent(bindery_reader* reader, T& value, [[maybe_unused]] bool orNull) {
    if constexpr (isA<T, std::shared_ptr>) {
        Binder binder;
        Status status = binder._aidl_read(reader);
        value = T::element_type::fromBinder(std::move(binder));
        return status;
    } else if constexpr (isA<T, Boxed>) {
        Status status(bindery_reader_charge(reader, sizeof(*value)));
        return status.isOk() ? detail::readValue(reader, value.emplace(), orNull) : status;
    } else if constexpr (isA<T, std::optional>) {
        return detail::readValue(reader, value.emplace(), orNull);
    } else {
        return value._aidl_read(reader);
    }
}

template <class T>
Status readValue(bindery_reader* reader, T& value, [[maybe_unused]] bool orNull) {
    if constexpr (std::is_same_v<T, bool>) {
        return Status(bindery_read_bool(reader, &value));
    } else if constexpr (isPlain<T>) {
        return Status(bindery_read_elements(reader, &value, 1, sizeof(T)));
    } else if constexpr (std::is_same_v<T, std::string>) {
        const char* text = nullptr;
        std::size_t length = 0;
        Status status(bindery_read_string_view(reader, &text, &length));
        if (status.isOk()) value.assign(text, length);
        return status;
    } else if constexpr (isSequence<T>) {
        return detail::readSequence(reader, value, orNull);
    } else if constexpr (isA<T, std::map>) {
        return detail::readMap(reader, value, orNull);
    } else if constexpr (isOptional<T> || isA<T, std::shared_ptr> || std::is_same_v<T, Binder>) {
        bool isNull = false;
        Status status(orNull || isA<T, std::optional> ? bindery_read_null(reader, &isNull)
                                                      : nullptr);
        if (status.isOk() && !isNull) return detail::readPresent(reader, value, orNull);
        if constexpr (isOptional<T>) {
            value.reset();
        } else {
            value = nullptr;
        }
        return status;
    } else if constexpr (isParcelable<T>) {
        auto fields = [&](bindery_reader* block) { return detail::readFields(block, value); };
        return Status(bindery_read_fields(reader, readThrough<decltype(fields)>, &fields));
    } else {
        return value._aidl_read(reader);
    }
}

} // namespace bindery::detail

#endif // BINDERY_DETAIL_CODEC_HPP
