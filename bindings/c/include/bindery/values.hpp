// Printing and comparing the C++ type of any AIDL type.

#ifndef BINDERY_VALUES_HPP
#define BINDERY_VALUES_HPP

#include <bindery/detail/traits.hpp>

#include <cstdio>

namespace bindery {

/// The enumerators of a generated enum, in the order of their declaration.
template <class Enum>
constexpr auto enum_range() {
    constexpr auto enumerators = _aidl_enumerators(Enum());
    std::array<Enum, enumerators.size()> values{};
    for (std::size_t index = 0; index != values.size(); ++index)
        values[index] = enumerators[index].value;
    return values;
}

/// A value of any AIDL type as text for people.
template <class T>
std::string toString(const T& value);

namespace detail {

inline std::string quote(const std::string& text) {
    std::string quoted = "\"";
    for (const char character : text) {
        const auto byte = static_cast<unsigned char>(character);
        if (byte < ' ' || byte == 0x7f) {
            quoted += {'\\', 'x', "01234567"[byte / 16], "0123456789abcdef"[byte % 16]};
            continue;
        }
        if (character == '"' || character == '\\') quoted += '\\';
        quoted += character;
    }
    return quoted + '"';
}

inline std::string floatToString(double value, int digits) {
    std::array<char, 32> text{};
    (void)std::snprintf(text.data(), text.size(), "%.*g", digits, value);
    return text.data();
}

inline void addToList(std::string& list, const std::string& item) {
    list += list.empty() ? item : ", " + item;
}

template <class T>
std::string parcelableToString(const T& value) {
    std::string list;
    auto addField = [&](Field field, const auto& member) {
        addToList(list, field.name + (": " + bindery::toString(member)));
    };
    T::_aidl_fields(addField, value);
    const std::string name = T::_aidl_descriptor;
    return name.substr(name.rfind('.') + 1) + '{' + list + '}';
}

template <class T>
bool equal(const T& left, const T& right) {
    if constexpr (isSequence<T> || isA<T, std::map>) {
        return std::equal(left.begin(), left.end(), right.begin(), right.end(),
                          detail::equal<typename T::value_type>);
    } else if constexpr (isA<T, std::pair>) {
        return left.first == right.first && detail::equal(left.second, right.second);
    } else if constexpr (isOptional<T>) {
        return left && right ? detail::equal(*left, *right) : !left && !right;
    } else if constexpr (isA<T, std::shared_ptr>) {
        return left == right || detail::binderOf(left) == detail::binderOf(right);
    } else if constexpr (isParcelable<T>) {
        bool same = true;
        if constexpr (isUnion<T>) {
            if (left.getTag() != right.getTag()) return false;
        }
        auto compare = [&](Field, const auto& ours, const auto& theirs) {
            same = same && detail::equal(ours, theirs);
        };
        T::_aidl_fields(compare, left, right);
        return same;
    } else {
        return left == right;
    }
}

/// Below, at or above 0. It does not compile for a type that holds a handle, which has no order.
template <class T>
int order(const T& left, const T& right) {
    if constexpr (isSequence<T> || isA<T, std::map>) {
        auto theirs = right.begin();
        for (auto ours = left.begin(); ours != left.end() && theirs != right.end();
             ++ours, ++theirs) {
            if (const int result = detail::order<typename T::value_type>(*ours, *theirs))
                return result;
        }
        return detail::order(left.size(), right.size());
    } else if constexpr (isA<T, std::pair>) {
        const int result = left.first.compare(right.first);
        return result != 0 ? result : detail::order(left.second, right.second);
    } else if constexpr (isOptional<T>) {
        return left && right ? detail::order(*left, *right)
                             : detail::order(left.has_value(), right.has_value());
    } else if constexpr (isParcelable<T>) {
        int result = 0;
        if constexpr (isUnion<T>) {
            if (left.getTag() != right.getTag())
                return detail::order(left.getTag(), right.getTag());
        }
        auto compare = [&](Field, const auto& ours, const auto& theirs) {
            if (result == 0) result = detail::order(ours, theirs);
        };
        T::_aidl_fields(compare, left, right);
        return result;
    } else {
        static_assert(!isA<T, std::shared_ptr>, "a reference to an object has no order");
        return static_cast<int>(right < left) - static_cast<int>(left < right);
    }
}

/// Generated headers bring these into each package's namespace.
namespace operators {

template <class T>
using Comparison = std::enable_if_t<isParcelable<T>, bool>;

template <class T>
Comparison<T> operator==(const T& left, const T& right) {
    return detail::equal(left, right);
}

template <class T>
Comparison<T> operator!=(const T& left, const T& right) {
    return !detail::equal(left, right);
}

template <class T>
Comparison<T> operator<(const T& left, const T& right) {
    return detail::order(left, right) < 0;
}

template <class T>
Comparison<T> operator<=(const T& left, const T& right) {
    return detail::order(left, right) <= 0;
}

template <class T>
Comparison<T> operator>(const T& left, const T& right) {
    return detail::order(left, right) > 0;
}

template <class T>
Comparison<T> operator>=(const T& left, const T& right) {
    return detail::order(left, right) >= 0;
}

template <class Traits, class T, class = std::enable_if_t<isParcelable<T> || isEnum<T>>>
std::basic_ostream<char, Traits>& operator<<(std::basic_ostream<char, Traits>& out,
                                             const T& value) {
    return out << bindery::toString(value);
}

} // namespace operators
} // namespace detail

template <class T>
std::string toString(const T& value) {
    if constexpr (std::is_same_v<T, bool>) {
        return value ? "true" : "false";
    } else if constexpr (std::is_floating_point_v<T>) {
        return detail::floatToString(static_cast<double>(value), std::is_same_v<T, float> ? 7 : 15);
    } else if constexpr (std::is_integral_v<T>) {
        return std::to_string(+value);
    } else if constexpr (std::is_enum_v<T>) {
        for (const auto& enumerator : _aidl_enumerators(value)) {
            if (enumerator.value == value) return enumerator.name;
        }
        return std::to_string(static_cast<std::int64_t>(value));
    } else if constexpr (std::is_same_v<T, std::string>) {
        return detail::quote(value);
    } else if constexpr (detail::isSequence<T> || detail::isA<T, std::map>) {
        std::string list;
        for (const auto& element : value)
            detail::addToList(list, bindery::toString<typename T::value_type>(element));
        return detail::isSequence<T> ? '[' + list + ']' : '{' + list + '}';
    } else if constexpr (detail::isA<T, std::pair>) {
        return detail::quote(value.first) + ": " + bindery::toString(value.second);
    } else if constexpr (detail::isOptional<T>) {
        return value ? bindery::toString(*value) : "null";
    } else if constexpr (detail::isA<T, std::shared_ptr>) {
        return value ? T::element_type::_aidl_name : "null";
    } else if constexpr (detail::isParcelable<T>) {
        return detail::parcelableToString(value);
    } else {
        return value.toString();
    }
}

} // namespace bindery

/// For generated headers: lets a package's types find their operators and `toString`.
#define BINDERY_AIDL_OPERATORS                                                             \
    using ::bindery::toString, ::bindery::detail::operators::operator==,                   \
        ::bindery::detail::operators::operator!=, ::bindery::detail::operators::operator<, \
        ::bindery::detail::operators::operator<=, ::bindery::detail::operators::operator>, \
        ::bindery::detail::operators::operator>=, ::bindery::detail::operators::operator<<

#endif // BINDERY_VALUES_HPP
