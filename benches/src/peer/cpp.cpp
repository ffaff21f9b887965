// Measures calls as ../harness.rs does, and prints p50, p99, mean and CPU time in microseconds.
// Usage: client SOCKET BYTES SERVER_PID

#include <aidl/bench/IEcho.h>

#include <cmath>
#include <cstring>
#include <ctime>
#include <iostream>
#include <numeric>

namespace echo_client {

using Clock = std::chrono::steady_clock;

void check(bool isGood, const std::string& fault) {
    if (isGood) return;
    std::cerr << fault << '\n';
    std::exit(1);
}

double cpuMicrosOf(pid_t pid) {
    clockid_t clock = 0;
    timespec time{};
    check(clock_getcpuclockid(pid, &clock) == 0 && clock_gettime(clock, &time) == 0, "no clock");
    return static_cast<double>(time.tv_sec) * 1e6 + static_cast<double>(time.tv_nsec) / 1e3;
}

std::vector<double> roundTrips(aidl::bench::IEcho& echo, std::size_t size, Clock::duration span,
                               std::size_t min) {
    std::vector<std::uint8_t> request(size);
    std::vector<std::uint8_t> reply(size);
    for (std::size_t index = 0; index < size; ++index)
        request[index] = static_cast<std::uint8_t>(index % 251);
    std::vector<double> times;
    times.reserve(1 << 22);
    for (const auto end = Clock::now() + span; times.size() < min || Clock::now() <= end;) {
        const std::uint64_t serial = times.size();
        std::memcpy(request.data(), &serial, sizeof serial);
        std::memcpy(request.data() + size - sizeof serial, &serial, sizeof serial);
        const auto start = Clock::now();
        const bindery::Status status = echo.reflect(request, &reply);
        times.push_back(std::chrono::duration<double, std::micro>(Clock::now() - start).count());
        if (!status.isOk() || request != reply)
            check(false, "wrong reply: " + status.getDescription());
    }
    return times;
}

double quantile(const std::vector<double>& sorted, double share) {
    return sorted[static_cast<std::size_t>(
        std::round(static_cast<double>(sorted.size() - 1) * share))];
}

} // namespace echo_client

int main(int argc, char** argv) {
    using namespace echo_client;
    check(argc == 4, "usage: client SOCKET BYTES SERVER_PID");
    const std::size_t size = std::stoul(argv[2]);
    const auto cpuMicros = [server = std::stoi(argv[3])] {
        return cpuMicrosOf(server) + cpuMicrosOf(getpid());
    };

    bindery::Connection connection;
    std::shared_ptr<aidl::bench::IEcho> echo;
    bindery::Status status = connection.connect(argv[1]);
    if (status.isOk()) status = connection.getService("echo", &echo);
    check(status.isOk(), status.getDescription());

    roundTrips(*echo, size, std::chrono::milliseconds(50), 3);
    const double before = cpuMicros();
    std::vector<double> times = roundTrips(*echo, size, std::chrono::milliseconds(300), 30);
    const double cpu = cpuMicros() - before;
    const auto count = static_cast<double>(times.size());
    const double mean = std::accumulate(times.begin(), times.end(), 0.0) / count;
    std::sort(times.begin(), times.end());
    std::cout << quantile(times, 0.5) << ' ' << quantile(times, 0.99) << ' ' << mean << ' '
              << cpu / count << '\n';
    return 0;
}
