// libbindery: Binder for C. The manual is docs/c.md. Unless a comment says otherwise:
//
// Errors     A function that can fail returns null for success, or an error that you free. Its
//            results are then null, zero or, for a descriptor, -1.
// Ownership  A function borrows its arguments until it returns. One that "takes" an argument frees
//            it, also if it fails. A handle that you get is yours, to be given to its `_free`
//            function, unless it is `const`. Give a `char *` or a `char **` to one `free`.
// Null       A null argument gives an error, or else null, zero or false. Freeing null does
// nothing. Threads    Any thread may use a handle, and many at once may call the functions that
// take it as
//            `const`. The others need it for themselves.
// Callbacks  One that is kept runs where handlers do: on the connection's threads, or in
//            `bindery_connection_handle_polled`. It borrows its arguments, and must return: no
//            `longjmp`, and no C++ exception.
// Text       It is UTF-8, and ends with a NUL. A list of texts ends with a null pointer.
//            A NUL in text that you get without its length shows as U+FFFD.
// Time       `timeout_us` is in microseconds. 0 does not wait, and a negative one waits for ever.

#ifndef BINDERY_H
#define BINDERY_H

// Generated from bindings/c/src/sys by bindings/c/header. Change those, not this.

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

// The usual flag of a binding: it starts the service, and keeps it alive. Android's other flags
// have their values too.
#define BINDERY_BIND_AUTO_CREATE 1

// What has become of a binding. Later releases may add more.
typedef enum bindery_binding_event {
    // The service is ready for calls. This comes again after each restart.
    BINDERY_BINDING_EVENT_CONNECTED = 0,
    // The service is gone. The binding stays.
    BINDERY_BINDING_EVENT_DISCONNECTED = 1,
    // The binding will never connect again. Free it, and bind anew.
    BINDERY_BINDING_EVENT_DIED = 2,
    // The service has no binder for this intent.
    BINDERY_BINDING_EVENT_NULL = 3,
} bindery_binding_event;

// What a service raises. The numbers are Android's.
typedef enum bindery_exception {
    // It raised nothing.
    BINDERY_EXCEPTION_NONE = 0,
    // The caller lacks a right, or used the wrong interface.
    BINDERY_EXCEPTION_SECURITY = -1,
    // The service could not read the arguments.
    BINDERY_EXCEPTION_BAD_PARCELABLE = -2,
    // An argument is wrong.
    BINDERY_EXCEPTION_ILLEGAL_ARGUMENT = -3,
    // An argument is null and may not be.
    BINDERY_EXCEPTION_NULL_POINTER = -4,
    // The service cannot do this now.
    BINDERY_EXCEPTION_ILLEGAL_STATE = -5,
    // Android's NetworkOnMainThreadException.
    BINDERY_EXCEPTION_NETWORK_MAIN_THREAD = -6,
    // The service never does this.
    BINDERY_EXCEPTION_UNSUPPORTED_OPERATION = -7,
    // An error with a code that the interface defines.
    BINDERY_EXCEPTION_SERVICE_SPECIFIC = -8,
    // Android's ParcelableException.
    BINDERY_EXCEPTION_PARCELABLE = -9,
    // The service has a bug, or a call of its own failed.
    BINDERY_EXCEPTION_TRANSACTION_FAILED = -129,
    // The service's system is shutting down.
    BINDERY_EXCEPTION_DEAD_SYSTEM = -130,
} bindery_exception;

// The kinds of value. Later releases may add more.
typedef enum bindery_kind {
    // A null handle, or a kind that this header does not know.
    BINDERY_KIND_UNKNOWN = -1,
    BINDERY_KIND_NULL = 0,
    BINDERY_KIND_BOOL = 1,
    BINDERY_KIND_INT8 = 2,
    BINDERY_KIND_CHAR16 = 3,
    BINDERY_KIND_INT32 = 4,
    BINDERY_KIND_INT64 = 5,
    BINDERY_KIND_FLOAT = 6,
    BINDERY_KIND_DOUBLE = 7,
    BINDERY_KIND_STRING = 8,
    BINDERY_KIND_BYTE_ARRAY = 9,
    BINDERY_KIND_BOOL_ARRAY = 10,
    BINDERY_KIND_INT32_ARRAY = 11,
    BINDERY_KIND_INT64_ARRAY = 12,
    BINDERY_KIND_FLOAT_ARRAY = 13,
    BINDERY_KIND_DOUBLE_ARRAY = 14,
    BINDERY_KIND_STRING_ARRAY = 15,
    BINDERY_KIND_LIST = 16,
    BINDERY_KIND_MAP = 17,
    BINDERY_KIND_BUNDLE = 18,
    BINDERY_KIND_PERSISTABLE_BUNDLE = 19,
    BINDERY_KIND_INTENT = 20,
    BINDERY_KIND_URI = 21,
    BINDERY_KIND_COMPONENT_NAME = 22,
    BINDERY_KIND_PENDING_INTENT = 23,
    BINDERY_KIND_BINDER = 24,
    BINDERY_KIND_FD = 25,
    BINDERY_KIND_PARCELABLE = 26,
} bindery_kind;

// What an event does that finds a subscriber's queue full.
typedef enum bindery_overflow {
    // It takes the place of the oldest event.
    BINDERY_OVERFLOW_DROP_OLDEST = 0,
    // Only the newest event is kept, whatever the capacity.
    BINDERY_OVERFLOW_KEEP_LATEST = 1,
    // It holds the publisher back, if that allows it.
    BINDERY_OVERFLOW_WAIT = 2,
} bindery_overflow;

// How a pattern is read. The numbers are those of Android's `PatternMatcher`.
typedef enum bindery_pattern {
    // As the whole text.
    BINDERY_PATTERN_LITERAL = 0,
    // As its beginning.
    BINDERY_PATTERN_PREFIX = 1,
    // `.` is any character, `*` repeats the one before, and a backslash escapes.
    BINDERY_PATTERN_SIMPLE_GLOB = 2,
    // The same, with sets in `[]`, `+`, and counts in `{}`.
    BINDERY_PATTERN_ADVANCED_GLOB = 3,
    // As its end.
    BINDERY_PATTERN_SUFFIX = 4,
} bindery_pattern;

// What a process may do in its system. Later releases may add more.
typedef enum bindery_role {
    // A null handle, or a role that this header does not know.
    BINDERY_ROLE_NONE = 0,
    // The system itself, or a program of its owner.
    BINDERY_ROLE_OWNER = 1,
    // An app.
    BINDERY_ROLE_APP = 2,
    // A process without rights.
    BINDERY_ROLE_ISOLATED = 3,
    // Another user's program, which the broker's policy has let in.
    BINDERY_ROLE_GUEST = 4,
} bindery_role;

// What went wrong on the way to a service or back, or in this process. Later releases may add more.
typedef enum bindery_status {
    // Nothing did. If there is an error, the service was reached and raised an exception.
    BINDERY_STATUS_OK = 0,
    // None of the others.
    BINDERY_STATUS_UNKNOWN_ERROR = 1,
    // The object's process is gone. The reference never revives.
    BINDERY_STATUS_DEAD_OBJECT = 2,
    // The time ran out. A call may or may not have run.
    BINDERY_STATUS_TIMED_OUT = 3,
    // The call was cancelled. It may or may not have run.
    BINDERY_STATUS_CANCELLED = 4,
    // The service has no such method, most likely because it is older.
    BINDERY_STATUS_UNKNOWN_TRANSACTION = 5,
    // The service has not kept up with this process. Nothing was sent.
    BINDERY_STATUS_QUEUE_FULL = 6,
    // The call or its reply is beyond one of the system's limits.
    BINDERY_STATUS_LIMIT_EXCEEDED = 7,
    // The broker did not let this process in.
    BINDERY_STATUS_REFUSED = 8,
    // A system call failed.
    BINDERY_STATUS_SYSTEM_ERROR = 9,
    // This process could not write the call or read the reply.
    BINDERY_STATUS_BAD_PARCEL = 10,
    // A function of this library was given null or another wrong argument.
    BINDERY_STATUS_BAD_ARGUMENT = 11,
    // No service has that name.
    BINDERY_STATUS_NAME_NOT_FOUND = 12,
    // The stream has been ended, or all its receivers are gone.
    BINDERY_STATUS_STREAM_CLOSED = 13,
} bindery_status;

// A reference to an object in any process, with the options for calls through this handle. The
// object lives as long as any process holds a reference.
typedef struct bindery_binder bindery_binder;

// A binding to a service of an app.
typedef struct bindery_binding bindery_binding;

// Who made a call, as the broker vouches for it. It stays valid after the call, on any thread.
typedef struct bindery_caller bindery_caller;

// Gives up calls from another thread.
typedef struct bindery_cancel_token bindery_cancel_token;

// Finds the service of one name, also after it or the broker has restarted.
//
// All clients and publications for one socket share a connection of their own, which ends with the
// last of them. References that came by it cannot be sent through a `bindery_connection`.
typedef struct bindery_client bindery_client;

// This process's place in one system. It starts threads, so connect after any `fork`.
typedef struct bindery_connection bindery_connection;

// The rows that a query has found. It starts before the first.
typedef struct bindery_cursor bindery_cursor;

// Why something failed: either a status, or an exception that a service raised. Never both.
typedef struct bindery_error bindery_error;

// The name of an interface, and what it tells of itself. It cannot be changed once it has been used
// in a call or for an object. Objects outlive it.
typedef struct bindery_interface bindery_interface;

// How a process serves and waits. Wherever options are asked for, null stands for the defaults.
typedef struct bindery_options bindery_options;

// Keeps a service published, also after the broker has restarted.
typedef struct bindery_publication bindery_publication;

// Sends events to any number of subscribers. Freeing it ends their subscriptions.
typedef struct bindery_publisher bindery_publisher;

// The arguments or the results of a call, being read in the order of their writing. It is lent to
// one callback, on one thread.
typedef struct bindery_reader bindery_reader;

// A `StreamReceiver<T>`, or a subscription to a topic. Each item of a stream goes to one of its
// receivers, and the stream is closed when the last is freed.
typedef struct bindery_receiver bindery_receiver;

// Keeps a callback registered.
typedef struct bindery_registration bindery_registration;

// A `StreamSender<T>`. The stream ends when its last sender, in whichever process, is freed.
typedef struct bindery_sender bindery_sender;

// A `Topic<T>`: the right to subscribe to a publisher's events.
typedef struct bindery_topic bindery_topic;

// A reference that does not keep its object alive.
typedef struct bindery_weak bindery_weak;

// Takes one warning, on any thread. It must not call this library.
typedef void (*bindery_log_fn)(void* context, const char* message);

// Frees the `context` of a callback once the library has no more use for it, on any thread. It is
// called exactly once, also if the function that was given it fails. It may be null.
typedef void (*bindery_release_fn)(void* context);

// Is told which service has a name now. `service` is null if none has.
typedef void (*bindery_watch_fn)(void* context, const bindery_binder* service);

// The arguments or the results of a call, being written. It is lent to one callback, on one thread.
//
// Writing returns no error. The first mistake, such as a null handle, spoils the parcel, and the
// call then fails with `BINDERY_STATUS_BAD_PARCEL`.
typedef struct bindery_parcel bindery_parcel;

// Writes values to `parcel`.
typedef void (*bindery_write_fn)(void* context, bindery_parcel* parcel);

// Reads values from `reader`. The function that called it passes its error on.
typedef bindery_error* (*bindery_read_fn)(void* context, bindery_reader* reader);

// Is told that an object's process has died.
typedef void (*bindery_death_fn)(void* context);

// Serves one call: reads the arguments, and writes the results or returns an error. It runs on many
// threads at once.
//
// For a `code` that it does not know, it returns a new `BINDERY_STATUS_UNKNOWN_TRANSACTION`. Other
// errors that are no exception reach the caller as `BINDERY_EXCEPTION_BAD_PARCELABLE`,
// `BINDERY_EXCEPTION_NULL_POINTER` or `BINDERY_EXCEPTION_TRANSACTION_FAILED`.
typedef bindery_error* (*bindery_handler_fn)(void* context, uint32_t code,
                                             bindery_reader* arguments, bindery_parcel* reply);

// Prints an object's state to `out`, which it must not close. `arguments` ends with a null.
typedef void (*bindery_dump_fn)(void* context, FILE* out, const char* const* arguments);

// A `SharedBuffer`: memory of a fixed size that every holder sees. Sending it copies nothing.
typedef struct bindery_buffer bindery_buffer;

// A parcelable of any type, with its references and descriptors. It can be passed on unchanged, or
// read by someone who knows its fields.
typedef struct bindery_parcelable bindery_parcelable;

// Is told that no more items will come. `error` is null at the proper end.
typedef void (*bindery_end_fn)(void* context, const bindery_error* error);

// A value of any kind: what a bundle holds, and the element of AIDL's raw `List` and `Map`.
//
// Each `bindery_value_new_` function gives null for a wrong argument, and whatever is then given
// that null fails. Each `bindery_value_get_` function gives false or null for a value of another
// kind.
typedef struct bindery_value bindery_value;

// A `Bundle`: values under names. It also stands for a `PersistableBundle` and for `ContentValues`.
typedef struct bindery_bundle bindery_bundle;

// An `Intent`: something to do, or something that has happened. Its getters give null for a part
// that it lacks.
typedef struct bindery_intent bindery_intent;

// An `IntentFilter`: the intents that a component wants.
typedef struct bindery_filter bindery_filter;

// Is given a broadcast.
typedef void (*bindery_receive_fn)(void* context, const bindery_intent* intent);

// Is told of a `bindery_binding_event`. `service` is null unless it has connected.
typedef void (*bindery_binding_fn)(void* context, int32_t event, const bindery_binder* service);

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// An error for a handler to return. `exception` is a `bindery_exception`; for
// `BINDERY_EXCEPTION_NONE` this gives null. `message` may be null.
bindery_error* bindery_error_new(int32_t exception, const char* message);

// An error for a handler to return, with a code that the interface defines.
bindery_error* bindery_error_new_service_specific(int32_t code, const char* message);

// An error with a `bindery_status`, such as `BINDERY_STATUS_BAD_PARCEL` for a value that makes no
// sense. For `BINDERY_STATUS_OK` this gives null.
bindery_error* bindery_error_new_status(int32_t status, const char* message);

bindery_error* bindery_error_clone(const bindery_error* error);

void bindery_error_free(bindery_error* error);

// A `bindery_status`.
int32_t bindery_error_get_status(const bindery_error* error);

// A `bindery_exception`.
int32_t bindery_error_get_exception(const bindery_error* error);

// The code of a `BINDERY_EXCEPTION_SERVICE_SPECIFIC`, or else 0.
int32_t bindery_error_get_service_specific(const bindery_error* error);

// The `errno` of a `BINDERY_STATUS_SYSTEM_ERROR` if it is known, or else 0.
int bindery_error_get_errno(const bindery_error* error);

// The error's text, which lives as long as the error and is never null. For an exception these are
// the service's own words: escape them before they go to a terminal.
const char* bindery_error_get_message(const bindery_error* error);

// Like `bindery_error_get_message`, with the kind of an exception in front.
const char* bindery_error_get_description(const bindery_error* error);

// Sets where the library's warnings go, such as the failure of a oneway call. With null, and by
// default, they go to standard error.
void bindery_set_log_handler(bindery_log_fn handler, void* context, bindery_release_fn release);

bindery_options* bindery_options_new(void);

void bindery_options_free(bindery_options* options);

// How many handlers can run at once; 16 by default. With 0 they run only in
// `bindery_connection_handle_polled`, on your own loop.
bindery_error* bindery_options_set_max_threads(bindery_options* options, size_t max_threads);

// Whether a waiting thread may spin for a few microseconds; true by default.
bindery_error* bindery_options_set_spin(bindery_options* options, bool spin);

// How long the broker may take to answer a new connection; 30 s by default.
bindery_error* bindery_options_set_connect_timeout(bindery_options* options, int64_t timeout_us);

// Joins the system whose broker listens at `path`. With null, that is the system of `bindery boot`,
// at `$BINDERY_HOME/binder`.
bindery_error* bindery_connect(const char* path, const bindery_options* options,
                               bindery_connection** connection);

// Joins a system through a socket that this process was given. It takes `socket`.
bindery_error* bindery_connect_socket(int socket, const bindery_options* options,
                                      bindery_connection** connection);

// Starts a broker inside this process, and joins it. The broker ends with the connection. Programs
// of the same user can connect at `path`, and hold every permission. With null, only admitted
// processes can join.
bindery_error* bindery_start_broker(const char* path, const bindery_options* options,
                                    bindery_connection** connection);

// Makes a socket for `bindery_connect_socket`, by which one process joins as an app. `connection`
// is one of `bindery_start_broker`. From now on the apps with this uid hold just `permissions`.
bindery_error* bindery_admit_app(const bindery_connection* connection, uint32_t uid,
                                 const char* package, const char* const* permissions, int* socket);

// Leaves the system as if this process had died: the references that came by this connection are
// dead, and so are its objects to others. Oneway calls that it has made still arrive. It waits up
// to 5 s for the handlers that are running, unless a callback calls it.
void bindery_connection_free(bindery_connection* connection);

// Leaves the system as `bindery_connection_free` does, but keeps the handle and does not wait.
// Other threads may be using it: this is how to end their `bindery_connection_join`.
void bindery_connection_disconnect(const bindery_connection* connection);

// Whether the broker is still there. Without it, processes that have met go on calling each other.
bool bindery_connection_is_connected(const bindery_connection* connection);

// Waits until the broker is gone, or this process has disconnected.
void bindery_connection_join(const bindery_connection* connection);

// With `max_threads` 0, a descriptor that is readable when `bindery_connection_handle_polled` has
// something to do, and once when the broker goes. Otherwise -1. Do not read or close it.
int bindery_connection_get_poll_fd(const bindery_connection* connection);

// Runs the handlers and other callbacks that wait, on this thread. It does not wait for more.
void bindery_connection_handle_polled(const bindery_connection* connection);

// Ends a registration, also from inside its callback. A call that is on its way may still come, so
// free the callback's context in its `bindery_release_fn`.
void bindery_registration_free(bindery_registration* registration);

// Publishes `service` under `name`, until its process is gone. A name is 1 to 127 of
// `A-Za-z0-9_-./`.
bindery_error* bindery_add_service(const bindery_connection* connection, const char* name,
                                   const bindery_binder* service);

// Withdraws a name, if it is there. Clients keep their references.
bindery_error* bindery_remove_service(const bindery_connection* connection, const char* name);

// Finds a service, and waits for it if need be. Fails with `BINDERY_STATUS_NAME_NOT_FOUND` when the
// time is up.
bindery_error* bindery_get_service(const bindery_connection* connection, const char* name,
                                   int64_t timeout_us, bindery_binder** service);

// The names of the services, sorted.
bindery_error* bindery_list_services(const bindery_connection* connection, char*** names);

// Calls `on_change` with the service that has the name now, if any, and then at each change. The
// calls come in order, one at a time.
bindery_error* bindery_watch_service(const bindery_connection* connection, const char* name,
                                     bindery_watch_fn on_change, void* context,
                                     bindery_release_fn release,
                                     bindery_registration** registration);

// Starts to look for `name`. Neither it nor the broker need be there yet. `path` is as for
// `bindery_connect`.
bindery_error* bindery_client_new(const char* path, const char* name, bindery_client** client);

// Waits for a live reference. Ask for one at each call, or again after
// `BINDERY_STATUS_DEAD_OBJECT`.
bindery_error* bindery_client_get(const bindery_client* client, int64_t timeout_us,
                                  bindery_binder** service);

void bindery_client_free(bindery_client* client);

// Starts to publish an object of this process. The broker need not be there yet.
bindery_error* bindery_publication_new(const char* path, const char* name,
                                       const bindery_binder* service,
                                       bindery_publication** publication);

// Waits until clients can find the service.
bindery_error* bindery_publication_wait(const bindery_publication* publication, int64_t timeout_us);

// Waits until it has given up, because the broker refuses the name or another service has taken it.
// So it always gives an error.
bindery_error* bindery_publication_join(const bindery_publication* publication);

// Withdraws the name.
void bindery_publication_free(bindery_publication* publication);

// Another handle for the same object, with the same options.
bindery_binder* bindery_binder_clone(const bindery_binder* binder);

void bindery_binder_free(bindery_binder* binder);

// Whether the two are the same object, by whatever route they came.
bool bindery_binder_equals(const bindery_binder* left, const bindery_binder* right);

// The same number for equal references, in this process.
uint64_t bindery_binder_hash(const bindery_binder* binder);

// Whether the object is in another process.
bool bindery_binder_is_remote(const bindery_binder* binder);

// False once this process has noticed that the object's process is gone. It makes no call.
bool bindery_binder_is_alive(const bindery_binder* binder);

// Calls a method and waits for its reply. `code` is 1 for an interface's first method. `write`
// gives the arguments and `read` takes the results, both on this thread and with `context`; either
// may be null. While it waits, the thread serves the calls that it causes to come back.
bindery_error* bindery_call(const bindery_binder* binder, const bindery_interface* interface,
                            uint32_t code, bindery_write_fn write, bindery_read_fn read,
                            void* context);

// Calls a oneway method, and returns once the call is queued.
bindery_error* bindery_call_oneway(const bindery_binder* binder, const bindery_interface* interface,
                                   uint32_t code, bindery_write_fn write, void* context);

// Makes a call that does nothing.
bindery_error* bindery_binder_ping(const bindery_binder* binder);

// Asks the object for the name of its interface.
bindery_error* bindery_binder_get_descriptor(const bindery_binder* binder, char** descriptor);

// Asks the object for its interface's definition in AIDL, which is empty if it has none.
bindery_error* bindery_binder_get_description(const bindery_binder* binder, char** description);

// Asks the object for the version of the interface that it was built with.
bindery_error* bindery_binder_get_interface_version(const bindery_binder* binder, int32_t* version);

// Asks the object for the hash of the interface that it was built with.
bindery_error* bindery_binder_get_interface_hash(const bindery_binder* binder, char** hash);

// Each call through this handle to another process fails once it has waited this long.
bindery_error* bindery_binder_set_timeout(bindery_binder* binder, int64_t timeout_us);

// Whether a call through this handle fails with `BINDERY_STATUS_QUEUE_FULL` when the service has
// not kept up. By default it waits.
bindery_error* bindery_binder_set_fail_when_full(bindery_binder* binder, bool fail);

// Each call through this handle to another process fails once `token` is cancelled.
bindery_error* bindery_binder_set_cancel_token(bindery_binder* binder,
                                               const bindery_cancel_token* token);

bindery_cancel_token* bindery_cancel_token_new(void);

// Ends the calls that wait with this token, and refuses later ones.
void bindery_cancel_token_cancel(const bindery_cancel_token* token);

void bindery_cancel_token_free(bindery_cancel_token* token);

// Calls `on_death` once, when the object's process dies. The registration holds a reference to the
// object. Fails with `BINDERY_STATUS_DEAD_OBJECT` if that has happened already.
bindery_error* bindery_binder_link_to_death(const bindery_binder* binder, bindery_death_fn on_death,
                                            void* context, bindery_release_fn release,
                                            bindery_registration** registration);

bindery_weak* bindery_weak_new(const bindery_binder* binder);

// A new reference, or null: to a local object while it lives, and to another process's while this
// process holds one.
bindery_binder* bindery_weak_promote(const bindery_weak* weak);

void bindery_weak_free(bindery_weak* weak);

// An interface with the name `package.Name`.
bindery_interface* bindery_interface_new(const char* descriptor);

void bindery_interface_free(bindery_interface* interface);

// Names a method, for errors, dumps and `bindery monitor`.
bindery_error* bindery_interface_add_method(bindery_interface* interface, uint32_t code,
                                            const char* name);

// Sets the version and the hash that objects report. `hash` may be null.
bindery_error* bindery_interface_set_version(bindery_interface* interface, int32_t version,
                                             const char* hash);

// Sets the definition that objects report, by which `bindery service call` and Python can call
// them. It is what `bindery aidl --dump-api` prints.
bindery_error* bindery_interface_set_description(bindery_interface* interface,
                                                 const char* description);

// Makes an object that `handler` serves. `release` is called once no process holds a reference.
bindery_error* bindery_binder_new(const bindery_interface* interface, bindery_handler_fn handler,
                                  void* context, bindery_release_fn release,
                                  bindery_binder** binder);

// Makes an object with no methods: a name that cannot be forged, and whose process can be watched.
bindery_binder* bindery_binder_new_token(void);

// The `context` of an object of this process that `handler` serves, or else null. It tells a
// service whether a reference that a caller hands back is one of its own.
void* bindery_binder_get_context(const bindery_binder* binder, bindery_handler_fn handler);

// Gives an object of this process a dump, which `bindery dumpsys NAME [ARGS...]` prints.
bindery_error* bindery_binder_set_dump(const bindery_binder* binder, bindery_dump_fn dump,
                                       void* context, bindery_release_fn release);

// Attaches a second object to an object of this process, so that an interface can gain methods
// without being changed.
bindery_error* bindery_binder_set_extension(const bindery_binder* binder,
                                            const bindery_binder* extension);

// Asks any object for its extension, which is null if it has none.
bindery_error* bindery_binder_get_extension(const bindery_binder* binder,
                                            bindery_binder** extension);

// The caller of the call that this thread is serving. Outside a call from another process, and so
// on any thread that a handler starts, it is null: that has no identity and no permission.
bindery_caller* bindery_get_caller(void);

void bindery_caller_free(bindery_caller* caller);

// It is 0 for a oneway call, and for a process outside the broker's pid namespace.
int32_t bindery_caller_get_pid(const bindery_caller* caller);

// An app's own uid, or else the effective uid of the process. For null it is `UINT32_MAX`.
// In a system with apps, a guest's has 2^31 added.
uint32_t bindery_caller_get_uid(const bindery_caller* caller);

// For a guest, its user's uid on the machine; for any other, `bindery_caller_get_uid`.
uint32_t bindery_caller_get_machine_uid(const bindery_caller* caller);

// Whether the group is its effective or a supplementary one. Apps have none.
bool bindery_caller_is_in_group(const bindery_caller* caller, uint32_t gid);

// A `bindery_role`.
int32_t bindery_caller_get_role(const bindery_caller* caller);

// The package that an app's process was started for, or null.
char* bindery_caller_get_package(const bindery_caller* caller);

// Its label in SELinux, AppArmor or Smack, or null.
char* bindery_caller_get_security_label(const bindery_caller* caller);

// Gives a `BINDERY_EXCEPTION_SECURITY` for a handler to return, unless the caller holds the
// permission now.
bindery_error* bindery_caller_enforce_permission(const bindery_caller* caller,
                                                 const char* permission);

// Whether it has stopped waiting for its call: it timed out, cancelled or died.
bool bindery_caller_is_cancelled(const bindery_caller* caller);

// In a handler, the microseconds until its caller's deadline. Negative if there is none.
int64_t bindery_get_time_left(void);

// AIDL's `@EnforcePermission`, for the start of a handler: the caller must hold all `permissions`,
// or with `any` one of them. A call from within this process passes, and so does a thread that
// serves no call. Anywhere else, use `bindery_caller_enforce_permission`.
bindery_error* bindery_enforce_on_arrival(const char* const* permissions, bool any);

// Spoils the parcel. It takes `error`, and does nothing if that is null.
void bindery_parcel_fail(bindery_parcel* parcel, bindery_error* error);

// Writes a `boolean`.
void bindery_write_bool(bindery_parcel* parcel, bool value);

// Writes a `byte`.
void bindery_write_int8(bindery_parcel* parcel, int8_t value);

// Writes a `char`: one UTF-16 unit.
void bindery_write_char16(bindery_parcel* parcel, uint16_t value);

// Writes an `int`.
void bindery_write_int32(bindery_parcel* parcel, int32_t value);

// Writes a `long`.
void bindery_write_int64(bindery_parcel* parcel, int64_t value);

void bindery_write_float(bindery_parcel* parcel, float value);

void bindery_write_double(bindery_parcel* parcel, double value);

void bindery_write_string(bindery_parcel* parcel, const char* text);

// Writes a `String` of `length` bytes, which may hold NULs and need not end with one.
void bindery_write_string_view(bindery_parcel* parcel, const char* text, size_t length);

// Writes an array of primitives or enums: `count` elements of `element_size` bytes each.
void bindery_write_array(bindery_parcel* parcel, const void* elements, size_t count,
                         size_t element_size);

// Begins any array, `List` or `Map`. Write its elements next; for a map, each key and its value.
// For an `out` array this is all.
void bindery_write_count(bindery_parcel* parcel, size_t count);

// Writes null, in place of any `@nullable` value.
void bindery_write_null(bindery_parcel* parcel);

// Writes a parcelable, whose fields `write` gives in their order. For a union it gives the place of
// one field as an `int`, counted from 0, and then that field.
void bindery_write_fields(bindery_parcel* parcel, bindery_write_fn write, void* context);

// Writes an `IBinder`, an interface or a `Messenger`.
void bindery_write_binder(bindery_parcel* parcel, const bindery_binder* binder);

// Writes a duplicate of `fd`, as a `ParcelFileDescriptor`.
void bindery_write_fd(bindery_parcel* parcel, int fd);

bindery_error* bindery_read_bool(bindery_reader* reader, bool* value);

bindery_error* bindery_read_int8(bindery_reader* reader, int8_t* value);

bindery_error* bindery_read_char16(bindery_reader* reader, uint16_t* value);

bindery_error* bindery_read_int32(bindery_reader* reader, int32_t* value);

bindery_error* bindery_read_int64(bindery_reader* reader, int64_t* value);

bindery_error* bindery_read_float(bindery_reader* reader, float* value);

bindery_error* bindery_read_double(bindery_reader* reader, double* value);

// Reads a `String` into new memory. One that holds a NUL is an error.
bindery_error* bindery_read_string(bindery_reader* reader, char** text);

// Reads a `String` in place. It does not end with a NUL, and is valid until the handler or the
// outermost `bindery_read_fn` returns.
bindery_error* bindery_read_string_view(bindery_reader* reader, const char** text, size_t* length);

// Reads a `byte[]` in place, as `bindery_read_string_view` does.
bindery_error* bindery_read_bytes_view(bindery_reader* reader, const uint8_t** bytes,
                                       size_t* length);

// Reads how many elements an array, a `List` or a `Map` has. `element_size` is the memory that you
// will take for each. That is held to the system's limits and charged to the sender, so it is then
// safe to allocate.
bindery_error* bindery_read_count(bindery_reader* reader, size_t element_size, size_t* count);

// Like `bindery_read_count`, for an `out` array, which comes without elements.
bindery_error* bindery_read_out_count(bindery_reader* reader, size_t element_size, size_t* count);

// After `bindery_read_count`, reads all elements of an array of numbers or enums at once. Read a
// `boolean[]` as bytes, of which any but 0 is true.
bindery_error* bindery_read_elements(bindery_reader* reader, void* elements, size_t count,
                                     size_t element_size);

// Holds `size` more bytes that you are about to allocate to the limits, as `bindery_read_count`
// does.
bindery_error* bindery_reader_charge(bindery_reader* reader, size_t size);

// Before a `@nullable` value: reads a null if one is next, and says whether it was. Without this,
// null is an error.
bindery_error* bindery_read_null(bindery_reader* reader, bool* is_null);

// Reads a parcelable or a union through `read`, and skips the fields that it leaves.
bindery_error* bindery_read_fields(bindery_reader* reader, bindery_read_fn read, void* context);

// Whether the parcelable, or else the parcel, holds more. An older sender has fewer fields.
bool bindery_reader_has_more(const bindery_reader* reader);

bindery_error* bindery_read_binder(bindery_reader* reader, bindery_binder** binder);

// Reads a `ParcelFileDescriptor`. The descriptor is close-on-exec, and yours to close.
bindery_error* bindery_read_fd(bindery_reader* reader, int* fd);

// Zeroes that this process can write. Other processes can too, unless it is `read_only_to_others`.
bindery_error* bindery_buffer_new(size_t size, bool read_only_to_others, bindery_buffer** buffer);

// A copy of `data` that nobody can change.
bindery_error* bindery_buffer_new_sealed(const void* data, size_t size, bindery_buffer** buffer);

// Another handle for the same memory.
bindery_buffer* bindery_buffer_clone(const bindery_buffer* buffer);

void bindery_buffer_free(bindery_buffer* buffer);

// Whether the two are the same memory.
bool bindery_buffer_equals(const bindery_buffer* left, const bindery_buffer* right);

size_t bindery_buffer_get_size(const bindery_buffer* buffer);

// The memory, which lives as long as the handle. Unless it is sealed, another process may change it
// at any time: copy what you need before you check it.
const void* bindery_buffer_get_data(const bindery_buffer* buffer);

// The same memory, or null if this process may not write it.
void* bindery_buffer_get_writable_data(const bindery_buffer* buffer);

// Whether nobody can change it.
bool bindery_buffer_is_sealed(const bindery_buffer* buffer);

void bindery_write_buffer(bindery_parcel* parcel, const bindery_buffer* buffer);

bindery_error* bindery_read_buffer(bindery_reader* reader, bindery_buffer** buffer);

// A parcelable with the fields that `write` gives.
bindery_error* bindery_parcelable_new(bindery_write_fn write, void* context,
                                      bindery_parcelable** parcelable);

// Has `read` read its fields.
bindery_error* bindery_parcelable_read(const bindery_parcelable* parcelable, bindery_read_fn read,
                                       void* context);

bindery_parcelable* bindery_parcelable_clone(const bindery_parcelable* parcelable);

void bindery_parcelable_free(bindery_parcelable* parcelable);

bool bindery_parcelable_equals(const bindery_parcelable* left, const bindery_parcelable* right);

void bindery_write_parcelable(bindery_parcel* parcel, const bindery_parcelable* parcelable);

bindery_error* bindery_read_parcelable(bindery_reader* reader, bindery_parcelable** parcelable);

// Writes a `ParcelableHolder` with a parcelable of the type `package.Name`. If `content` is null,
// the holder is empty.
void bindery_write_holder(bindery_parcel* parcel, const char* descriptor,
                          const bindery_parcelable* content);

// Reads a `ParcelableHolder`. Both results are null if it is empty. `descriptor` may be null.
bindery_error* bindery_read_holder(bindery_reader* reader, char** descriptor,
                                   bindery_parcelable** content);

// Makes a stream that holds `capacity` items, or fewer if they take 4 MiB. They wait in this
// process, so let the side that stays make it.
bindery_error* bindery_stream_new(size_t capacity, bindery_sender** sender,
                                  bindery_receiver** receiver);

// Waits for room, and sends the one value that `write` gives. After `BINDERY_STATUS_TIMED_OUT` it
// has not been sent.
bindery_error* bindery_sender_send(const bindery_sender* sender, int64_t timeout_us,
                                   bindery_write_fn write, void* context);

// Ends the stream after the items so far, though other senders are left. Receivers then get
// `error`, unless that is null.
bindery_error* bindery_sender_finish(const bindery_sender* sender, const bindery_error* error);

bindery_sender* bindery_sender_clone(const bindery_sender* sender);

void bindery_sender_free(bindery_sender* sender);

bool bindery_sender_equals(const bindery_sender* left, const bindery_sender* right);

void bindery_write_sender(bindery_parcel* parcel, const bindery_sender* sender);

bindery_error* bindery_read_sender(bindery_reader* reader, bindery_sender** sender);

// Waits for the next item, and has `read` read it. At the proper end, `*received` is false. An item
// that comes too late is kept for the next time.
bindery_error* bindery_receiver_receive(const bindery_receiver* receiver, int64_t timeout_us,
                                        bindery_read_fn read, void* context, bool* received);

// Has `on_item` read each item, one at a time, where the handlers of `connection` run: on its pool,
// or in your own loop. Then it calls `on_end`, which may be null; also if `on_item` gives an error.
// It takes `receiver`.
bindery_error* bindery_receiver_listen(bindery_receiver* receiver,
                                       const bindery_connection* connection,
                                       bindery_read_fn on_item, bindery_end_fn on_end,
                                       void* context, bindery_release_fn release,
                                       bindery_registration** registration);

// Null for a subscription, which can be neither cloned nor sent.
bindery_receiver* bindery_receiver_clone(const bindery_receiver* receiver);

void bindery_receiver_free(bindery_receiver* receiver);

bool bindery_receiver_equals(const bindery_receiver* left, const bindery_receiver* right);

void bindery_write_receiver(bindery_parcel* parcel, const bindery_receiver* receiver);

bindery_error* bindery_read_receiver(bindery_reader* reader, bindery_receiver** receiver);

// With `may_wait`, subscribers can choose `BINDERY_OVERFLOW_WAIT`, and so hold up all others.
bindery_publisher* bindery_publisher_new(bool may_wait);

void bindery_publisher_free(bindery_publisher* publisher);

// A new handle for its topic, to hand to those who may subscribe.
bindery_topic* bindery_publisher_get_topic(const bindery_publisher* publisher);

size_t bindery_publisher_get_subscriber_count(const bindery_publisher* publisher);

// Queues the one value that `write` gives for every subscriber. After `BINDERY_STATUS_TIMED_OUT`
// none has it.
bindery_error* bindery_publisher_publish(const bindery_publisher* publisher, int64_t timeout_us,
                                         bindery_write_fn write, void* context);

// Subscribes until `events` is freed. `overflow` is a `bindery_overflow`.
bindery_error* bindery_topic_subscribe(const bindery_topic* topic, size_t capacity,
                                       int32_t overflow, bindery_receiver** events);

// How many events of a subscription were dropped before the last one that it received.
uint64_t bindery_receiver_get_missed(const bindery_receiver* events);

bindery_topic* bindery_topic_clone(const bindery_topic* topic);

void bindery_topic_free(bindery_topic* topic);

bool bindery_topic_equals(const bindery_topic* left, const bindery_topic* right);

void bindery_write_topic(bindery_parcel* parcel, const bindery_topic* topic);

bindery_error* bindery_read_topic(bindery_reader* reader, bindery_topic** topic);

// A `bindery_kind`.
int32_t bindery_value_get_kind(const bindery_value* value);

bindery_value* bindery_value_clone(const bindery_value* value);

void bindery_value_free(bindery_value* value);

bool bindery_value_equals(const bindery_value* left, const bindery_value* right);

// The value as text for people.
char* bindery_value_to_string(const bindery_value* value);

void bindery_write_value(bindery_parcel* parcel, const bindery_value* value);

bindery_error* bindery_read_value(bindery_reader* reader, bindery_value** value);

bindery_value* bindery_value_new_null(void);

bindery_value* bindery_value_new_bool(bool content);

bool bindery_value_get_bool(const bindery_value* value, bool* result);

bindery_value* bindery_value_new_int8(int8_t content);

bool bindery_value_get_int8(const bindery_value* value, int8_t* result);

bindery_value* bindery_value_new_char16(uint16_t content);

bool bindery_value_get_char16(const bindery_value* value, uint16_t* result);

bindery_value* bindery_value_new_int32(int32_t content);

bool bindery_value_get_int32(const bindery_value* value, int32_t* result);

bindery_value* bindery_value_new_int64(int64_t content);

bool bindery_value_get_int64(const bindery_value* value, int64_t* result);

bindery_value* bindery_value_new_float(float content);

bool bindery_value_get_float(const bindery_value* value, float* result);

bindery_value* bindery_value_new_double(double content);

bool bindery_value_get_double(const bindery_value* value, double* result);

bindery_value* bindery_value_new_string(const char* text);

// A string of `length` bytes, which may hold NULs and need not end with one.
bindery_value* bindery_value_new_string_view(const char* text, size_t length);

// A copy of a string. `length` may be null.
char* bindery_value_get_string(const bindery_value* value, size_t* length);

// An array of a `bindery_kind` from `BINDERY_KIND_BYTE_ARRAY` to `BINDERY_KIND_DOUBLE_ARRAY`.
bindery_value* bindery_value_new_array(int32_t kind, const void* elements, size_t count);

// The elements of such an array, which live as long as the value.
const void* bindery_value_get_array(const bindery_value* value, int32_t kind, size_t* count);

bindery_value* bindery_value_new_string_array(const char* const* texts);

char** bindery_value_get_string_array(const bindery_value* value);

// An empty list.
bindery_value* bindery_value_new_list(void);

// Adds to a list. It takes `element`.
bindery_error* bindery_value_append(bindery_value* list, bindery_value* element);

// One element of a list, which lives until the list is changed. Null beyond its end.
const bindery_value* bindery_value_get_element(const bindery_value* list, size_t index);

bindery_value* bindery_value_new_uri(const char* uri);

char* bindery_value_get_uri(const bindery_value* value);

bindery_value* bindery_value_new_component_name(const char* package, const char* class_name);

bool bindery_value_get_component_name(const bindery_value* value, char** package,
                                      char** class_name);

bindery_value* bindery_value_new_binder(const bindery_binder* binder);

// A new handle.
bindery_binder* bindery_value_get_binder(const bindery_value* value);

// A `PendingIntent`, from the reference that stands for it.
bindery_value* bindery_value_new_pending_intent(const bindery_binder* target);

// A new handle.
bindery_binder* bindery_value_get_pending_intent(const bindery_value* value);

// A duplicate of `fd`.
bindery_value* bindery_value_new_fd(int fd);

// The descriptor, which stays the value's; or -1.
int bindery_value_get_fd(const bindery_value* value);

bindery_value* bindery_value_new_parcelable(const bindery_parcelable* parcelable);

// It lives as long as the value.
const bindery_parcelable* bindery_value_get_parcelable(const bindery_value* value);

bindery_bundle* bindery_bundle_new(void);

bindery_bundle* bindery_bundle_clone(const bindery_bundle* bundle);

void bindery_bundle_free(bindery_bundle* bundle);

bool bindery_bundle_equals(const bindery_bundle* left, const bindery_bundle* right);

// The bundle as text for people.
char* bindery_bundle_to_string(const bindery_bundle* bundle);

// Adds a value, or replaces the key's old one. It takes `value`.
bindery_error* bindery_bundle_put(bindery_bundle* bundle, const char* key, bindery_value* value);

// The key's value, which lives until the bundle is changed; or null.
const bindery_value* bindery_bundle_get(const bindery_bundle* bundle, const char* key);

// Takes the key's value out, and says whether it had one.
bool bindery_bundle_remove(bindery_bundle* bundle, const char* key);

// How many keys it has.
size_t bindery_bundle_get_size(const bindery_bundle* bundle);

// The keys, sorted.
char** bindery_bundle_get_keys(const bindery_bundle* bundle);

// A copy of `bundle` as a value. `kind` is `BINDERY_KIND_BUNDLE`, `BINDERY_KIND_PERSISTABLE_BUNDLE`
// or `BINDERY_KIND_MAP`.
bindery_value* bindery_value_new_bundle(int32_t kind, const bindery_bundle* bundle);

// A new bundle with what a value of any of those three kinds holds.
bindery_bundle* bindery_value_get_bundle(const bindery_value* value);

void bindery_write_bundle(bindery_parcel* parcel, const bindery_bundle* bundle);

bindery_error* bindery_read_bundle(bindery_reader* reader, bindery_bundle** bundle);

// It may hold null, persistable bundles, and booleans, 32-bit and 64-bit integers, doubles and
// strings, or arrays of those five.
void bindery_write_persistable_bundle(bindery_parcel* parcel, const bindery_bundle* bundle);

bindery_error* bindery_read_persistable_bundle(bindery_reader* reader, bindery_bundle** bundle);

// It may hold null, booleans, numbers, strings and byte arrays. Numbers of 32 bits arrive with 64.
void bindery_write_content_values(bindery_parcel* parcel, const bindery_bundle* bundle);

bindery_error* bindery_read_content_values(bindery_reader* reader, bindery_bundle** bundle);

bindery_intent* bindery_intent_new(void);

bindery_intent* bindery_intent_clone(const bindery_intent* intent);

void bindery_intent_free(bindery_intent* intent);

// Whether all parts are equal, also the flags and the extras.
bool bindery_intent_equals(const bindery_intent* left, const bindery_intent* right);

// The intent as text for people.
char* bindery_intent_to_string(const bindery_intent* intent);

bindery_error* bindery_intent_set_action(bindery_intent* intent, const char* action);

char* bindery_intent_get_action(const bindery_intent* intent);

// As on Android, it clears the type.
bindery_error* bindery_intent_set_data(bindery_intent* intent, const char* uri);

char* bindery_intent_get_data(const bindery_intent* intent);

// As on Android, it clears the data.
bindery_error* bindery_intent_set_type(bindery_intent* intent, const char* mime_type);

char* bindery_intent_get_type(const bindery_intent* intent);

bindery_error* bindery_intent_set_data_and_type(bindery_intent* intent, const char* uri,
                                                const char* mime_type);

bindery_error* bindery_intent_set_identifier(bindery_intent* intent, const char* identifier);

char* bindery_intent_get_identifier(const bindery_intent* intent);

bindery_error* bindery_intent_set_package(bindery_intent* intent, const char* package);

char* bindery_intent_get_package(const bindery_intent* intent);

bindery_error* bindery_intent_add_category(bindery_intent* intent, const char* category);

char** bindery_intent_get_categories(const bindery_intent* intent);

// A class that starts with a dot gets the package in front.
bindery_error* bindery_intent_set_component(bindery_intent* intent, const char* package,
                                            const char* class_name);

// Says whether it names a component. Either pointer may be null.
bool bindery_intent_get_component(const bindery_intent* intent, char** package, char** class_name);

// Replaces the flags, which have Android's values.
bindery_error* bindery_intent_set_flags(bindery_intent* intent, int32_t flags);

int32_t bindery_intent_get_flags(const bindery_intent* intent);

// The extras, which are part of the intent.
const bindery_bundle* bindery_intent_get_extras(const bindery_intent* intent);

// The same, to be changed.
bindery_bundle* bindery_intent_edit_extras(bindery_intent* intent);

bindery_value* bindery_value_new_intent(const bindery_intent* intent);

// It lives as long as the value.
const bindery_intent* bindery_value_get_intent(const bindery_value* value);

void bindery_write_intent(bindery_parcel* parcel, const bindery_intent* intent);

bindery_error* bindery_read_intent(bindery_reader* reader, bindery_intent** intent);

void bindery_write_uri(bindery_parcel* parcel, const char* uri);

bindery_error* bindery_read_uri(bindery_reader* reader, char** uri);

void bindery_write_component_name(bindery_parcel* parcel, const char* package,
                                  const char* class_name);

bindery_error* bindery_read_component_name(bindery_reader* reader, char** package,
                                           char** class_name);

// Writes a `PendingIntent`, from the reference that stands for it.
void bindery_write_pending_intent(bindery_parcel* parcel, const bindery_binder* target);

bindery_error* bindery_read_pending_intent(bindery_reader* reader, bindery_binder** target);

bindery_filter* bindery_filter_new(void);

bindery_filter* bindery_filter_clone(const bindery_filter* filter);

void bindery_filter_free(bindery_filter* filter);

bool bindery_filter_equals(const bindery_filter* left, const bindery_filter* right);

bindery_error* bindery_filter_add_action(bindery_filter* filter, const char* action);

bindery_error* bindery_filter_add_category(bindery_filter* filter, const char* category);

bindery_error* bindery_filter_add_scheme(bindery_filter* filter, const char* scheme);

bindery_error* bindery_filter_add_type(bindery_filter* filter, const char* mime_type);

// A `port` of -1 stands for any.
bindery_error* bindery_filter_add_authority(bindery_filter* filter, const char* host, int32_t port);

// `kind` is a `bindery_pattern`.
bindery_error* bindery_filter_add_path(bindery_filter* filter, const char* pattern, int32_t kind);

// `kind` is a `bindery_pattern`.
bindery_error* bindery_filter_add_scheme_specific_part(bindery_filter* filter, const char* pattern,
                                                       int32_t kind);

bindery_error* bindery_filter_set_priority(bindery_filter* filter, int32_t priority);

int32_t bindery_filter_get_priority(const bindery_filter* filter);

char** bindery_filter_get_actions(const bindery_filter* filter);

// Whether the filter wants the intent.
bool bindery_filter_matches(const bindery_filter* filter, const bindery_intent* intent);

void bindery_write_filter(bindery_parcel* parcel, const bindery_filter* filter);

bindery_error* bindery_read_filter(bindery_reader* reader, bindery_filter** filter);

// In a program that `bindery wrap` has made an app of: joins the system as that app. The functions
// `bindery_app_` take such a connection, and act with the app's permissions. The manual is
// docs/in-an-app.md. Anywhere else it fails with `BINDERY_EXCEPTION_ILLEGAL_STATE`.
bindery_error* bindery_connect_app(const bindery_options* options, bindery_connection** app);

// The intent that the program runs for.
bindery_error* bindery_app_get_intent(const bindery_connection* app, bindery_intent** intent);

// Gives `service` to the clients that bind to the program, which must have been wrapped with
// `--service --binder`. A program does that once.
bindery_error* bindery_app_publish(const bindery_connection* app, const bindery_binder* service);

// Starts an activity: in the program's task if that is an activity, and else in a new one.
bindery_error* bindery_app_start_activity(const bindery_connection* app,
                                          const bindery_intent* intent);

// Starts a service, and gives its name to those of the two pointers that are not null.
bindery_error* bindery_app_start_service(const bindery_connection* app,
                                         const bindery_intent* intent, char** package,
                                         char** class_name);

// Undoes all starts of a service. `was_running` may be null.
bindery_error* bindery_app_stop_service(const bindery_connection* app, const bindery_intent* intent,
                                        bool* was_running);

// Queues a broadcast. Unless `permission` is null, only its holders receive it.
bindery_error* bindery_app_send_broadcast(const bindery_connection* app,
                                          const bindery_intent* intent, const char* permission);

// Calls `on_receive` for each broadcast that matches `filter`, in order and one at a time. Unless
// it is `exported`, it hears only its own app and the system. Unless `permission` is null, it hears
// only senders that hold that.
bindery_error* bindery_app_register_receiver(const bindery_connection* app,
                                             const bindery_filter* filter, bool exported,
                                             const char* permission, bindery_receive_fn on_receive,
                                             void* context, bindery_release_fn release,
                                             bindery_registration** registration);

// Binds to the service that `intent` names. Its events come in order, one at a time. `on_event` may
// be null.
bindery_error* bindery_app_bind_service(const bindery_connection* app, const bindery_intent* intent,
                                        int32_t flags, bindery_binding_fn on_event, void* context,
                                        bindery_release_fn release, bindery_binding** binding);

// Waits until the service is connected. It fails with `BINDERY_STATUS_TIMED_OUT`; with
// `BINDERY_STATUS_NAME_NOT_FOUND` if the service has no binder; or with
// `BINDERY_STATUS_DEAD_OBJECT` if the binding has died. Events come where handlers run, so do not
// wait in the only such place.
bindery_error* bindery_binding_get_service(const bindery_binding* binding, int64_t timeout_us,
                                           bindery_binder** service);

// Unbinds, also from inside the callback. An event that is on its way may still come, so free the
// callback's context in its `bindery_release_fn`.
void bindery_binding_free(bindery_binding* binding);

// Finds rows of the provider that `uri` names. `selection` is a condition such as `size > ?`, with
// `arguments` for its marks. All but `uri` may be null, for all columns of all rows in any order.
bindery_error* bindery_app_query(const bindery_connection* app, const char* uri,
                                 const char* const* columns, const char* selection,
                                 const char* const* arguments, const char* sort_order,
                                 bindery_cursor** cursor);

// The names of the columns, in order.
char** bindery_cursor_get_columns(const bindery_cursor* cursor);

// Moves to the next row, and says whether there is one.
bindery_error* bindery_cursor_next(bindery_cursor* cursor, bool* has_row);

// A cell of the current row, which lives until the cursor moves; or null if there is no such cell.
// It holds null, an `int64_t`, a `double`, a string or bytes.
const bindery_value* bindery_cursor_get(const bindery_cursor* cursor, size_t column);

void bindery_cursor_free(bindery_cursor* cursor);

// Adds a row. Unless `new_uri` is null, it gets the row's URI, or null if the provider gives none.
bindery_error* bindery_app_insert(const bindery_connection* app, const char* uri,
                                  const bindery_bundle* values, char** new_uri);

// Changes the rows that `selection` picks, as in `bindery_app_query`. `count` may be null.
bindery_error* bindery_app_update(const bindery_connection* app, const char* uri,
                                  const bindery_bundle* values, const char* selection,
                                  const char* const* arguments, int64_t* count);

// Removes the rows that `selection` picks, as in `bindery_app_query`. `count` may be null.
bindery_error* bindery_app_delete(const bindery_connection* app, const char* uri,
                                  const char* selection, const char* const* arguments,
                                  int64_t* count);

// Runs a method of the provider's own. `argument` and `extras` may be null, and so may its answer.
bindery_error* bindery_app_call_provider(const bindery_connection* app, const char* uri,
                                         const char* method, const char* argument,
                                         const bindery_bundle* extras, bindery_bundle** answer);

#ifdef __cplusplus
} // extern "C"
#endif // __cplusplus

#endif /* BINDERY_H */
