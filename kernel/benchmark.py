"""Times the kernel beside ipykernel, and a study in a cell beside "hopskip study".

    /usr/bin/python3 kernel/benchmark.py [--quick] [--hopskip PROGRAM]

It needs jupyter_client and ipykernel. Both kernels are driven by the same code
and take turns. Each time is a median. The exit status is 1 if a ratio is over
its limit, except with --quick, which only shows that the benchmark runs.
"""

import argparse
import contextlib
import os
import pathlib
import statistics
import subprocess
import sys
import tempfile
import time

from jupyter_client import KernelManager

TIMEOUT_MS = 600_000

# What the 500 cells do, in turn. Each declares a new name, as a long notebook would.
FILLERS = {
    "hopskip": ["v{i} := {i} * 2", "func f{i}(n int) int {{ return n + {i} }}", "type T{i} struct{{ A, B int }}", "fmt.Println({i})"],
    "python3": ["v{i} = {i} * 2", "def f{i}(n): return n + {i}", "class T{i}: pass", "print({i})"],
}

SCENARIO = "networks:\n  - {name: link, count: 5, interval: 7.5ms..100ms, channels: 2}\n"
STUDY_CELL = """five, err := scenario.Load("five.yaml")
if err != nil { panic(err) }
study.Run(ctx, five, study.Options{Trials: %d})"""


class Kernel(contextlib.AbstractContextManager):
    """A kernel on bare sockets, since a full client would add its own time to both sides."""

    def __init__(self, name):
        self.manager = KernelManager(kernel_name=name)
        self.manager.start_kernel(stderr=subprocess.DEVNULL)
        self.shell, self.iopub = self.manager.connect_shell(), self.manager.connect_iopub()
        # As Jupyter does, ask until both channels answer.
        while not self.iopub.poll(0):
            self.manager.session.send(self.shell, "kernel_info_request", {})
            self.receive(self.shell)
            self.iopub.poll(10)

    def __exit__(self, *_):
        self.shell.close(linger=0)
        self.iopub.close(linger=0)
        self.manager.shutdown_kernel(now=True)

    def receive(self, socket):
        if not socket.poll(TIMEOUT_MS):
            raise TimeoutError("the kernel does not answer")
        return self.manager.session.recv(socket)[1]

    def execute(self, code):
        """Returns the cell's result as text, once the kernel is idle and has replied."""
        request = self.manager.session.send(self.shell, "execute_request", {"code": code, "silent": False})["msg_id"]
        result = None
        while True:
            message = self.receive(self.iopub)
            if message["msg_type"] == "execute_result":
                result = message["content"]["data"]["text/plain"]
            if message["parent_header"].get("msg_id") == request and message["content"].get("execution_state") == "idle":
                break
        reply = self.receive(self.shell)["content"]
        assert reply["status"] == "ok", reply
        return result

    def trivial(self, i):
        start = time.perf_counter()
        result = self.execute(f"{i} + 1")
        took = time.perf_counter() - start
        assert result == str(i + 1), result
        return took


def start_up(name):
    """From launching the process to the result of its first cell."""
    start = time.perf_counter()
    with Kernel(name) as kernel:
        kernel.trivial(0)
        return time.perf_counter() - start


def timed(action):
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def medians(rounds, ours, theirs):
    pairs = [(ours(i), theirs(i)) for i in range(rounds)]
    return [statistics.median(times) for times in zip(*pairs)]


def measure(hopskip, quick):
    """Yields a name, our time, the time beside it and the limit on their ratio."""
    rounds, cells, trials = (1, 10, 2_000) if quick else (7, 200, 500_000)
    yield "start-up", *medians(rounds, lambda _: start_up("hopskip"), lambda _: start_up("python3")), 0.5

    with Kernel("hopskip") as ours, Kernel("python3") as theirs:
        yield "trivial cell", *medians(cells, ours.trivial, theirs.trivial), 0.5
        for kernel in ours, theirs:
            for i in range(500):
                kernel.execute(FILLERS[kernel.manager.kernel_name][i % 4].format(i=i))
        yield "trivial cell after 500", *medians(cells, ours.trivial, theirs.trivial), 0.5

    pathlib.Path("five.yaml").write_text(SCENARIO)
    command = [hopskip, "study", "five.yaml", "--trials", str(trials)]
    with Kernel("hopskip") as ours:
        yield "study, beside the command", *medians(
            rounds,
            lambda _: timed(lambda: ours.execute(STUDY_CELL % trials)),
            lambda _: timed(lambda: subprocess.run(command, check=True, capture_output=True)),
        ), 1.1


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--quick", action="store_true", help="few rounds and a small study")
    parser.add_argument("--hopskip", type=os.path.abspath, metavar="PROGRAM", help="the default is to build it")
    args = parser.parse_args()
    root = pathlib.Path(__file__).resolve().parent.parent
    met = True
    with tempfile.TemporaryDirectory() as work:
        hopskip = args.hopskip or os.path.join(work, "hopskip")
        if not args.hopskip:
            subprocess.run(["go", "build", "-o", hopskip, "./cmd/hopskip"], cwd=root, check=True)
        os.chdir(work)
        os.environ.update(JUPYTER_PATH=os.path.join(work, "share", "jupyter"), IPYTHONDIR=work, PYDEVD_DISABLE_FILE_VALIDATION="1")
        subprocess.run([hopskip, "kernel", "install", "--prefix", work], check=True, stdout=subprocess.DEVNULL)
        print(f"{'':26}{'hopskip':>13}{'beside':>13}{'ratio':>8}{'limit':>8}")
        for name, ours, theirs, limit in measure(hopskip, args.quick):
            print(f"{name:26}{ours * 1e3:10.2f} ms{theirs * 1e3:10.2f} ms{ours / theirs:8.2f}{limit:8.2f}", flush=True)
            met &= ours / theirs <= limit
        os.chdir(root)
    return 0 if met or args.quick else 1


if __name__ == "__main__":
    sys.exit(main())
