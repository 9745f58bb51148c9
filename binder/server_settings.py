"""What postBuild adds to the configuration of Binder's Jupyter server."""

from treeviz_lc.cli.server import send_without_delay

c = get_config()  # noqa: F821 - Jupyter provides it

# The default drops the connection at an upload of 10 MB, and uploading is a visitor's only way in.
# `update` keeps the host's own settings, which an assignment would replace.
c.ServerApp.tornado_settings.update({"websocket_max_message_size": 100 * 2**20})
send_without_delay()
