// Telling the C++ types of AIDL apart.

#ifndef BINDERY_DETAIL_TRAITS_HPP
#define BINDERY_DETAIL_TRAITS_HPP

#include <bindery/binder.hpp>
#include <bindery/boxed.hpp>

#include <array>
#include <map>
#include <type_traits>

namespace bindery::detail {

/// What `_aidl_fields` says of each field, before it gives that field of one or two values.
struct Field {
    const char* name = nullptr;
    /// Whether the pointer in it may be null: an interface, a `Binder` or a `Boxed`.
    bool orNull = false;
    /// Whether it has no default, so that a sender cannot leave it out.
    bool required = false;
};

template <class T>
struct Enumerator {
    T value;
    const char* name;
};

template <class T, template <class...> class Template>
inline constexpr bool isA = false;
template <template <class...> class Template, class... Arguments>
inline constexpr bool isA<Template<Arguments...>, Template> = true;

template <class T>
inline constexpr bool isFixedArray = false;
template <class T, std::size_t Size>
inline constexpr bool isFixedArray<std::array<T, Size>> = true;

template <class T>
inline constexpr bool isSequence = isA<T, std::vector> || isFixedArray<T>;

template <class T>
inline constexpr bool isOptional = isA<T, std::optional> || isA<T, Boxed>;

/// Whether an array of them is read and written in one piece.
template <class T>
inline constexpr bool isPlain = (std::is_arithmetic_v<T> ||
                                 std::is_enum_v<T>)&&!std::is_same_v<T, bool>;

/// A generated parcelable or union.
template <class T, class = void>
inline constexpr bool isParcelable = false;
template <class T>
inline constexpr bool isParcelable<T, std::void_t<decltype(T::_aidl_descriptor)>> = true;

template <class T, class = void>
inline constexpr bool isUnion = false;
template <class T>
inline constexpr bool isUnion<T, std::void_t<decltype(T::_aidl_members)>> = true;

/// A generated enum.
template <class T, class = void>
inline constexpr bool isEnum = false;
template <class T>
inline constexpr bool isEnum<T, std::void_t<decltype(_aidl_enumerators(std::declval<T>()))>> = true;

template <class Pointer>
Binder binderOf(const Pointer& object) {
    return object ? object->asBinder() : Binder();
}

} // namespace bindery::detail

#endif // BINDERY_DETAIL_TRAITS_HPP
