"""A gunicorn worker on which no client can make another wait.

The stock threaded worker gives a silent connection a thread for five seconds, and waits in its
main loop for each client to acknowledge a close. Here both wait in the poller, which costs nothing.
"""

import selectors
import socket
import struct
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from typing import Any

from gunicorn.workers.gthread import ThreadWorker

# One time for both kinds of waiting, as gunicorn expects its queue to be in order of deadline.
_WAIT_SECONDS = 10
# A client that falls silent within a request or a reply gives its thread back after this.
_STALL = struct.pack("ll", 60, 0)
# How long a worker with a request in hand leaves a new connection to an idle one.
_YIELD_SECONDS = 0.001


class Worker(ThreadWorker):
    nr_conns: int

    def accept(self, listener: socket.socket) -> None:
        if self.nr_conns > len(self.pending_conns) + len(self.keepalived_conns):
            time.sleep(_YIELD_SECONDS * (self.cfg.workers > 1))
        super().accept(listener)

    def enqueue_req(self, conn: Any) -> None:
        if conn.initialized or conn.data_ready:
            super().enqueue_req(conn)
            return
        for option in (socket.SO_RCVTIMEO, socket.SO_SNDTIMEO):
            with suppress(OSError):
                conn.sock.setsockopt(socket.SOL_SOCKET, option, _STALL)
        self._watch(conn, self.on_pending_socket_readable)

    def finish_request(self, conn: Any, fs: Future[Any]) -> None:
        if fs.cancelled() or fs.exception() or fs.result():
            super().finish_request(conn, fs)
            return
        # Closing with bytes unread would reset the connection, and could cut the reply short.
        try:
            conn.sock.shutdown(socket.SHUT_WR)
            self._watch(conn, self._drain)
        except (OSError, ValueError):
            self._close(conn)

    def _watch(self, conn: Any, on_readable: Callable[[Any, Any], None]) -> None:
        conn.sock.setblocking(False)
        conn.timeout = time.monotonic() + _WAIT_SECONDS
        self.poller.register(conn.sock, selectors.EVENT_READ, partial(on_readable, conn))
        self.pending_conns.append(conn)

    def _drain(self, conn: Any, client: socket.socket) -> None:
        with suppress(OSError):
            if client.recv(2**16):
                return
        self.poller.unregister(client)
        self.pending_conns.remove(conn)
        self._close(conn)

    def _close(self, conn: Any) -> None:
        self.nr_conns -= 1
        conn.close()
