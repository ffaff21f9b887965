// What C sees and C++ does not: ownership, views, and the errors for wrong arguments.

#include <bindery.h>

#include <errno.h>
#include <semaphore.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define REQUIRE(truth) require((truth), #truth, __LINE__)
#define OK(call) expect((call), BINDERY_STATUS_OK, "", __LINE__)
#define FAILS(call, status, text) expect((call), BINDERY_STATUS_##status, text, __LINE__)
#define RAISES(call, text) expect((call), BINDERY_STATUS_OK, text, __LINE__)

enum { CONCATENATE = 1, COUNT_OUT, NAME_CALLER, LARGE = 100000, PATIENCE_SECONDS = 120 };

static void require(bool truth, const char* what, int line) {
    if (truth) return;
    fprintf(stderr, "c.c:%d: %s\n", line, what);
    abort();
}

// The description must hold `text`. Only success has the empty one.
static void expect(bindery_error* error, int32_t status, const char* text, int line) {
    const char* description = bindery_error_get_description(error);
    require(bindery_error_get_status(error) == status, description, line);
    require(strstr(description, text) && (*text || !error), description, line);
    bindery_error_free(error);
}

static void post(void* semaphore) {
    sem_post(semaphore);
}

struct view {
    const char* text;
    size_t length;
};

static bindery_error* read_view(void* context, bindery_reader* reader) {
    struct view* view = context;
    return bindery_read_string_view(reader, &view->text, &view->length);
}

// Takes a parcelable with a string, and then bytes. The first view must outlive its parcelable.
static bindery_error* concatenate(bindery_reader* arguments, bindery_parcel* reply) {
    struct view first;
    const uint8_t* second = NULL;
    size_t length = 0;
    bindery_error* error = bindery_read_fields(arguments, read_view, &first);
    if (!error) error = bindery_read_bytes_view(arguments, &second, &length);
    if (error) return error;
    char* both = malloc(first.length + length);
    memcpy(both, first.text, first.length);
    memcpy(both + first.length, second, length);
    bindery_write_string_view(reply, both, first.length + length);
    free(both);
    return NULL;
}

static bindery_error* handle(void* context, uint32_t code, bindery_reader* arguments,
                             bindery_parcel* reply) {
    (void)context;
    size_t count;
    if (code == CONCATENATE) return concatenate(arguments, reply);
    if (code == COUNT_OUT) return bindery_read_out_count(arguments, 1 << 20, &count);
    if (code != NAME_CALLER)
        return bindery_error_new_status(BINDERY_STATUS_UNKNOWN_TRANSACTION, NULL);
    bindery_caller* caller = bindery_get_caller();
    char* package = bindery_caller_get_package(caller);
    bindery_write_string(reply, package);
    free(package);
    bindery_caller_free(caller);
    return NULL;
}

struct exchange {
    const char* text;
    size_t length;
    char* result;
};

static void write_text(void* context, bindery_parcel* parcel) {
    const struct exchange* exchange = context;
    bindery_write_string_view(parcel, exchange->text, exchange->length);
}

static void write_twice(void* context, bindery_parcel* parcel) {
    const struct exchange* exchange = context;
    bindery_write_fields(parcel, write_text, context);
    bindery_write_array(parcel, exchange->text, exchange->length, 1);
}

static void write_length(void* context, bindery_parcel* parcel) {
    bindery_write_count(parcel, ((struct exchange*)context)->length);
}

static void write_null(void* context, bindery_parcel* parcel) {
    (void)context;
    bindery_write_null(parcel);
}

static void write_closed_fd(void* context, bindery_parcel* parcel) {
    (void)context;
    bindery_write_fd(parcel, -1);
}

static bindery_error* read_result(void* context, bindery_reader* reply) {
    return bindery_read_string(reply, &((struct exchange*)context)->result);
}

static void note_warning(void* semaphore, const char* message) {
    if (strstr(message, "test.IC.concatenate (code 1) failed")) sem_post(semaphore);
}

static void calls_carry_values_and_errors(const bindery_binder* service,
                                          const bindery_interface* interface) {
    char* large = memset(calloc(LARGE + 1, 1), 'x', LARGE);
    const char* const texts[] = {"é", large};
    for (size_t index = 0; index < 2; index++) {
        struct exchange call = {texts[index], strlen(texts[index]), NULL};
        OK(bindery_call(service, interface, CONCATENATE, write_twice, read_result, &call));
        REQUIRE(strlen(call.result) == 2 * call.length &&
                strcmp(call.result + call.length, call.text) == 0);
        REQUIRE(strncmp(call.result, call.text, call.length) == 0);
        free(call.result);
    }
    free(large);

    struct exchange call = {"a\0b", 3, NULL};
    FAILS(bindery_call(service, interface, CONCATENATE, write_twice, read_result, &call),
          BAD_PARCEL, "NUL at byte 1");
    RAISES(bindery_call(service, interface, CONCATENATE, NULL, NULL, NULL),
           "BadParcelableException");
    RAISES(bindery_call(service, interface, CONCATENATE, write_null, NULL, NULL),
           "NullPointerException");
    FAILS(bindery_call(service, interface, CONCATENATE, write_closed_fd, NULL, NULL), BAD_PARCEL,
          "-1 is no open");
    FAILS(bindery_call(service, interface, 99, NULL, NULL, NULL), UNKNOWN_TRANSACTION, "test.IC");
    call.length = 1 << 20;
    RAISES(bindery_call(service, interface, COUNT_OUT, write_length, NULL, &call),
           "over the limit");
    OK(bindery_call(service, interface, NAME_CALLER, NULL, read_result, &call));
    REQUIRE(strcmp(call.result, "org.example.app") == 0);
    free(call.result);

    static sem_t warned;
    sem_init(&warned, 0, 0);
    bindery_set_log_handler(note_warning, &warned, NULL);
    OK(bindery_call_oneway(service, interface, CONCATENATE, NULL, NULL));
    sem_wait(&warned);
    bindery_set_log_handler(NULL, NULL, NULL);
}

static void an_app_calls_its_host(void) {
    static sem_t released;
    sem_init(&released, 0, 0);
    bindery_connection *host, *app;
    int socket;
    OK(bindery_start_broker(NULL, NULL, &host));
    OK(bindery_admit_app(host, 10001, "org.example.app", NULL, &socket));
    OK(bindery_connect_socket(socket, NULL, &app));
    FAILS(bindery_admit_app(app, 1, "a", NULL, &socket), BAD_ARGUMENT, "did not start the broker");
    REQUIRE(socket == -1);

    bindery_interface* interface = bindery_interface_new("test.IC");
    OK(bindery_interface_add_method(interface, CONCATENATE, "concatenate"));
    OK(bindery_interface_set_version(interface, 3, NULL));
    bindery_binder *object, *service;
    OK(bindery_binder_new(interface, handle, &released, post, &object));
    FAILS(bindery_interface_set_version(interface, 4, NULL), BAD_ARGUMENT, "test.IC is in use");
    OK(bindery_add_service(host, "c", object));
    RAISES(bindery_add_service(app, "theirs", object), "SecurityException");
    OK(bindery_get_service(app, "c", -1, &service));
    REQUIRE(bindery_binder_get_context(object, handle) == &released);
    REQUIRE(!bindery_binder_get_context(object, NULL) &&
            !bindery_binder_get_context(service, handle));
    bindery_binder_free(object);

    char** names;
    int32_t version;
    OK(bindery_list_services(host, &names));
    OK(bindery_binder_get_interface_version(service, &version));
    REQUIRE(strcmp(names[0], "c") == 0 && !names[1] && version == 3);
    free(names);
    calls_carry_values_and_errors(service, interface);

    OK(bindery_remove_service(host, "c"));
    bindery_connection_free(app);
    sem_wait(&released);
    FAILS(bindery_binder_ping(service), DEAD_OBJECT, "dead object");
    bindery_binder_free(service);
    bindery_interface_free(interface);
    bindery_connection_free(host);
}

static int publish_and_wait(const char* path) {
    bindery_connection* connection;
    OK(bindery_connect(path, NULL, &connection));
    OK(bindery_add_service(connection, "child", bindery_binder_new_token()));
    bindery_connection_join(connection);
    return 0;
}

static void a_death_is_told_once(void) {
    char folder[] = "/tmp/bindery-c-XXXXXX";
    REQUIRE(mkdtemp(folder) && chdir(folder) == 0);
    bindery_connection* host;
    bindery_error* error = bindery_connect("binder", NULL, &host);
    REQUIRE(bindery_error_get_errno(error) == ENOENT && !host);
    FAILS(error, SYSTEM_ERROR, "connect to binder");

    OK(bindery_start_broker("binder", NULL, &host));
    const pid_t child = fork();
    if (child == 0) _exit(execl("/proc/self/exe", "child", "binder", NULL));
    bindery_binder* service;
    OK(bindery_get_service(host, "child", -1, &service));
    static sem_t told;
    sem_init(&told, 0, 0);
    bindery_registration *kept, *ended;
    OK(bindery_binder_link_to_death(service, post, &told, NULL, &ended));
    OK(bindery_binder_link_to_death(service, post, &told, post, &kept));
    bindery_registration_free(ended);
    REQUIRE(kill(child, SIGKILL) == 0 && waitpid(child, NULL, 0) == child);
    // The notice, and the release of its context.
    sem_wait(&told);
    sem_wait(&told);
    REQUIRE(sem_trywait(&told) != 0 && !bindery_binder_is_alive(service));
    FAILS(bindery_binder_link_to_death(service, post, &told, post, &ended), DEAD_OBJECT, "dead");
    REQUIRE(sem_trywait(&told) == 0 && !ended);
    bindery_registration_free(kept);
    bindery_binder_free(service);
    bindery_connection_free(host);
    REQUIRE(rmdir(folder) == 0);
}

static void write_persistable(void* bundle, bindery_parcel* parcel) {
    bindery_write_persistable_bundle(parcel, bundle);
}

static void values_refuse_what_they_cannot_hold(void) {
    bindery_intent* intent = bindery_intent_new();
    bindery_bundle* extras = bindery_intent_edit_extras(intent);
    OK(bindery_bundle_put(extras, "half", bindery_value_new_float(0.5F)));
    FAILS(bindery_bundle_put(extras, "text", bindery_value_new_string("\xff")), BAD_ARGUMENT,
          "`value` is null");
    FAILS(bindery_bundle_put(extras, "\xff", bindery_value_new_null()), BAD_ARGUMENT,
          "`key` is not UTF-8");
    REQUIRE(!bindery_value_new_array(BINDERY_KIND_STRING, "", 1));
    REQUIRE(!bindery_value_new_array(BINDERY_KIND_INT64_ARRAY, "", SIZE_MAX / 8));
    float half = 0;
    const bindery_value* value = bindery_bundle_get(bindery_intent_get_extras(intent), "half");
    /* The value outlives a change to another part of its intent. */
    OK(bindery_intent_set_identifier(intent, "changed"));
    REQUIRE(bindery_value_get_float(value, &half) && half == 0.5F &&
            !bindery_value_get_double(value, NULL));
    bindery_parcelable* parcelable;
    FAILS(bindery_parcelable_new(write_persistable, extras, &parcelable), BAD_PARCEL,
          "cannot hold 0.5, the value of \"half\"");

    bindery_value* forged = bindery_value_new_string_view("a\0b", 3);
    char* text = bindery_value_get_string(forged, NULL);
    REQUIRE(strcmp(text, "a\uFFFDb") == 0);
    free(text);
    bindery_value_free(forged);

    char* class_name;
    OK(bindery_intent_set_component(intent, "a", ".B"));
    FAILS(bindery_intent_set_component(intent, "b", NULL), BAD_ARGUMENT, "`class_name` is null");
    REQUIRE(bindery_intent_get_component(intent, NULL, &class_name) &&
            strcmp(class_name, "a.B") == 0);
    free(class_name);
    bindery_intent_free(intent);

    bindery_buffer* buffer;
    FAILS(bindery_buffer_new(SIZE_MAX, false, &buffer), LIMIT_EXCEEDED, "1073741824");
    OK(bindery_buffer_new_sealed("abc", 3, &buffer));
    REQUIRE(bindery_buffer_is_sealed(buffer) && !bindery_buffer_get_writable_data(buffer));
    bindery_buffer_free(buffer);
}

int main(int argc, char** argv) {
    alarm(PATIENCE_SECONDS);
    if (argc > 1) return publish_and_wait(argv[1]);
    an_app_calls_its_host();
    a_death_is_told_once();
    values_refuse_what_they_cannot_hold();
    puts("ok C");
    return 0;
}
