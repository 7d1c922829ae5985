"""Progress and Ctrl-C, in work that would take far longer than any test."""

import signal
import subprocess
import sys

import pytest

SCRIPT = """
import threading, backstitch

class Endless(backstitch.Algorithm):
    bits, steps = 1, 20_000_000
    def start(self, node, neighbours, input): return 0
    def send(self, state, step): return {{}}
    def receive(self, state, step, inbox): return 0
    def output(self, state): return 0

class Stuck(Endless):
    steps = 1
    def send(self, state, step):
        while True: pass

try:
    backstitch.{call}, progress=True)
except KeyboardInterrupt:
    for thread in threading.enumerate():
        if thread.name == "backstitch": thread.join()
    print(backstitch.run("line:2", "bfs").outcome)
"""


# The progress is drawn by Python, so it also shows that the work has released the lock.
@pytest.mark.parametrize(
    ("call", "sign"),
    [
        ("run('grid:9x9', 'mix:10000000', open_ended=True, noise='flip:0.03'", b"% |"),
        ("run('line:9', 'mix:100000000', scheme='repeat:51'", b"run: "),
        ("run('line:9', Endless()", b"run: "),
        ("run('line:2', Stuck()", b"run: "),
        ("attack('grid:4x4', 'mix:100000', errors=50, effort=1000", b"attack: "),
        ("experiment(topologies='line:2', protocols='mix:999', trials=10**12", b"% |"),
        ("experiment(topologies='line:9', protocols=Endless(), trials=9", b"experiment: "),
        ("experiment(topologies='line:2', protocols=Stuck(), trials=9", b"experiment: "),
    ],
)
@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C is no signal there")
def test_progress_shows_and_ctrl_c_ends_the_work(call, sign):
    # A shell that starts the tests in the background makes its children ignore Ctrl-C.
    script = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    script += "; signal.alarm(100)" + SCRIPT.format(call=call)
    pipe, shown = subprocess.PIPE, b""
    with subprocess.Popen([sys.executable, "-c", script], stdout=pipe, stderr=pipe) as child:
        while sign not in shown and (more := child.stderr.read1()):
            shown += more
        child.send_signal(signal.SIGINT)
        assert child.communicate()[0] == b"correct\n", shown
