// Calls ITally, and listens to its topic. Usage: tally-client [SOCKET]

#include "tally.h"

#include <inttypes.h>

struct addition {
    int32_t amount;
    int64_t total;
};

static void write_amount(void* context, bindery_parcel* parcel) {
    bindery_write_int32(parcel, ((struct addition*)context)->amount);
}

static bindery_error* read_total(void* context, bindery_reader* reply) {
    return bindery_read_int64(reply, &((struct addition*)context)->total);
}

static bindery_error* read_topic(void* topic, bindery_reader* reply) {
    return bindery_read_topic(reply, topic);
}

static bindery_error* read_event(void* event, bindery_reader* reader) {
    return bindery_read_int64(reader, event);
}

int main(int argc, char** argv) {
    bindery_connection* connection;
    check_or_exit(bindery_connect(argc > 1 ? argv[1] : NULL, NULL, &connection));
    bindery_binder* tally;
    check_or_exit(bindery_get_service(connection, "tally", 5000000, &tally));

    bindery_interface* interface = bindery_interface_new(TALLY_DESCRIPTOR);
    struct addition call = {.amount = 2};
    check_or_exit(bindery_call(tally, interface, TALLY_ADD, write_amount, read_total, &call));
    printf("total: %" PRId64 "\n", call.total);

    call.amount = 0;
    bindery_error* error = bindery_call(tally, interface, TALLY_ADD, write_amount, NULL, &call);
    if (bindery_error_get_service_specific(error) == TALLY_NOT_POSITIVE) {
        printf("refused: %s\n", bindery_error_get_message(error));
    } else if (bindery_error_get_status(error) == BINDERY_STATUS_DEAD_OBJECT) {
        puts("the service is gone");
    }
    bindery_error_free(error);

    bindery_topic* topic;
    check_or_exit(bindery_call(tally, interface, TALLY_TOTALS, NULL, read_topic, &topic));
    bindery_receiver* totals;
    check_or_exit(bindery_topic_subscribe(topic, 16, BINDERY_OVERFLOW_DROP_OLDEST, &totals));
    call.amount = 3;
    check_or_exit(bindery_call(tally, interface, TALLY_ADD, write_amount, NULL, &call));
    int64_t event = 0;
    check_or_exit(bindery_receiver_receive(totals, -1, read_event, &event, NULL));
    printf("heard: %" PRId64 "\n", event);

    bindery_receiver_free(totals);
    bindery_topic_free(topic);
    bindery_interface_free(interface);
    bindery_binder_free(tally);
    bindery_connection_free(connection);
    return 0;
}
