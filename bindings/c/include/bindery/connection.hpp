// Joining a system, and finding its services.

#ifndef BINDERY_CONNECTION_HPP
#define BINDERY_CONNECTION_HPP

#include <bindery/binder.hpp>
#include <bindery/memory.hpp>

namespace bindery {

/// How a process serves and waits. Later releases may add fields.
struct Options {
    /// How many methods can run at once. With 0 they run only in `Connection::handlePolled`.
    std::size_t maxThreads = 16;
    /// Whether a waiting thread may spin for a few microseconds.
    bool spin = true;
    /// How long the broker may take to answer.
    Timeout connectTimeout = std::chrono::seconds(30);
};

namespace detail {

inline Unique<bindery_options, bindery_options_free> toHandle(const Options& options) {
    Unique<bindery_options, bindery_options_free> handle(bindery_options_new());
    // These fail only for null.
    bindery_error_free(bindery_options_set_max_threads(handle.get(), options.maxThreads));
    bindery_error_free(bindery_options_set_spin(handle.get(), options.spin));
    bindery_error_free(
        bindery_options_set_connect_timeout(handle.get(), microseconds(options.connectTimeout)));
    return handle;
}

inline const char* orNull(const std::string& path) noexcept {
    return path.empty() ? nullptr : detail::lendText(path);
}

/// Gives `*service` the interface of the handle that `find` stores.
template <class I, class Find>
Status findService(std::shared_ptr<I>* service, Find&& find) {
    if (service == nullptr) return nullResult();
    Binder binder;
    Status status = detail::create<bindery_binder>(&binder, find);
    if (status.isOk()) *service = I::fromBinder(std::move(binder));
    return status;
}

} // namespace detail

/// This process's place in one system. It starts threads, so connect after any `fork`.
///
/// Destroying it leaves the system as if the process had died: the references that came by it are
/// dead, and so are its services to others. It waits up to 5 s for the methods that are running,
/// unless a method or callback destroys it.
class Connection {
public:
    /// As on Android.
    static constexpr Timeout kServiceTimeout = std::chrono::seconds(5);

    Connection() = default;
    /// Takes a handle of the C library.
    explicit Connection(bindery_connection* raw) noexcept : handle_(raw) {}

    /// Joins the system whose broker listens at `path`; by default that of `bindery boot`.
    Status connect(const std::string& path = "", const Options& options = {}) {
        return open(bindery_connect, detail::orNull(path), options);
    }

    /// Joins a system through a socket that this process was given. It takes `socket`.
    Status connectSocket(int socket, const Options& options = {}) {
        return open(bindery_connect_socket, socket, options);
    }

    /// Starts a broker inside this process, and joins it. Programs of the same user can connect at
    /// `path`, and hold every permission. Without a path, only admitted processes can join.
    Status startBroker(const std::string& path = "", const Options& options = {}) {
        return open(bindery_start_broker, detail::orNull(path), options);
    }

    /// After `startBroker`: makes a socket for `connectSocket`, by which one process joins as an
    /// app. From now on the apps with this uid hold just `permissions`.
    Status admitApp(std::uint32_t uid, const std::string& package,
                    const std::vector<std::string>& permissions, int* socket) const {
        return Status(bindery_admit_app(get(), uid, detail::lendText(package),
                                        detail::lendTexts(permissions).data(), socket));
    }

    /// Publishes a service until its process is gone. A name is 1 to 127 of `A-Za-z0-9_-./`.
    Status addService(const std::string& name, const Binder& service) const noexcept {
        return Status(bindery_add_service(get(), detail::lendText(name), service.get()));
    }

    Status removeService(const std::string& name) const noexcept {
        return Status(bindery_remove_service(get(), detail::lendText(name)));
    }

    /// Finds a service, and waits for it if need be. Fails with `STATUS_NAME_NOT_FOUND` when the
    /// time is up.
    Status getService(const std::string& name, Binder* service,
                      Timeout timeout = kServiceTimeout) const {
        return detail::create<bindery_binder>(service, [&](auto** raw) {
            return bindery_get_service(get(), detail::lendText(name), detail::microseconds(timeout),
                                       raw);
        });
    }

    template <class I>
    Status getService(const std::string& name, std::shared_ptr<I>* service,
                      Timeout timeout = kServiceTimeout) const {
        return detail::findService(service, [&](auto** raw) {
            return bindery_get_service(get(), detail::lendText(name), detail::microseconds(timeout),
                                       raw);
        });
    }

    Status listServices(std::vector<std::string>* names) const {
        if (names == nullptr) return detail::nullResult();
        char** raw = nullptr;
        Status status(bindery_list_services(get(), &raw));
        if (status.isOk()) *names = detail::takeTexts(raw);
        return status;
    }

    /// Calls `onChange` with the service that has the name now, if any, and then with each that
    /// takes it, or with null when one goes.
    Status watchService(const std::string& name, std::function<void(Binder)> onChange,
                        Registration* registration) const {
        using Callback = std::function<void(Binder)>;
        const auto call = [](void* context, const bindery_binder* service) {
            detail::guardAndLog(
                [&] { (*static_cast<Callback*>(context))(Binder(bindery_binder_clone(service))); });
        };
        return detail::create<bindery_registration>(registration, [&](auto** raw) {
            return bindery_watch_service(get(), detail::lendText(name), call,
                                         new Callback(std::move(onChange)),
                                         detail::release<Callback>, raw);
        });
    }

    /// Whether the broker is still there.
    bool isConnected() const noexcept { return bindery_connection_is_connected(get()); }

    /// Waits until the broker is gone, or `disconnect` is called.
    void join() const noexcept { bindery_connection_join(get()); }

    /// Leaves the system now. Other threads may be using the connection.
    void disconnect() const noexcept { bindery_connection_disconnect(get()); }

    /// With `maxThreads` 0, a descriptor that is readable when `handlePolled` has something to do.
    int getPollFd() const noexcept { return bindery_connection_get_poll_fd(get()); }

    /// Runs the methods and callbacks that wait, on this thread.
    void handlePolled() const noexcept { bindery_connection_handle_polled(get()); }

    const bindery_connection* get() const noexcept { return handle_.get(); }

private:
    template <class Place>
    Status open(bindery_error* (*start)(Place, const bindery_options*, bindery_connection**),
                Place place, const Options& options) {
        return detail::create<bindery_connection>(
            this, [&](auto** raw) { return start(place, detail::toHandle(options).get(), raw); });
    }

    detail::Unique<bindery_connection, bindery_connection_free> handle_;
};

/// Finds the service of one name, also after it or the broker has restarted. All of these clients
/// and services for one socket share a connection of their own.
template <class I>
class ReconnectingClient {
public:
    /// Neither the service nor the broker need be there yet. An empty path is that of `bindery
    /// boot`.
    ReconnectingClient(const std::string& path, const std::string& name)
        : status_(bindery_client_new(detail::orNull(path), detail::lendText(name), handle_.put())) {
    }

    /// Waits for a live proxy. Ask for one at each call, or again after `STATUS_DEAD_OBJECT`.
    Status get(std::shared_ptr<I>* service, Timeout timeout = kForever) const {
        if (!status_.isOk()) return status_;
        return detail::findService(service, [&](auto** raw) {
            return bindery_client_get(handle_.get(), detail::microseconds(timeout), raw);
        });
    }

private:
    detail::Unique<bindery_client, bindery_client_free> handle_;
    Status status_;
};

/// Keeps a service published until it is destroyed, also after the broker has restarted.
class ReconnectingService {
public:
    ReconnectingService(const std::string& path, const std::string& name, const Binder& service)
        : status_(bindery_publication_new(detail::orNull(path), detail::lendText(name),
                                          service.get(), handle_.put())) {}

    /// Waits until clients can find the service.
    Status waitUntilPublished(Timeout timeout = kForever) const {
        if (!status_.isOk()) return status_;
        return Status(bindery_publication_wait(handle_.get(), detail::microseconds(timeout)));
    }

    /// Waits until the broker refuses the name or another service takes it, and says which.
    Status join() const {
        return status_.isOk() ? Status(bindery_publication_join(handle_.get())) : status_;
    }

private:
    detail::Unique<bindery_publication, bindery_publication_free> handle_;
    Status status_;
};

} // namespace bindery

#endif // BINDERY_CONNECTION_HPP
