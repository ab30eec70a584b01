"""The one supervised way to run a Lava graph.

Lava's own `run()` and `stop()` hang once an actor has died. Here every wait also watches the actors,
and closing always leaves nothing behind.
"""

import logging
import os
import queue
import threading
import time
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from lava.magma.compiler.builders.py_builder import PyProcessBuilder
from lava.magma.core.process.message_interface_enum import ActorType
from lava.magma.core.process.ports.ports import InPort, OutPort
from lava.magma.core.process.process import AbstractProcess, ProcessServer
from lava.magma.core.process.variable import VarServer
from lava.magma.core.run_conditions import RunContinuous, RunSteps
from lava.magma.core.run_configs import RunConfig
from lava.magma.runtime.mgmt_token_enums import MGMT_COMMAND, MGMT_RESPONSE, enum_equal
from lava.magma.runtime.runtime import Runtime

from bridge.core.activity import Array
from bridge.core.errors import RunError, naming_shortages
from bridge.core.locks import ForkSafeLock
from lava_procs.actors import SupervisedActors
from lava_procs.packets import POLL_S, Pipe

GRACE_S = 2.0
CHANNEL_MESSAGES = 8  # Lava's default of 64 costs a large circuit gigabytes
_building = ForkSafeLock()  # Lava's registries are global


class SupervisedRuntime(Runtime):
    _is_started: bool
    _messaging_infrastructure: Any

    def __init__(self, executable: Any) -> None:
        super().__init__(executable, ActorType.MultiProcessing)
        self._owner_pid = os.getpid()

    def _build_message_infrastructure(self) -> None:
        self._messaging_infrastructure = SupervisedActors()
        self._messaging_infrastructure.start()

    # These two are Lava's without its queue for each actor's start-up failure, on which it would wait for ever if the
    # actor died. `next_message` finds such failures instead.

    def _build_processes(self) -> None:
        guests = list(self._executable.runtime_service_builders.values()) if self._is_lone_process() else []
        for process, builder in self._executable.proc_builders.items():
            if isinstance(builder, PyProcessBuilder):
                process._runtime = self
                self._create_external_channels(process, builder)
                self._messaging_infrastructure.start_actor(builder, *guests)

    def _build_runtime_services(self) -> None:
        if not self._is_lone_process():
            for builder in self._executable.runtime_service_builders.values():
                self._messaging_infrastructure.start_actor(builder)

    def _is_lone_process(self) -> bool:
        """It and its service only ever wait for each other, so they share an actor. A fork is most of a start."""
        builders = list(self._executable.proc_builders.values())
        return len(builders) == 1 and isinstance(builders[0], PyProcessBuilder)

    def _create_external_channels(self, proc: AbstractProcess, proc_builder: Any) -> None:
        try:
            super()._create_external_channels(proc, proc_builder)
        finally:  # Lava forgets these, and their threads would stay
            pipes = [getattr(port, "external_pipe_csp_send_port", None) for port in proc.in_ports.members]
            pipes += [getattr(port, "external_pipe_csp_recv_port", None) for port in proc.out_ports.members]
            self._open_ports += [pipe for pipe in pipes if pipe]

    def check(self) -> None:
        self._messaging_infrastructure.check()

    def next_message(self, port: Any, deadline: float = float("inf")) -> Array:
        while time.monotonic() < deadline:
            with suppress(queue.Empty):
                port._queue.get(timeout=POLL_S, peek=True)
                message: Array = port.recv()
                return message
            self.check()
        raise RunError("Lava's runtime does not answer")

    def _get_resp_for_run(self) -> None:
        for port in self.service_to_runtime:
            response = self.next_message(port)
            if not enum_equal(response, MGMT_RESPONSE.DONE):
                deadline = time.monotonic() + GRACE_S
                while time.monotonic() < deadline:  # the actor that failed knows why
                    self.check()
                    time.sleep(POLL_S)
                raise RunError(f"Lava's runtime answered {response}")
        self._is_running = False

    def stop(self) -> None:
        if self._owner_pid != os.getpid() or self._messaging_infrastructure is None:
            return
        try:
            if self._is_started and not self._is_running:
                with suppress(RunError):
                    for command, response in zip(self.runtime_to_service, self.service_to_runtime, strict=True):
                        command.send(MGMT_COMMAND.STOP)
                        self.next_message(response, time.monotonic() + GRACE_S)
        finally:
            self._is_started = self._is_running = False
            actors, self._messaging_infrastructure = self._messaging_infrastructure, None
            actors.kill()
            ports = list(self._open_ports)
            self.join()
            for port in ports:
                if port.thread and port.thread.is_alive() and port.thread is not threading.current_thread():
                    port.thread.join(GRACE_S)
            actors.stop()
            self._watchdog_manager.stop()
            # Lava's graph is full of cycles; cut ours so that the buffers go now, not at some later collection.
            for port in ports:
                port._array, port._shm = [], None
            for builder in self._executable.proc_builders.values():
                builder.csp_ports.clear()


@contextmanager
def _unregistered() -> Iterator[None]:
    """Lava keeps every Process and Var for good, and adds a root log handler for each Process."""
    with _building:
        lists = (ProcessServer().processes, VarServer().vars, logging.getLogger().handlers)
        lengths = [len(items) for items in lists]
        try:
            yield
        finally:
            for items, length in zip(lists, lengths, strict=True):
                del items[length:]


class LiveGraph:
    """A compiled graph whose actors stay up between runs. Data moves through external-pipe ports."""

    def __init__(self, build: Callable[[], tuple[AbstractProcess, RunConfig]]) -> None:
        with naming_shortages(), _unregistered():
            self.root, run_config = build()
            executable = self.root.compile(run_config, {"pypy_channel_size": CHANNEL_MESSAGES})
            self._runtime = SupervisedRuntime(executable)
            self._finalizer = weakref.finalize(self, self._runtime.stop)
            with self.closing_on_failure():
                executable.assign_runtime_to_all_processes(self._runtime)
                self._runtime.initialize()

    @property
    def alive(self) -> bool:
        return self._finalizer.alive

    @contextmanager
    def closing_on_failure(self) -> Iterator[None]:
        """After an error or Ctrl-C, messages may be half sent."""
        try:
            yield
        except BaseException:
            self.close()
            raise

    @contextmanager
    def running(self, steps: int) -> Iterator[None]:
        """Run that many Lava steps while the body sends and receives."""
        with self.closing_on_failure():
            self._runtime.start(RunSteps(steps, blocking=False))
            yield
            self._runtime.wait()

    def run_continuously(self) -> None:
        """A step then waits for its frame, so no frame waits for a step to start."""
        with self.closing_on_failure():
            self._runtime.start(RunContinuous())

    def check(self) -> None:
        """Raise the cause, if an actor has failed."""
        self._runtime.check()

    def open_pipes(self, requests: InPort, answers: OutPort) -> tuple[Pipe, Pipe]:
        """Our ends of two external pipes. A wait on either also watches the actors."""
        with self.closing_on_failure():
            sending, receiving = requests.external_pipe_csp_send_port, answers.external_pipe_csp_recv_port
            return Pipe(sending, self.check), Pipe(receiving, self.check)

    def close(self) -> None:
        self._finalizer()
