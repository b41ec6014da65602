"""A server with keys and connections, on which every operation can succeed."""

from contextlib import contextmanager

from tests.servers import client_for, serving
from tests.service.automation.outside import SECRET, web_server

KEY = "key-for-every-operation"
CONNECTED = {"sources": {"attendance": "desks"}, "channels": {"notices": ["booking"]}}
CONNECTIONS = """
[sources.desks]
url = "{site}/desks"
[channels.booking]
webhook = "{site}/hook"
secret = "{secret}"
"""


@contextmanager
def connected_server(folder, last_day, **settings):
    """Yield an admin's client and the process. The source's attendance ends on `last_day`."""
    with web_server() as site:
        site.replies["/desks"] = f"date,present\n{last_day},74\n"
        file = folder / "connections.toml"
        file.write_text(CONNECTIONS.format(site=site.url, secret=SECRET))
        with (
            serving(folder, api_keys=KEY, connections=file, **settings) as (url, server),
            client_for(url, headers={"Authorization": f"Bearer {KEY}"}) as client,
        ):
            yield client, server
