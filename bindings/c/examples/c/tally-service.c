// Serves ITally from a loop of its own, until the broker is gone. Usage: tally-service [SOCKET]

#include "tally.h"

#include <inttypes.h>
#include <poll.h>

// What `bindery aidl --dump-api ../aidl` prints.
static const char description[] =
    "// bindery-aidl description 1\n"
    "interface tally.ITally {\n"
    "  const int NOT_POSITIVE = 1;\n"
    "  long add(in int amount) = 0;\n"
    "  bindery.os.Topic<long> totals() = 1;\n"
    "}\n";

// Only the loop's thread uses it, so it needs no lock.
struct tally {
    int64_t total;
    bindery_publisher* totals;
};

static void write_total(void* context, bindery_parcel* parcel) {
    bindery_write_int64(parcel, ((struct tally*)context)->total);
}

static bindery_error* add(struct tally* tally, bindery_reader* arguments, bindery_parcel* reply) {
    int32_t amount;
    bindery_error* error = bindery_read_int32(arguments, &amount);
    if (error) return error;
    if (amount <= 0) return bindery_error_new_service_specific(TALLY_NOT_POSITIVE, "too little");
    tally->total += amount;
    bindery_write_int64(reply, tally->total);
    return bindery_publisher_publish(tally->totals, -1, write_total, tally);
}

static bindery_error* totals(const struct tally* tally, bindery_parcel* reply) {
    bindery_topic* topic = bindery_publisher_get_topic(tally->totals);
    bindery_write_topic(reply, topic);
    bindery_topic_free(topic);
    return NULL;
}

static bindery_error* serve(void* tally, uint32_t code, bindery_reader* arguments,
                            bindery_parcel* reply) {
    if (code == TALLY_ADD) return add(tally, arguments, reply);
    if (code == TALLY_TOTALS) return totals(tally, reply);
    return bindery_error_new_status(BINDERY_STATUS_UNKNOWN_TRANSACTION, NULL);
}

static void dump(void* context, FILE* out, const char* const* arguments) {
    (void)arguments;
    fprintf(out, "total: %" PRId64 "\n", ((struct tally*)context)->total);
}

int main(int argc, char** argv) {
    bindery_options* options = bindery_options_new();
    check_or_exit(bindery_options_set_max_threads(options, 0));
    bindery_connection* connection;
    check_or_exit(bindery_connect(argc > 1 ? argv[1] : NULL, options, &connection));
    bindery_options_free(options);

    struct tally tally = {.totals = bindery_publisher_new(false)};
    bindery_interface* interface = bindery_interface_new(TALLY_DESCRIPTOR);
    check_or_exit(bindery_interface_set_description(interface, description));
    bindery_binder* service;
    check_or_exit(bindery_binder_new(interface, serve, &tally, NULL, &service));
    check_or_exit(bindery_binder_set_dump(service, dump, &tally, NULL));
    check_or_exit(bindery_add_service(connection, "tally", service));

    struct pollfd calls = {.fd = bindery_connection_get_poll_fd(connection), .events = POLLIN};
    while (bindery_connection_is_connected(connection) && poll(&calls, 1, -1) >= 0) {
        bindery_connection_handle_polled(connection);
    }

    bindery_binder_free(service);
    bindery_interface_free(interface);
    bindery_connection_free(connection);
    bindery_publisher_free(tally.totals);
    return 0;
}
