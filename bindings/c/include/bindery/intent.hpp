// Intents and their filters.

#ifndef BINDERY_INTENT_HPP
#define BINDERY_INTENT_HPP

#include <bindery/bundle.hpp>

namespace bindery {

/// Something to do, or something that has happened.
class Intent : public detail::Draft<bindery_intent, bindery_intent_new, bindery_intent_free,
                                    bindery_intent_clone> {
public:
    using Draft::Draft;
    Intent() = default;
    explicit Intent(const std::string& action) noexcept { setAction(action); }

    Intent& setAction(const std::string& action) noexcept {
        return step(bindery_intent_set_action, detail::lendText(action));
    }

    /// As on Android, it clears the type.
    Intent& setData(const Uri& data) noexcept {
        return step(bindery_intent_set_data, detail::lendText(data.toString()));
    }

    /// As on Android, it clears the data.
    Intent& setType(const std::string& type) noexcept {
        return step(bindery_intent_set_type, detail::lendText(type));
    }

    Intent& setDataAndType(const Uri& data, const std::string& type) noexcept {
        return step(bindery_intent_set_data_and_type, detail::lendText(data.toString()),
                    detail::lendText(type));
    }

    Intent& setIdentifier(const std::string& identifier) noexcept {
        return step(bindery_intent_set_identifier, detail::lendText(identifier));
    }

    Intent& setPackage(const std::string& package) noexcept {
        return step(bindery_intent_set_package, detail::lendText(package));
    }

    Intent& setComponent(const ComponentName& name) noexcept {
        return step(bindery_intent_set_component, detail::lendText(name.getPackageName()),
                    detail::lendText(name.getClassName()));
    }

    Intent& addCategory(const std::string& category) noexcept {
        return step(bindery_intent_add_category, detail::lendText(category));
    }

    /// The flags have Android's values.
    Intent& setFlags(std::int32_t flags) noexcept { return step(bindery_intent_set_flags, flags); }
    Intent& addFlags(std::int32_t flags) noexcept { return setFlags(getFlags() | flags); }

    Intent& putExtra(const std::string& key, const Value& value) noexcept {
        note(bindery_bundle_put(bindery_intent_edit_extras(edit()), detail::lendText(key),
                                bindery_value_clone(value.getHandle())));
        return *this;
    }

    std::optional<std::string> getAction() const {
        return detail::takeText(bindery_intent_get_action(view()));
    }

    std::optional<Uri> getData() const {
        return std::optional<Uri>(detail::takeText(bindery_intent_get_data(view())));
    }

    std::optional<std::string> getType() const {
        return detail::takeText(bindery_intent_get_type(view()));
    }

    std::optional<std::string> getIdentifier() const {
        return detail::takeText(bindery_intent_get_identifier(view()));
    }

    std::optional<std::string> getPackage() const {
        return detail::takeText(bindery_intent_get_package(view()));
    }

    std::optional<ComponentName> getComponent() const {
        return detail::getComponent(view(), bindery_intent_get_component);
    }

    std::vector<std::string> getCategories() const {
        return detail::takeTexts(bindery_intent_get_categories(view()));
    }

    std::int32_t getFlags() const noexcept { return bindery_intent_get_flags(view()); }

    /// The extra with this key, if it is a `T`.
    template <class T>
    std::optional<T> getExtra(const std::string& key) const {
        return detail::Content<T>::get(
            bindery_bundle_get(bindery_intent_get_extras(view()), detail::lendText(key)));
    }

    /// A copy.
    Bundle getExtras() const noexcept {
        return Bundle(bindery_bundle_clone(bindery_intent_get_extras(view())));
    }

    std::string toString() const {
        return detail::takeText(bindery_intent_to_string(view())).value_or("");
    }

    void _aidl_write(bindery_parcel* parcel) const noexcept {
        writeWith(bindery_write_intent, parcel);
    }
    Status _aidl_read(bindery_reader* reader) noexcept {
        return readWith(bindery_read_intent, reader);
    }

    friend bool operator==(const Intent& left, const Intent& right) noexcept {
        return bindery_intent_equals(left.view(), right.view());
    }
    friend bool operator!=(const Intent& left, const Intent& right) noexcept {
        return !(left == right);
    }

private:
    template <class... Arguments>
    Intent& step(bindery_error* (*change)(bindery_intent*, Arguments...),
                 Arguments... arguments) noexcept {
        note(change(edit(), arguments...));
        return *this;
    }
};

/// How a filter reads a pattern. bindery.h says what each means.
enum class Pattern : std::int32_t {
    Literal = BINDERY_PATTERN_LITERAL,
    Prefix = BINDERY_PATTERN_PREFIX,
    SimpleGlob = BINDERY_PATTERN_SIMPLE_GLOB,
    AdvancedGlob = BINDERY_PATTERN_ADVANCED_GLOB,
    Suffix = BINDERY_PATTERN_SUFFIX,
};

/// The intents that a component wants.
class IntentFilter : public detail::Draft<bindery_filter, bindery_filter_new, bindery_filter_free,
                                          bindery_filter_clone> {
public:
    using Draft::Draft;
    IntentFilter() = default;
    explicit IntentFilter(const std::string& action) noexcept { addAction(action); }

    IntentFilter& addAction(const std::string& action) noexcept {
        return step(bindery_filter_add_action, detail::lendText(action));
    }

    IntentFilter& addCategory(const std::string& category) noexcept {
        return step(bindery_filter_add_category, detail::lendText(category));
    }

    IntentFilter& addDataScheme(const std::string& scheme) noexcept {
        return step(bindery_filter_add_scheme, detail::lendText(scheme));
    }

    IntentFilter& addDataType(const std::string& type) noexcept {
        return step(bindery_filter_add_type, detail::lendText(type));
    }

    /// A port of -1 stands for any.
    IntentFilter& addDataAuthority(const std::string& host, std::int32_t port = -1) noexcept {
        return step(bindery_filter_add_authority, detail::lendText(host), port);
    }

    IntentFilter& addDataPath(const std::string& pattern, Pattern kind) noexcept {
        return step(bindery_filter_add_path, detail::lendText(pattern),
                    static_cast<std::int32_t>(kind));
    }

    IntentFilter& addDataSchemeSpecificPart(const std::string& pattern, Pattern kind) noexcept {
        return step(bindery_filter_add_scheme_specific_part, detail::lendText(pattern),
                    static_cast<std::int32_t>(kind));
    }

    IntentFilter& setPriority(std::int32_t priority) noexcept {
        return step(bindery_filter_set_priority, priority);
    }

    std::int32_t getPriority() const noexcept { return bindery_filter_get_priority(view()); }

    std::vector<std::string> getActions() const {
        return detail::takeTexts(bindery_filter_get_actions(view()));
    }

    bool matches(const Intent& intent) const noexcept {
        return bindery_filter_matches(view(), intent.getHandle());
    }

    std::string toString() const { return "IntentFilter" + bindery::toString(getActions()); }

    void _aidl_write(bindery_parcel* parcel) const noexcept {
        writeWith(bindery_write_filter, parcel);
    }
    Status _aidl_read(bindery_reader* reader) noexcept {
        return readWith(bindery_read_filter, reader);
    }

    friend bool operator==(const IntentFilter& left, const IntentFilter& right) noexcept {
        return bindery_filter_equals(left.view(), right.view());
    }
    friend bool operator!=(const IntentFilter& left, const IntentFilter& right) noexcept {
        return !(left == right);
    }

private:
    template <class... Arguments>
    IntentFilter& step(bindery_error* (*change)(bindery_filter*, Arguments...),
                       Arguments... arguments) noexcept {
        note(change(edit(), arguments...));
        return *this;
    }
};

template <>
struct detail::Content<Intent> {
    static bindery_value* make(const Intent& intent) noexcept {
        return bindery_value_new_intent(intent.getHandle());
    }

    static std::optional<Intent> get(const bindery_value* value) {
        return wrap<Intent>(bindery_intent_clone(bindery_value_get_intent(value)));
    }
};

} // namespace bindery

#endif // BINDERY_INTENT_HPP
