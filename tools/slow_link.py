"""A relay on loopback that behaves as a slow mobile link."""
import contextlib
import queue
import socket
import threading
import time
from typing import Any, Callable

PACKET_BYTES = 1400


class SlowLink:
    """Delays each direction by half the round trip, and holds it to `kbits` a second.

    All its connections share that rate, packet by packet, as they do on one modem. What waits
    for its turn stays in the sockets' buffers, which on loopback hold minutes of such a link.
    """

    def __init__(self, round_trip: float, kbits: float) -> None:
        self.round_trip = round_trip
        self.bytes_a_second = kbits * 125
        # While this is set, nothing gets through, and no connection is closed.
        self.dead = False
        self.connections = 0
        self.sockets: list[socket.socket] = []
        self.lock = threading.Lock()
        self.free_at = {"up": 0.0, "down": 0.0}

    def to(self, address: str) -> str:
        """The address at which the server at `address` is reached over this link."""
        listener = socket.create_server(("127.0.0.1", 0))
        self.sockets.append(listener)
        self._spawn(self._accept, listener, int(address.rsplit(":", 1)[1]))
        return f"127.0.0.1:{listener.getsockname()[1]}"

    def __enter__(self) -> "SlowLink":
        return self

    def __exit__(self, *_: object) -> None:
        for it in self.sockets:
            with contextlib.suppress(OSError):
                it.shutdown(socket.SHUT_RDWR)
            it.close()

    def _spawn(self, work: Callable[..., None], *arguments: Any) -> None:
        def run() -> None:
            with contextlib.suppress(OSError):
                work(*arguments)

        threading.Thread(target=run, daemon=True).start()

    def _accept(self, listener: socket.socket, port: int) -> None:
        while True:
            near = listener.accept()[0]
            self.connections += 1
            self.sockets.append(near)
            self._spawn(self._connect, near, port)

    def _connect(self, near: socket.socket, port: int) -> None:
        # TCP's own handshake takes a round trip.
        time.sleep(self.round_trip)
        try:
            far = socket.create_connection(("127.0.0.1", port))
        except OSError:
            near.shutdown(socket.SHUT_RDWR)
            return
        self.sockets.append(far)
        for source, target, direction in ((near, far, "up"), (far, near, "down")):
            target.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            under_way: queue.SimpleQueue[tuple[float, bytes]] = queue.SimpleQueue()
            self._spawn(self._send, source, direction, under_way)
            self._spawn(self._deliver, under_way, target)

    def _send(self, source: socket.socket, direction: str,
              under_way: "queue.SimpleQueue[tuple[float, bytes]]") -> None:
        try:
            while packet := source.recv(PACKET_BYTES):
                with self.lock:
                    start = max(self.free_at[direction], time.monotonic())
                    sent = self.free_at[direction] = start + len(packet) / self.bytes_a_second
                time.sleep(max(0, sent - time.monotonic()))
                under_way.put((sent + self.round_trip / 2, packet))
        finally:
            under_way.put((0, b""))

    def _deliver(self, under_way: "queue.SimpleQueue[tuple[float, bytes]]",
                 target: socket.socket) -> None:
        while True:
            due, packet = under_way.get()
            time.sleep(max(0, due - time.monotonic()))
            if not packet:
                return target.shutdown(socket.SHUT_WR)
            if not self.dead:
                target.sendall(packet)
