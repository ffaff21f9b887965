// Android's small value types.

#ifndef BINDERY_NAMES_HPP
#define BINDERY_NAMES_HPP

#include <bindery/binder.hpp>

#include <tuple>

namespace bindery {

/// A URI, as it was written.
class Uri {
public:
    Uri() = default;
    explicit Uri(std::string text) noexcept : text_(std::move(text)) {}

    const std::string& toString() const noexcept { return text_; }

    void _aidl_write(bindery_parcel* parcel) const noexcept {
        bindery_write_uri(parcel, detail::lendText(text_));
    }
    Status _aidl_read(bindery_reader* reader) {
        char* text = nullptr;
        Status status(bindery_read_uri(reader, &text));
        text_ = detail::takeText(text).value_or("");
        return status;
    }

    friend bool operator==(const Uri& left, const Uri& right) noexcept {
        return left.text_ == right.text_;
    }
    friend bool operator!=(const Uri& left, const Uri& right) noexcept { return !(left == right); }
    friend bool operator<(const Uri& left, const Uri& right) noexcept {
        return left.text_ < right.text_;
    }

private:
    std::string text_;
};

/// The name of an activity, service, receiver or provider.
class ComponentName {
public:
    ComponentName() = default;
    /// A class that starts with a dot gets the package in front.
    ComponentName(std::string package, const std::string& className)
        : package_(std::move(package)),
          class_(className[0] == '.' ? package_ + className : className) {}

    const std::string& getPackageName() const noexcept { return package_; }
    const std::string& getClassName() const noexcept { return class_; }

    std::string toString() const { return package_ + '/' + class_; }

    void _aidl_write(bindery_parcel* parcel) const noexcept {
        bindery_write_component_name(parcel, detail::lendText(package_), detail::lendText(class_));
    }
    Status _aidl_read(bindery_reader* reader) {
        detail::Text package;
        detail::Text className;
        Status status(bindery_read_component_name(reader, package.put(), className.put()));
        if (status.isOk()) *this = ComponentName(package.get(), className.get());
        return status;
    }

    friend bool operator==(const ComponentName& left, const ComponentName& right) noexcept {
        return left.package_ == right.package_ && left.class_ == right.class_;
    }
    friend bool operator!=(const ComponentName& left, const ComponentName& right) noexcept {
        return !(left == right);
    }
    friend bool operator<(const ComponentName& left, const ComponentName& right) noexcept {
        return std::tie(left.package_, left.class_) < std::tie(right.package_, right.class_);
    }

private:
    std::string package_;
    std::string class_;
};

namespace detail {

/// A value that is nothing but a reference. `Write` and `Read` say how it travels.
template <void (*Write)(bindery_parcel*, const bindery_binder*),
          bindery_error* (*Read)(bindery_reader*, bindery_binder**)>
class Reference {
public:
    Reference() = default;
    explicit Reference(Binder target) noexcept : target_(std::move(target)) {}

    const Binder& asBinder() const noexcept { return target_; }

    std::string toString() const { return target_.toString(); }

    void _aidl_write(bindery_parcel* parcel) const noexcept { Write(parcel, target_.get()); }
    Status _aidl_read(bindery_reader* reader) {
        return detail::create<bindery_binder>(&target_,
                                              [&](auto** raw) { return Read(reader, raw); });
    }

    friend bool operator==(const Reference& left, const Reference& right) noexcept {
        return left.target_ == right.target_;
    }
    friend bool operator!=(const Reference& left, const Reference& right) noexcept {
        return !(left == right);
    }

private:
    Binder target_;
};

template <class Holder, class Get>
std::optional<ComponentName> getComponent(const Holder* holder, Get get) {
    Text package;
    Text className;
    if (!get(holder, package.put(), className.put())) return std::nullopt;
    return ComponentName(package.get(), className.get());
}

} // namespace detail

/// The right to send an intent in another app's name, which can be passed on.
class PendingIntent
    : public detail::Reference<bindery_write_pending_intent, bindery_read_pending_intent> {
public:
    using Reference::Reference;
};

/// A reference to a `bindery.os.IMessenger`, which can be passed on.
class Messenger : public detail::Reference<bindery_write_binder, bindery_read_binder> {
public:
    using Reference::Reference;
};

} // namespace bindery

#endif // BINDERY_NAMES_HPP
