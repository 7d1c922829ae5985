"""Algorithms for the tests, and a plain loop that runs one without backstitch."""

import backstitch


class Largest(backstitch.Algorithm):
    bits, steps = 8, 12

    def start(self, node, neighbours, input):
        return {"best": input, "news": True, "neighbours": neighbours}

    def send(self, state, step):
        return {v: state["best"] for v in state["neighbours"]} if state["news"] else {}

    def receive(self, state, step, inbox):
        best = max([state["best"], *inbox.values()])
        return state | {"best": best, "news": best > state["best"]}

    def output(self, state):
        return state["best"]


class Diary(backstitch.Algorithm):
    """Every method changes what it is given, and the output depends on every message."""

    def __init__(self, bits=11, steps=150):
        self.bits, self.steps = bits, steps

    def start(self, node, neighbours, input):
        input.append(len(neighbours))
        return {"log": input, "same": input, "turns": neighbours}

    def send(self, state, step):
        state["turns"].append(to := state["turns"].pop(0))
        state["log"].append(step)
        return {to: sum(state["same"][-9:]) ** 9 % 2**self.bits} if state["log"][-2] % 3 else {}

    def receive(self, state, step, inbox):
        state["log"] += sorted(inbox.values())
        inbox.clear()
        return state

    def output(self, state):
        state["log"].reverse()
        return state["log"]


def by_hand(graph, algorithm, inputs):
    """The outputs, and the number of messages."""
    order = list(graph)
    states = {v: algorithm.start(v, sorted(graph[v], key=order.index), inputs[v]) for v in graph}
    messages = 0
    for step in range(algorithm.steps):
        inboxes = {v: {} for v in graph}
        for v in graph:
            for to, value in algorithm.send(states[v], step).items():
                inboxes[to][v] = value
                messages += 1
        states = {v: algorithm.receive(states[v], step, inboxes[v]) for v in graph}
    return {v: algorithm.output(states[v]) for v in graph}, messages
