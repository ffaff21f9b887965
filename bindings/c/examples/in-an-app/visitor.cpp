// Adds the amount in its intent to the counter, and reports the totals that it hears of.
#include <aidl/example/ICounter.h>

#include <iostream>

static void report(const bindery::Intent& intent) {
    std::cout << "total: " << intent.getExtra<std::int64_t>("total").value_or(0) << '\n'
              << std::flush;
}

int main() {
    bindery::App app;
    bindery::Intent intent;
    bindery::Status status = app.connect();
    if (status.isOk()) status = app.getIntent(&intent);

    bindery::ReceiverOptions options;
    options.exported = true;
    bindery::Registration receiver;
    const bindery::IntentFilter counted("org.example.COUNTED");
    if (status.isOk()) status = app.registerReceiver(counted, options, report, &receiver);

    bindery::Binding binding;
    std::shared_ptr<aidl::example::ICounter> counter;
    std::int64_t total = 0;
    const auto service = bindery::Intent().setComponent({"org.example.counter", ".Main"});
    if (status.isOk()) status = app.bindService(service, &binding);
    if (status.isOk()) status = binding.getService(&counter);
    if (status.isOk()) status = counter->add(intent.getExtra<int>("amount").value_or(1), &total);
    if (!status.isOk()) {
        std::cerr << status << '\n';
        return 1;
    }
    app.join();
    return 0;
}
