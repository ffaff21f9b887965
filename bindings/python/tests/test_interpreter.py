"""Signals, exits and forks, in interpreters of their own."""

import signal
import threading

import pytest
from programs import PATIENCE, Programs, output_of, read_line

import bindery

WAITS = """
    def hang_in_a_callback(number):
        lab.hang(None)

    def fill_the_queue():
        bindery.connect(sys.argv[1]).add_service("hanging", Lab())
        proxy = connection.get_service("hanging")
        while True:
            proxy.hang_oneway(bytes(30_000))

    sender, receiver = bindery.stream(int)
    waits = [
        lambda: lab.hang(None),
        lambda: lab.call_back(Listener(hang_in_a_callback), 0),
        lambda: asyncio.run(lab.to_async().hang(None)),
        lambda: connection.get_service("absent", timeout=None),
        connection.join,
        receiver.recv,
        lab.as_binder().wait_for_death,
        bindery.ReconnectingClient(sys.argv[1], "absent").get,
        fill_the_queue,
    ]
    print(len(waits))
    for wait in waits:
        try:
            # Ctrl-C must work at any moment, but most likely this is during the wait.
            threading.Timer(0.05, print, ["waiting"]).start()
            wait()
        except KeyboardInterrupt:
            print("interrupted", lab.add_numbers(1, 2))
"""


def test_ctrl_c_ends_every_wait(broker: bindery.Broker, programs: Programs) -> None:
    program = programs.client(broker.socket, WAITS)
    for _ in range(int(read_line(program))):
        assert read_line(program) == "waiting"
        program.send_signal(signal.SIGINT)
        assert read_line(program) == "interrupted 3"
    assert output_of(program) == ""


def test_a_long_wait_keeps_looking_for_signals(broker: bindery.Broker, programs: Programs) -> None:
    code = """
        def sleeps_of_main():
            with open(f"/proc/self/task/{os.getpid()}/status") as status:
                [line] = (it for it in status if it.startswith("voluntary_ctxt_switches"))
            return int(line.split()[1])

        def interrupt_unnoticed(enough):
            # Sleeps that grow would never be this many.
            while sleeps_of_main() < enough:
                time.sleep(0.2)
            signal.pthread_kill(threading.get_ident(), signal.SIGINT)

        try:
            threading.Thread(target=interrupt_unnoticed, args=[sleeps_of_main() + 30]).start()
            connection.join()
        except KeyboardInterrupt:
            print("interrupted")
    """
    assert output_of(programs.client(broker.socket, code)) == "interrupted\n"


def test_a_call_outlasts_a_signal_handler_that_calls(
    broker: bindery.Broker, programs: Programs
) -> None:
    code = """
        sender, progress = bindery.stream(int)
        token, sums = bindery.CancelToken(), []

        def on_alarm(*_):
            sums.append(lab.add_numbers(len(sums), 1))
            if len(sums) == 3:
                token.cancel()
            else:
                signal.setitimer(signal.ITIMER_REAL, 0.01)

        def start_alarms():
            progress.recv()
            signal.setitimer(signal.ITIMER_REAL, 0.01)

        signal.signal(signal.SIGALRM, on_alarm)
        threading.Thread(target=start_alarms).start()
        try:
            lab.with_options(cancel=token).hang(sender)
        except bindery.CallCancelledError:
            print(sums)
    """
    assert output_of(programs.client(broker.socket, code)) == "[1, 2, 3]\n"


def test_an_exit_is_clean_with_calls_under_way_both_ways(
    broker: bindery.Broker, connection: bindery.Connection, programs: Programs
) -> None:
    code = """
        started = threading.Barrier(5)

        def never_return(number):
            started.wait()
            while True:
                time.sleep(0.001)

        def call_for_ever():
            started.wait()
            while True:
                lab.echo_values(ILab.Values(bundle={"a": [1, 2]}))

        class Slow:
            # Keeps the interpreter finalizing while the threads ask for the GIL.
            def __del__(self, sleep=time.sleep):
                sleep(0.1)

        slow = sys.modules["lab"].slow = Slow()
        nested = lambda: lab.call_back(Listener(never_return), 0)
        for work in (call_for_ever, call_for_ever, nested, lambda: lab.hang(None)):
            threading.Thread(target=work, daemon=True).start()
        connection.add_service("busy", Lab())
        connection.add_service("stuck", Listener(never_return))
        started.wait()
    """
    program = programs.client(broker.socket, code)
    busy = connection.get_service("busy", timeout=PATIENCE)
    busy.add_numbers(1, 2)
    endings: list[type] = []

    def call_until_it_fails() -> None:
        try:
            while True:
                busy.add_numbers(1, 2)
        except bindery.Error as error:
            endings.append(type(error))

    caller = threading.Thread(target=call_until_it_fails)
    caller.start()
    with pytest.raises(bindery.DeadObjectError):
        connection.get_service("stuck", timeout=PATIENCE).on_number(0)
    caller.join()
    assert (output_of(program), endings) == ("", [bindery.DeadObjectError])


def test_a_forked_child_leaves_its_parents_connection_alone(
    broker: bindery.Broker, programs: Programs
) -> None:
    code = """
        import warnings
        warnings.simplefilter("ignore", DeprecationWarning)
        own = bindery.Broker(sys.argv[1] + ".own")
        adder = lab.adder(1)

        # Python frees another thread's locals in the child, before it runs any hook there.
        local, forked, ready = threading.local(), threading.Event(), threading.Event()
        def hold_a_proxy():
            local.adder = lab.adder(10)
            ready.set()
            forked.wait()
            print(local.adder.on_number(1))
        threading.Thread(target=hold_a_proxy).start()
        ready.wait()

        if os.fork() == 0:
            try:
                adder.on_number(1)
            except RuntimeError as error:
                print(error)
            del adder
            again = bindery.connect(sys.argv[1]).get_service("blocking", LabProxy)
            print(again.call_back(Listener(abs), -2))
            sys.exit()
        print(os.wait()[1], adder.on_number(1), bindery.connect(own.socket).list_services())
        forked.set()
    """
    refusal = "this was made before a fork; connect again in the child"
    assert output_of(programs.client(broker.socket, code)) == f"{refusal}\n2\n0 2 []\n11\n"
