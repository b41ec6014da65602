"""One try at sending a message to a channel."""

import asyncio
import base64
import hmac
import json
import time
from dataclasses import dataclass
from typing import Any

from service.channels.connections import Channel
from service.channels.web import calling, require_success


@dataclass(frozen=True)
class Message:
    """One message, in words for people and as data for a program."""

    id: str
    subject: str
    text: str
    payload: dict[str, Any]


def send(channel: Channel, message: Message) -> None:
    """Send a message once. Blocks, and raises FailedConnectionError."""
    if channel.apprise:
        from service.channels import people  # Apprise is slow to load

        seconds = channel.timeout_seconds
        people.send(channel.apprise, message.id, message.subject, message.text, seconds)
    else:
        asyncio.run(_post(channel, message))


async def _post(channel: Channel, message: Message) -> None:
    """Post the payload, signed as Standard Webhooks says. The reply's body is never read."""
    assert channel.webhook
    body = json.dumps(message.payload, separators=(",", ":")).encode()
    stamp = str(int(time.time()))
    signature = hmac.digest(channel.key, f"{message.id}.{stamp}.".encode() + body, "sha256")
    ours = {
        "content-type": "application/json",
        "webhook-id": message.id,
        "webhook-timestamp": stamp,
        "webhook-signature": f"v1,{base64.b64encode(signature).decode()}",
    }
    async with calling("receiver", channel.timeout_seconds) as client:
        client.headers.update(channel.headers)
        async with client.stream("POST", channel.webhook, content=body, headers=ours) as response:
            require_success("receiver", response)
