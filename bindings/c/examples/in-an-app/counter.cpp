// A service for other apps, which announces each new total.
#include <aidl/example/ICounter.h>

#include <atomic>
#include <iostream>

class AnnouncingCounter : public aidl::example::BnCounter {
public:
    explicit AnnouncingCounter(const bindery::App& app) : app_(app) {}

    bindery::Status add(std::int32_t amount, std::int64_t* total) override {
        *total = total_ += amount;
        return app_.sendBroadcast(bindery::Intent("org.example.COUNTED").putExtra("total", *total));
    }

private:
    const bindery::App& app_;
    std::atomic<std::int64_t> total_{0};
};

int main() {
    bindery::App app;
    bindery::Status status = app.connect();
    if (status.isOk()) status = app.publish(std::make_shared<AnnouncingCounter>(app)->asBinder());
    if (!status.isOk()) {
        std::cerr << status << '\n';
        return 1;
    }
    app.join();
    return 0;
}
