"""Changes to the web server that shows the explorer. They are made only in servers that we start or set up."""

from typing import Any

from jupyter_client.kernelspec import KernelSpecManager
from tornado.websocket import WebSocketHandler


class OwnKernelOnly(KernelSpecManager):
    """Offers only this Python's kernel, which has the package. A `python3` that the user has installed may lack it."""

    def _kernel_dirs_default(self) -> list[str]:
        return []


def send_without_delay() -> None:
    """Turn Nagle's algorithm off for websockets. It holds a drag's messages back by about 30 ms a round trip."""
    plain_get = WebSocketHandler.get

    async def get(self: WebSocketHandler, *args: Any, **kwargs: Any) -> None:
        stream = getattr(self.request.connection, "stream", None)
        if stream is not None:
            stream.set_nodelay(True)
        await plain_get(self, *args, **kwargs)

    WebSocketHandler.get = get  # type: ignore[method-assign]
