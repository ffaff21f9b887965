// Calls ITally, and listens to its topic. Usage: tally-client [SOCKET]

#include <aidl/tally/ITally.h>

#include <iostream>

using aidl::tally::ITally;
using namespace std::chrono_literals;

static void check(const bindery::Status& status) {
    if (status.isOk()) return;
    std::cerr << status << '\n';
    std::exit(1);
}

int main(int argc, char** argv) {
    bindery::Connection connection;
    check(connection.connect(argc > 1 ? argv[1] : ""));
    std::shared_ptr<ITally> tally;
    check(connection.getService("tally", &tally));

    int64_t total = 0;
    check(tally->add(2, &total));
    std::cout << "total: " << total << '\n';

    const bindery::Status status = bindery::withTimeout(tally, 5s)->add(0, &total);
    if (status.getServiceSpecificError() == ITally::NOT_POSITIVE) {
        std::cout << "refused: " << status.getMessage() << '\n';
    } else if (status.getStatus() == bindery::STATUS_TIMED_OUT) {
        std::cout << "no answer\n";
    }

    bindery::Topic<int64_t> topic;
    check(tally->totals(&topic));
    bindery::Subscription<int64_t> totals;
    check(topic.subscribe(16, bindery::Overflow::DropOldest, &totals));
    check(tally->add(3, &total));
    std::optional<int64_t> event;
    check(totals.receive(&event));
    std::cout << "heard: " << event.value_or(0) << '\n';
    return 0;
}
