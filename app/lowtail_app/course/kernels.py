"""Jupyter kernels that run in this Python, and stop with all their workers."""

import os
import signal
import sys
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from traitlets import Float

_COMMAND = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
_QUIET = ["--log-level=CRITICAL", "--HistoryManager.enabled=False"]


class Kernels:
    """`manager` is a class for papermill. Its kernels get `settings` in their environment."""

    def __init__(self, settings: Mapping[str, str]) -> None:
        self.stopped, self._started = False, list[AsyncKernelManager]()
        inherited = {
            name: value
            for name, value in os.environ.items()
            if name != "MPLBACKEND" and not name.startswith("LOWTAIL_")
        }
        # The matrices are small, and a second thread would only spin beside the other notebooks.
        environment = {"OPENBLAS_NUM_THREADS": "1", **inherited, **settings}
        environment["LOWTAIL_CWD"] = os.getcwd()
        started = self._started

        class Manager(AsyncKernelManager):
            # A kernel that has done its work often hangs as it closes. Half of this wait passes
            # before it is told to stop.
            shutdown_wait_time = Float(2.0)

            @property
            def kernel_spec(self) -> KernelSpec:
                return KernelSpec(argv=_COMMAND + _QUIET, language="python")

            async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
                started.append(self)
                await super().start_kernel(**options, env=environment)

        self.manager = Manager

    def stop(self) -> None:
        self.stopped = True
        for manager in self._started:
            process = getattr(manager.provisioner, "process", None)
            if process is not None and process.poll() is None:
                with suppress(OSError):  # a kernel leads a process group, which holds its workers
                    getattr(os, "killpg", os.kill)(process.pid, signal.SIGTERM)
