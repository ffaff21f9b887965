// Serves ITally until the broker is gone. Usage: tally-service [SOCKET]

#include <aidl/tally/BnTally.h>

#include <iostream>
#include <mutex>

class Tally : public aidl::tally::BnTally {
public:
    bindery::Status add(int32_t amount, int64_t* total) override {
        if (amount <= 0) {
            return bindery::Status::fromServiceSpecificErrorWithMessage(NOT_POSITIVE, "too little");
        }
        const std::lock_guard lock(mutex_);
        *total = total_ += amount;
        return totals_.publish(total_);
    }

    bindery::Status totals(bindery::Topic<int64_t>* topic) override {
        *topic = totals_.getTopic();
        return bindery::Status::ok();
    }

    std::string onDump(const std::vector<std::string>& /*arguments*/) override {
        const std::lock_guard lock(mutex_);
        return "total: " + std::to_string(total_) + "\n";
    }

private:
    std::mutex mutex_;
    int64_t total_ = 0;
    bindery::Publisher<int64_t> totals_;
};

int main(int argc, char** argv) {
    bindery::Connection connection;
    bindery::Status status = connection.connect(argc > 1 ? argv[1] : "");
    if (status.isOk()) {
        status = connection.addService("tally", std::make_shared<Tally>()->asBinder());
    }
    if (!status.isOk()) {
        std::cerr << status << '\n';
        return 1;
    }
    connection.join();
    return 0;
}
