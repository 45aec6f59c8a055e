"""What the conformance suite leaves out, through jupyter_client and libzmq."""

import os
import queue
import signal
import socket
import subprocess
import sys
import tempfile
import time
import unittest

import nbclient
import nbformat
import zmq
from jupyter_client import BlockingKernelClient, KernelManager
from jupyter_client.session import Session as Signer

TIMEOUT = 60


def connect(manager):
    """Returns a client with an identity of its own, as another program would have."""
    client = BlockingKernelClient(connection_file=manager.connection_file)
    client.load_connection_file()
    client.start_channels()
    client.wait_for_ready(TIMEOUT)
    return client


def listens(path):
    with socket.socket(socket.AF_UNIX) as probe:
        return probe.connect_ex(path) == 0


def published(client, request):
    """Yields what the kernel publishes for a request, until it is idle."""
    while True:
        message = client.get_iopub_msg(timeout=TIMEOUT)
        if message["parent_header"].get("msg_id") != request:
            continue
        if message["content"].get("execution_state") == "idle":
            return
        yield message


def text(messages):
    return "".join(m["content"].get("text") or m["content"].get("data", {}).get("text/plain", "") for m in messages)


class KernelCase(unittest.TestCase):
    options = {}

    @classmethod
    def setUpClass(cls):
        cls.manager = KernelManager(kernel_name="hopskip", **cls.options)
        cls.manager.start_kernel()
        cls.addClassCleanup(cls.manager.shutdown_kernel, now=True)
        cls.client = connect(cls.manager)
        cls.addClassCleanup(cls.client.stop_channels)

    def reply(self, request, client=None):
        while True:
            message = (client or self.client).get_shell_msg(timeout=TIMEOUT)
            if message["parent_header"]["msg_id"] == request:
                return message["content"]

    def output(self, code):
        request = self.client.execute(code)
        messages = list(published(self.client, request))
        reply = self.reply(request)
        self.assertEqual(reply["status"], "ok", reply)
        return text(messages)

    def start(self, code):
        """Returns once the code is running."""
        request = self.client.execute('fmt.Println("started")\n' + code)
        next(m for m in published(self.client, request) if m["msg_type"] == "stream")
        return request


class Session(KernelCase):
    def test_interrupt_keeps_variables(self):
        self.output("kept := 41")
        for interrupt in (self.manager.interrupt_kernel, lambda: self.manager.signal_kernel(signal.SIGINT)):
            for code in ("for {}", "time.Sleep(time.Hour)", "var s string; fmt.Scan(&s)", 'for { fmt.Println("more") }'):
                with self.subTest(code=code):
                    request = self.start(code)
                    if "Scan" in code:
                        self.client.get_stdin_msg(timeout=TIMEOUT)
                    interrupt()
                    self.assertEqual(self.reply(request).get("ename"), "interrupted")
                    self.assertEqual(self.output("kept + 1"), "42")

    def test_stdin(self):
        request = self.client.execute('var a, b int\nfmt.Print("a, b? ")\nfmt.Scan(&a, &b)\nfmt.Println(a * b)')
        for answer in ("6", "7"):
            self.assertEqual(self.client.get_stdin_msg(timeout=TIMEOUT)["msg_type"], "input_request")
            self.client.input(answer)
        self.assertEqual(text(published(self.client, request)), "a, b? 42\n")

    def test_two_clients(self):
        other = connect(self.manager)
        self.addCleanup(other.stop_channels)
        request = other.execute("var shared string\nfmt.Scan(&shared)\nfmt.Print(shared)")
        other.get_stdin_msg(timeout=TIMEOUT)
        other.input("hello")
        for client in (other, self.client):
            self.assertEqual(text(published(client, request)), "hello")
        self.assertEqual(self.reply(request, other)["status"], "ok")
        self.assertEqual(self.output("len(shared)"), "5")
        self.assertRaises(queue.Empty, self.client.get_stdin_msg, timeout=0)

    def test_a_stalled_client_costs_the_others_nothing(self):
        stalled = zmq.Context.instance().socket(zmq.SUB)
        self.addCleanup(stalled.close, linger=0)
        stalled.rcvhwm, stalled.rcvbuf = 1, 1024
        stalled.subscribe(b"")
        stalled.connect(f"tcp://127.0.0.1:{self.manager.iopub_port}")
        while not stalled.poll(10):
            self.output("0")
        self.assertEqual(len(self.output('for range 6 { fmt.Print(strings.Repeat("é", 1<<19)) }')), 6 << 19)

    def test_forged_and_replayed_messages_run_nothing(self):
        self.output("runs := 0")
        shell = self.manager.connect_shell()
        self.addCleanup(shell.close, linger=0)
        signer = Signer(key=self.manager.session.key)
        good, forged, last = (s.serialize(s.msg("execute_request", {"code": "runs++"})) for s in (signer, Signer(key=b"wrong"), signer))
        for frames in (good, good, forged, good[:3], last):
            shell.send_multipart(frames)
        for frames in (good, last):
            self.assertTrue(shell.poll(TIMEOUT * 1000))
            self.assertEqual(signer.recv(shell)[1]["parent_header"]["msg_id"], signer.unpack(frames[2])["msg_id"])
        self.assertEqual(self.output("runs"), "2")

    def test_errors_name_the_cell_and_abort_what_follows(self):
        self.client.execute("fmt.Scanln()")  # holds the queue while it fills
        failing = self.client.execute("x := 1\nx = missing")
        skipped = self.client.execute("1")
        self.client.get_stdin_msg(timeout=TIMEOUT)
        self.client.input("")
        reply = self.reply(failing)
        self.assertIn(f"In[{reply['execution_count']}]:2:5", "\n".join(reply["traceback"]))
        reply = self.reply(skipped)
        self.assertEqual((reply["status"], reply["ename"]), ("error", "ExecutionAborted"))

    def test_magics(self):
        self.assertEqual(self.output("%%yaml room\nnetworks: [{name: a, interval: 10ms}]"), "")
        self.assertRegex(self.output("!echo hello\n%time room"), r"(?s)^hello\nWall time: .*CPU time: .*\{name: a, interval: 10ms\}$")
        self.assertEqual(self.reply(self.client.complete('os.Open("sha'))["matches"], ["share/"])

    def test_nothing_ends_the_kernel(self):
        for code in ("os.Exit(3)", 'log.Fatal("no")', "func f() int { return f() + 1 }\nf()"):
            with self.subTest(code=code):
                self.assertEqual(self.reply(self.client.execute(code))["status"], "error")
                self.assertEqual(self.output("1 + 1"), "2")

    def test_completion_and_help(self):
        self.output("link := struct{ Größe int; Began time.Time }{}")
        for code, start, matches in (('_ = "📡"; link.Gr', 14, ["Größe"]), ("link.Began.UnixN", 11, ["UnixNano"]), ("?fmt.Errorf", 5, ["Errorf"])):
            reply = self.reply(self.client.complete(code))
            self.assertEqual((reply["cursor_start"], reply["cursor_end"]), (start, len(code)))
            self.assertEqual(reply["matches"], matches)
        reply = self.reply(self.client.inspect('_ = "📡📡📡📡📡📡"; engine.Ms(1)', 22))
        self.assertRegex(reply["data"]["text/plain"], r"^func .*Ms\(.*\n\nMs \w+")


class Lifetime(KernelCase):
    def test_restart_and_shutdown(self):
        self.output("before := 1")
        self.manager.restart_kernel()
        self.client.wait_for_ready(TIMEOUT)
        reply = self.reply(self.client.execute("before"))
        self.assertEqual((reply["status"], reply["execution_count"]), ("error", 1))

        process = self.manager.provisioner.process
        self.start("for {}")
        self.client.shutdown()
        self.assertEqual(self.client.get_control_msg(timeout=TIMEOUT)["content"], {"status": "ok", "restart": False})
        self.assertEqual(process.wait(TIMEOUT), 0)

    def test_the_kernel_ends_when_jupyter_crashes(self):
        crash = "import os, jupyter_client.manager as m; k = m.start_new_kernel(kernel_name='hopskip'); os._exit(0)"
        # The kernel inherits the pipe, which is read to its end.
        subprocess.run([sys.executable, "-c", crash], stdout=subprocess.PIPE, timeout=TIMEOUT, check=True)


class Unattended(unittest.TestCase):
    def test_a_slow_machine_stores_the_same_notebook(self):
        code = """fmt.Print("%s")
room := engine.Scenario{Networks: []engine.Network{{Interval: engine.Ms(7.5)}, {Interval: engine.Ms(10)}}}
wait := func(*engine.Scenario, study.Trial) error { time.Sleep(%d * time.Millisecond); return nil }
study.Run(ctx, room, study.Options{Trials: 100, Jobs: 1, Build: wait})"""
        cells = [code % (before, delay) for before in ("", "text") for delay in (0, 6)]
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
        nbclient.execute(notebook, kernel_name="hopskip", timeout=TIMEOUT)
        stored = [[output.get("text") or output["data"] for output in cell.outputs] for cell in notebook.cells]
        table = stored[0][0]
        self.assertIn("<table", table["text/html"])
        self.assertEqual(stored, [[table], [table], ["text", table], ["text", table]])


class UnixSockets(KernelCase):
    @classmethod
    def setUpClass(cls):
        folder = cls.enterClassContext(tempfile.TemporaryDirectory())
        cls.options = {"transport": "ipc", "ip": os.path.join(folder, "kernel")}
        super().setUpClass()

    def test_execute(self):
        self.assertEqual(self.output("6 * 7"), "42")

    def test_restart_on_the_files_of_a_killed_kernel(self):
        self.manager.provisioner.process.kill()
        self.manager.provisioner.process.wait(TIMEOUT)
        self.assertTrue(os.path.exists(f"{self.manager.ip}-{self.manager.shell_port}"))
        kernel = subprocess.Popen(self.manager.format_kernel_cmd())
        self.addCleanup(kernel.wait)
        self.addCleanup(kernel.kill)
        # A client takes a kernel for dead after one missed heartbeat, which is sooner than a busy machine starts it.
        deadline = time.monotonic() + TIMEOUT
        while not listens(f"{self.manager.ip}-{self.manager.hb_port}") and time.monotonic() < deadline:
            time.sleep(0.05)
        client = connect(self.manager)
        self.addCleanup(client.stop_channels)
        self.assertEqual(self.reply(client.execute("1"), client)["status"], "ok")


unittest.main(verbosity=2)
