// What generated interfaces derive from.

#ifndef BINDERY_INTERFACE_HPP
#define BINDERY_INTERFACE_HPP

#include <bindery/detail/call.hpp>

#include <mutex>

namespace bindery {

/// A service, or a proxy for one. It lives in a `std::shared_ptr`.
class Interface : public std::enable_shared_from_this<Interface> {
public:
    Interface() = default;
    Interface(const Interface&) = delete;
    Interface(Interface&&) = delete;
    Interface& operator=(const Interface&) = delete;
    Interface& operator=(Interface&&) = delete;
    virtual ~Interface() = default;

    /// A reference to the object, which keeps it alive. It is null while no `std::shared_ptr` owns
    /// a service, as in its constructor.
    virtual Binder asBinder() = 0;

    bool isRemote() { return asBinder().isRemote(); }

    /// Asks the object for the version of the interface that it was built with.
    Status getInterfaceVersion(std::int32_t* _aidl_return) {
        return asBinder().getInterfaceVersion(_aidl_return);
    }

    Status getInterfaceHash(std::string* _aidl_return) {
        return asBinder().getInterfaceHash(_aidl_return);
    }
};

/// What a service of the interface `I` derives from; `BnFoo` is that for `IFoo`. Its methods are
/// called on many threads at once.
template <class I>
class BnInterface : public I {
public:
    Binder asBinder() final {
        const std::lock_guard<std::mutex> _aidl_lock(_aidl_mutex);
        Binder _aidl_binder = _aidl_weak.promote();
        if (!_aidl_binder) {
            _aidl_binder = _aidl_makeBinder();
            _aidl_weak = WeakBinder(_aidl_binder);
        }
        return _aidl_binder;
    }

    /// What `bindery dumpsys NAME [ARGS...]` prints.
    virtual std::string onDump(const std::vector<std::string>& /*arguments*/) {
        return std::string(I::_aidl_name) + " has nothing to dump.\n";
    }

    /// The context of its binder is a new `std::shared_ptr<I>`.
    static bindery_error* _aidl_handle(void* _aidl_context, std::uint32_t _aidl_code,
                                       bindery_reader* _aidl_reader,
                                       bindery_parcel* _aidl_reply) noexcept {
        I& _aidl_self = **static_cast<std::shared_ptr<I>*>(_aidl_context);
        return detail::guard(
            [&] { return I::_aidl_serve(_aidl_self, _aidl_code, _aidl_reader, _aidl_reply); });
    }

private:
    Binder _aidl_makeBinder() {
        const std::shared_ptr<Interface> _aidl_owner = Interface::weak_from_this().lock();
        if (!_aidl_owner) return nullptr;
        bindery_binder* _aidl_raw = nullptr;
        bindery_error_free(bindery_binder_new(I::_aidl_interface(), _aidl_handle,
                                              new std::shared_ptr<I>(_aidl_owner, this),
                                              detail::release<std::shared_ptr<I>>, &_aidl_raw));
        bindery_error_free(bindery_binder_set_dump(_aidl_raw, _aidl_dump, this, nullptr));
        return Binder(_aidl_raw);
    }

    static void _aidl_dump(void* _aidl_self, FILE* _aidl_out,
                           const char* const* _aidl_arguments) noexcept {
        detail::guardAndLog([&] {
            const std::string _aidl_text =
                static_cast<BnInterface*>(_aidl_self)->onDump(detail::copyTexts(_aidl_arguments));
            (void)std::fwrite(_aidl_text.data(), 1, _aidl_text.size(), _aidl_out);
        });
    }

    std::mutex _aidl_mutex;
    WeakBinder _aidl_weak;
};

/// A proxy for the same object. Each of its calls to another process fails once it has waited this
/// long.
template <class I>
std::shared_ptr<I> withTimeout(const std::shared_ptr<I>& object, Timeout timeout) {
    return I::fromBinder(detail::binderOf(object).withTimeout(timeout));
}

namespace detail {

template <class I>
class Proxy : public I {
public:
    explicit Proxy(Binder _aidl_object) noexcept : _aidl_binder(std::move(_aidl_object)) {}

    Binder asBinder() final { return _aidl_binder; }

protected:
    template <class... Arguments>
    Status _aidl_call(std::uint32_t _aidl_code, Arguments... _aidl_arguments) {
        return detail::call(_aidl_binder, I::_aidl_interface(), _aidl_code, _aidl_arguments...);
    }

    template <class... Arguments>
    Status _aidl_callOneway(std::uint32_t _aidl_code, Arguments... _aidl_arguments) {
        return detail::callOneway(_aidl_binder, I::_aidl_interface(), _aidl_code,
                                  _aidl_arguments...);
    }

private:
    Binder _aidl_binder;
};

/// Only a call through a proxy is checked. Without one, a caller could hand a service its own
/// object back, and have it call what the caller may not.
template <class I, class ItsProxy>
std::shared_ptr<I> fromBinder(Binder binder, bool enforcesPermissions) {
    if (!binder) return nullptr;
    void* own = bindery_binder_get_context(binder.get(), BnInterface<I>::_aidl_handle);
    if (own != nullptr && !enforcesPermissions) return *static_cast<std::shared_ptr<I>*>(own);
    return std::make_shared<ItsProxy>(std::move(binder));
}

} // namespace detail
} // namespace bindery

#endif // BINDERY_INTERFACE_HPP
