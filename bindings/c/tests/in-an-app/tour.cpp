// The tour of tests/apps/linked/tour.rs.

#include <aidl/tour/IGreeter.h>

#include <unistd.h>

#include <cstdlib>
#include <future>
#include <iostream>

namespace tour {
namespace {

using aidl::tour::IGreeter;
using bindery::BindingEvent;
using bindery::Intent;
using bindery::Status;
using std::to_string;

class Greeter : public aidl::tour::BnGreeter {
public:
    Status greet(const std::string& word, std::string* greeting) override {
        const auto caller = bindery::Caller::current();
        const std::string package = caller.getPackage().value_or("nobody");
        *greeting = word + ", " + package + ' ' + to_string(caller.getPid());
        return Status::ok();
    }
};

void say(const std::string& line) {
    std::cout << line + '\n' << std::flush;
}

void must(const Status& status) {
    if (status.isOk()) return;
    say(status.getDescription());
    _exit(1);
}

void refusal(const Status& status) {
    say("refused " + to_string(status.getExceptionCode()));
}

Intent component(const std::string& name) {
    return Intent().setComponent({"org.test.peer", '.' + name});
}

void greet(const std::shared_ptr<IGreeter>& greeter) {
    std::string greeting;
    must(greeter->greet("hello", &greeting));
    say(greeting);
}

void playPingPong(const bindery::App& app) {
    const auto pong = std::make_shared<std::promise<int>>();
    const auto onReceive = [pong](const Intent& intent) {
        pong->set_value(intent.getExtra<int>("n").value_or(0));
    };
    bindery::Registration receiver;
    must(app.registerReceiver(bindery::IntentFilter("org.test.PONG"), {true, ""}, onReceive,
                              &receiver));
    must(app.sendBroadcast(Intent("org.test.PING").setPackage("org.test.peer").putExtra("n", 41)));
    say("pong " + to_string(pong->get_future().get()));
}

void useProvider(const bindery::App& app) {
    using Row = bindery::ContentValues;
    const bindery::Uri planets("content://peer/planets");
    must(app.insert(planets, Row().put("name", "Venus").put("moons", 0)));
    must(app.insert(planets, Row().put("name", "Mars").put("moons", 1)));
    bindery::Uri earth;
    must(app.insert(planets, Row().put("name", "Earth").put("moons", 1), &earth));
    say("inserted " + earth.toString().substr(0, earth.toString().rfind('/')));
    std::int64_t count = 0;
    must(app.update(planets, Row().put("moons", 2), {"name = ?", {"Mars"}}, &count));
    say("updated " + to_string(count));

    bindery::Cursor cursor;
    must(app.query(planets, {{"name", "moons"}, {"moons > ?", {"0"}}, "name"}, &cursor));
    say("columns " + cursor.getColumnNames().at(0) + ' ' + cursor.getColumnNames().at(1));
    while (cursor.moveToNext()) {
        say("row " + cursor.get<std::string>(0).value_or("?") + ' ' +
            to_string(cursor.get<std::int64_t>(1).value_or(-1)));
    }
    must(cursor.getStatus());
    must(app.remove(planets, {}, &count));
    say("deleted " + to_string(count));

    std::optional<bindery::Bundle> answer;
    must(app.callProvider(bindery::Uri("content://caller"), "repeat", "ab",
                          bindery::Bundle().put("n", 2), &answer));
    say("called " + answer.value_or(bindery::Bundle()).get<std::string>("text").value_or("?"));
    refusal(app.query(bindery::Uri("content://guarded/planets"), {}, &cursor));
}

void run() {
    bindery::App app;
    Intent intent;
    must(app.connect());
    must(app.getIntent(&intent));
    const auto bytes = intent.getExtra<std::vector<std::uint8_t>>("bytes");
    say("intent " + intent.getAction().value_or("-") + ' ' + to_string(bytes ? bytes->size() : 0));

    // The first connection is waited for, and the later ones are heard of.
    auto onEvent = [isFirst = true](BindingEvent event, bindery::Binder service) mutable {
        if (event == BindingEvent::Disconnected) return say("disconnected");
        if (!std::exchange(isFirst, false)) greet(IGreeter::fromBinder(std::move(service)));
    };
    bindery::Binding binding;
    must(app.bindService(component("Greeter"), &binding, onEvent));
    std::shared_ptr<IGreeter> greeter;
    must(binding.getService(&greeter));
    greet(greeter);
    bindery::Binding refused;
    refusal(app.bindService(component("Guarded"), &refused));
    refusal(app.bindService(component("Missing"), &refused));

    playPingPong(app);
    useProvider(app);

    bindery::ComponentName name;
    must(app.startService(component("Started"), &name));
    say("started " + name.getClassName());
    bool wasRunning = false;
    must(app.stopService(component("Started"), &wasRunning));
    say(wasRunning ? "stopped 1" : "stopped 0");
    must(app.startActivity(component("Screen")));

    must(app.publish(std::make_shared<Greeter>()->asBinder()));
    say("published");
    app.join();
}

} // namespace
} // namespace tour

int main() {
    tour::run();
    return 0;
}
