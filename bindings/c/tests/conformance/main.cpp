// C++'s client and service of the conformance interface. They are one unit, which compiles fastest.

#include "client.hpp"
#include "service.hpp"

int main(int argc, char** argv) try {
    using namespace conformance;
    const Texts arguments(argv + 1, argv + argc);
    harness::require(arguments.size() == 2, "usage: conformance service|client SOCKET");
    bindery::Connection connection;
    harness::ok(connection.connect(arguments[1]));
    harness::ok(connection.getService("witness", &client::witness));
    if (arguments[0] == "client") {
        harness::ok(connection.getService("conformance", &client::service));
        return client::run();
    }
    const auto service = std::make_shared<Service>(client::witness);
    harness::ok(connection.addService("conformance", service->asBinder()));
    connection.join();
} catch (const std::exception& failure) {
    std::cerr << failure.what() << '\n';
    return 1;
}
