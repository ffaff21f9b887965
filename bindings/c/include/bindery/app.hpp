// What a wrapped program can do as its app. The manual is docs/in-an-app.md.

#ifndef BINDERY_APP_HPP
#define BINDERY_APP_HPP

#include <bindery/connection.hpp>
#include <bindery/intent.hpp>

namespace bindery {

/// What has become of a binding. bindery.h says what each means.
enum class BindingEvent : std::int32_t {
    Connected = BINDERY_BINDING_EVENT_CONNECTED,
    Disconnected = BINDERY_BINDING_EVENT_DISCONNECTED,
    Died = BINDERY_BINDING_EVENT_DIED,
    Null = BINDERY_BINDING_EVENT_NULL,
};

/// A binding to a service of an app. Destroying it unbinds. An event that is on its way may still
/// come then, so let the callback own what it uses.
class Binding {
public:
    Binding() = default;
    /// Takes a handle of the C library.
    explicit Binding(bindery_binding* raw) noexcept : handle_(raw) {}

    /// Waits until the service is connected. Ask at each call, or again after `STATUS_DEAD_OBJECT`.
    template <class I>
    Status getService(std::shared_ptr<I>* service, Timeout timeout = kForever) const {
        return detail::findService(service, [&](auto** raw) {
            return bindery_binding_get_service(handle_.get(), detail::microseconds(timeout), raw);
        });
    }

    void reset() noexcept { handle_.reset(nullptr); }

private:
    detail::Unique<bindery_binding, bindery_binding_free> handle_;
};

/// Which of a provider's rows are meant; by default all.
struct Selection {
    /// A condition such as `size > ?`.
    std::string clause;
    /// What its marks stand for.
    std::vector<std::string> arguments;
};

/// What is asked of a provider; by default all columns of all rows, in any order.
struct Query {
    std::vector<std::string> columns;
    Selection selection;
    std::string sortOrder;
};

/// The rows that a query has found. It starts before the first.
class Cursor {
public:
    Cursor() = default;
    /// Takes a handle of the C library.
    explicit Cursor(bindery_cursor* raw) noexcept : handle_(raw) {}

    std::vector<std::string> getColumnNames() const {
        return detail::takeTexts(bindery_cursor_get_columns(handle_.get()));
    }

    /// False after the last row, and after a failure, which `getStatus` then has.
    bool moveToNext() noexcept {
        bool hasRow = false;
        status_ = Status(bindery_cursor_next(handle_.get(), &hasRow));
        return hasRow;
    }

    const Status& getStatus() const noexcept { return status_; }

    /// A cell of the current row, if it is a `T`: `int64_t`, `double`, `std::string` or
    /// `std::vector<uint8_t>`.
    template <class T>
    std::optional<T> get(std::size_t column) const {
        return detail::Content<T>::get(bindery_cursor_get(handle_.get(), column));
    }

private:
    detail::Unique<bindery_cursor, bindery_cursor_free> handle_;
    Status status_;
};

/// Whose broadcasts a receiver hears. Later releases may add fields.
struct ReceiverOptions {
    /// Also those of other apps.
    bool exported = false;
    /// Unless it is empty, only those of senders that hold it.
    std::string permission;
};

/// The connection of a program that `bindery wrap` has made an app of. It acts with that app's
/// permissions. A result that is not wanted may be null.
class App : public Connection {
public:
    using Connection::Connection;

    /// Joins the system as the app. Outside a wrapped program it fails with `EX_ILLEGAL_STATE`.
    Status connect(const Options& options = {}) {
        return detail::create<bindery_connection>(this, [&](auto** raw) {
            return bindery_connect_app(detail::toHandle(options).get(), raw);
        });
    }

    /// The intent that the program runs for.
    Status getIntent(Intent* intent) const {
        return detail::create<bindery_intent>(
            intent, [&](auto** raw) { return bindery_app_get_intent(get(), raw); });
    }

    /// Gives `service` to the clients of a program that was wrapped with `--service --binder`.
    Status publish(const Binder& service) const noexcept {
        return Status(bindery_app_publish(get(), service.get()));
    }

    /// Binds to a service. `onEvent` has a binder when it has connected.
    Status bindService(const Intent& intent, Binding* binding,
                       std::function<void(BindingEvent, Binder)> onEvent = nullptr,
                       std::int32_t flags = BINDERY_BIND_AUTO_CREATE) const {
        if (!intent.getStatus().isOk()) return intent.getStatus();
        using Callback = decltype(onEvent);
        const auto call = [](void* context, std::int32_t event, const bindery_binder* service) {
            const Callback& callback = *static_cast<Callback*>(context);
            if (!callback) return;
            detail::guardAndLog([&] {
                callback(static_cast<BindingEvent>(event), Binder(bindery_binder_clone(service)));
            });
        };
        return detail::create<bindery_binding>(binding, [&](auto** raw) {
            return bindery_app_bind_service(get(), intent.getHandle(), flags, call,
                                            new Callback(std::move(onEvent)),
                                            detail::release<Callback>, raw);
        });
    }

    Status startActivity(const Intent& intent) const {
        if (!intent.getStatus().isOk()) return intent.getStatus();
        return Status(bindery_app_start_activity(get(), intent.getHandle()));
    }

    Status startService(const Intent& intent, ComponentName* name = nullptr) const {
        if (!intent.getStatus().isOk()) return intent.getStatus();
        detail::Text package;
        detail::Text className;
        Status status(
            bindery_app_start_service(get(), intent.getHandle(), package.put(), className.put()));
        if (status.isOk() && name != nullptr) *name = ComponentName(package.get(), className.get());
        return status;
    }

    Status stopService(const Intent& intent, bool* wasRunning = nullptr) const {
        if (!intent.getStatus().isOk()) return intent.getStatus();
        return Status(bindery_app_stop_service(get(), intent.getHandle(), wasRunning));
    }

    /// Unless `permission` is empty, only its holders receive it.
    Status sendBroadcast(const Intent& intent, const std::string& permission = "") const {
        if (!intent.getStatus().isOk()) return intent.getStatus();
        return Status(
            bindery_app_send_broadcast(get(), intent.getHandle(), detail::orNull(permission)));
    }

    /// Calls `onReceive` for each broadcast that matches, in order and one at a time.
    Status registerReceiver(const IntentFilter& filter, const ReceiverOptions& options,
                            std::function<void(const Intent&)> onReceive,
                            Registration* registration) const {
        if (!filter.getStatus().isOk()) return filter.getStatus();
        using Callback = decltype(onReceive);
        const auto call = [](void* context, const bindery_intent* intent) {
            detail::guardAndLog(
                [&] { (*static_cast<Callback*>(context))(Intent(bindery_intent_clone(intent))); });
        };
        return detail::create<bindery_registration>(registration, [&](auto** raw) {
            return bindery_app_register_receiver(
                get(), filter.getHandle(), options.exported, detail::orNull(options.permission),
                call, new Callback(std::move(onReceive)), detail::release<Callback>, raw);
        });
    }

    Status query(const Uri& uri, const Query& query, Cursor* cursor) const {
        return detail::create<bindery_cursor>(cursor, [&](auto** raw) {
            return bindery_app_query(get(), detail::lendText(uri.toString()),
                                     detail::lendTexts(query.columns).data(),
                                     detail::orNull(query.selection.clause),
                                     detail::lendTexts(query.selection.arguments).data(),
                                     detail::orNull(query.sortOrder), raw);
        });
    }

    /// `newUri` is empty if the provider gives none.
    Status insert(const Uri& uri, const ContentValues& values, Uri* newUri = nullptr) const {
        if (!values.getStatus().isOk()) return values.getStatus();
        char* text = nullptr;
        Status status(
            bindery_app_insert(get(), detail::lendText(uri.toString()), values.getHandle(), &text));
        Uri added(detail::takeText(text).value_or(""));
        if (status.isOk() && newUri != nullptr) *newUri = std::move(added);
        return status;
    }

    Status update(const Uri& uri, const ContentValues& values, const Selection& selection,
                  std::int64_t* count = nullptr) const {
        if (!values.getStatus().isOk()) return values.getStatus();
        return Status(bindery_app_update(get(), detail::lendText(uri.toString()),
                                         values.getHandle(), detail::orNull(selection.clause),
                                         detail::lendTexts(selection.arguments).data(), count));
    }

    /// Deletes rows.
    Status remove(const Uri& uri, const Selection& selection, std::int64_t* count = nullptr) const {
        return Status(bindery_app_delete(get(), detail::lendText(uri.toString()),
                                         detail::orNull(selection.clause),
                                         detail::lendTexts(selection.arguments).data(), count));
    }

    /// Runs a method of the provider's own.
    Status callProvider(const Uri& uri, const std::string& method,
                        const std::optional<std::string>& argument,
                        const std::optional<Bundle>& extras,
                        std::optional<Bundle>* answer = nullptr) const {
        if (extras && !extras->getStatus().isOk()) return extras->getStatus();
        bindery_bundle* raw = nullptr;
        Status status(bindery_app_call_provider(get(), detail::lendText(uri.toString()),
                                                detail::lendText(method),
                                                argument ? detail::lendText(*argument) : nullptr,
                                                extras ? extras->getHandle() : nullptr, &raw));
        std::optional<Bundle> given;
        if (raw != nullptr) given = Bundle(raw);
        if (status.isOk() && answer != nullptr) *answer = std::move(given);
        return status;
    }
};

} // namespace bindery

#endif // BINDERY_APP_HPP
