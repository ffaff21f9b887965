// Values under names.

#ifndef BINDERY_BUNDLE_HPP
#define BINDERY_BUNDLE_HPP

#include <bindery/detail/draft.hpp>
#include <bindery/value.hpp>

namespace bindery {

namespace detail {

/// The three kinds of bundle. `Write` and `Read` say how one travels, and so what it may hold.
template <class Self, void (*Write)(bindery_parcel*, const bindery_bundle*),
          bindery_error* (*Read)(bindery_reader*, bindery_bundle**)>
class ValueMap
    : public Draft<bindery_bundle, bindery_bundle_new, bindery_bundle_free, bindery_bundle_clone> {
public:
    using Draft::Draft;

    /// Adds a value, or replaces the key's old one.
    Self& put(const std::string& key, const Value& value) noexcept {
        note(bindery_bundle_put(edit(), detail::lendText(key),
                                bindery_value_clone(value.getHandle())));
        return static_cast<Self&>(*this);
    }

    /// The key's value, if it has one and that is a `T`. With `Value` it may be of any kind.
    template <class T>
    std::optional<T> get(const std::string& key) const {
        const bindery_value* value = bindery_bundle_get(view(), detail::lendText(key));
        if constexpr (std::is_same_v<T, Value>) {
            return detail::wrap<Value>(bindery_value_clone(value));
        } else {
            return Content<T>::get(value);
        }
    }

    bool contains(const std::string& key) const noexcept {
        return bindery_bundle_get(view(), detail::lendText(key)) != nullptr;
    }

    /// Says whether the key had a value.
    bool erase(const std::string& key) noexcept {
        return bindery_bundle_remove(edit(), detail::lendText(key));
    }

    std::size_t size() const noexcept { return bindery_bundle_get_size(view()); }
    bool empty() const noexcept { return size() == 0; }

    /// Sorted.
    std::vector<std::string> getKeys() const { return takeTexts(bindery_bundle_get_keys(view())); }

    std::string toString() const { return takeText(bindery_bundle_to_string(view())).value_or(""); }

    void _aidl_write(bindery_parcel* parcel) const noexcept { writeWith(Write, parcel); }
    Status _aidl_read(bindery_reader* reader) noexcept { return readWith(Read, reader); }

    friend bool operator==(const Self& left, const Self& right) noexcept {
        return bindery_bundle_equals(left.view(), right.view());
    }
    friend bool operator!=(const Self& left, const Self& right) noexcept {
        return !(left == right);
    }
};

} // namespace detail

/// Values of any kind under names.
class Bundle : public detail::ValueMap<Bundle, bindery_write_bundle, bindery_read_bundle> {
public:
    using ValueMap::ValueMap;
};

/// A bundle that can be stored. It can be sent if it holds only null, persistable bundles, and
/// `bool`, `int32_t`, `int64_t`, `double` and `std::string` or vectors of those five.
class PersistableBundle
    : public detail::ValueMap<PersistableBundle, bindery_write_persistable_bundle,
                              bindery_read_persistable_bundle> {
public:
    using ValueMap::ValueMap;
};

/// A row of a table. It can be sent if it holds only null, `bool`, numbers, strings and bytes.
/// Numbers arrive as `int64_t` or `double`.
class ContentValues : public detail::ValueMap<ContentValues, bindery_write_content_values,
                                              bindery_read_content_values> {
public:
    using ValueMap::ValueMap;
};

namespace detail {

template <class T, bindery_kind Kind>
struct BundleContent {
    static bindery_value* make(const T& bundle) noexcept {
        return bindery_value_new_bundle(Kind, bundle.getHandle());
    }

    static std::optional<T> get(const bindery_value* value) {
        if (bindery_value_get_kind(value) != Kind) return std::nullopt;
        return T(bindery_value_get_bundle(value));
    }
};

template <>
struct Content<Bundle> : BundleContent<Bundle, BINDERY_KIND_BUNDLE> {};
template <>
struct Content<PersistableBundle>
    : BundleContent<PersistableBundle, BINDERY_KIND_PERSISTABLE_BUNDLE> {};

template <>
struct Content<std::map<std::string, Value>> {
    using AsBundle = BundleContent<Bundle, BINDERY_KIND_MAP>;

    static bindery_value* make(const std::map<std::string, Value>& map) noexcept {
        Bundle bundle;
        for (const auto& entry : map) bundle.put(entry.first, entry.second);
        return AsBundle::make(bundle);
    }

    static std::optional<std::map<std::string, Value>> get(const bindery_value* value) {
        const std::optional<Bundle> bundle = AsBundle::get(value);
        if (!bundle) return std::nullopt;
        std::map<std::string, Value> map;
        for (const std::string& key : bundle->getKeys())
            map[key] = bundle->get<Value>(key).value_or(Value());
        return map;
    }
};

} // namespace detail
} // namespace bindery

#endif // BINDERY_BUNDLE_HPP
