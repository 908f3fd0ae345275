"""The ASGI application: a path for each method of the service, health, and the OpenAPI document."""

import asyncio
import contextlib
import json
from collections.abc import AsyncGenerator, Callable
from http import HTTPStatus
from typing import Any, cast

from grpc import StatusCode
from starlette.types import Receive, Scope, Send

from coevo import v1 as pb
from coevo_server.common.errors import StatusError, invalid_field
from coevo_server.gateway.exchange import Exchange, error_body
from coevo_server.gateway.openapi import DOCUMENT_PATH, HEALTH_PATH, METHODS, openapi_document
from coevo_server.rpc.access import Tokens
from coevo_server.rpc.call import Call, Handlers, Stream, Unary
from coevo_server.rpc.middleware import Middleware
from coevo_server.solving.dispatcher import Dispatcher
from coevo_server.workers.frames import Frame, Kind


class Application:
    """`is_serving` gives the server's health."""

    def __init__(
        self,
        handlers: Handlers,
        middleware: Middleware,
        tokens: Tokens,
        dispatcher: Dispatcher,
        is_serving: Callable[[], bool],
    ) -> None:
        self._handlers = handlers
        self._middleware = middleware
        self._tokens = tokens
        self._dispatcher = dispatcher
        self._is_serving = is_serving
        self._document = json.dumps(openapi_document(), indent=2).encode() + b"\n"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        exchange = Exchange(scope, receive, send, self._dispatcher.settings.limits.max_message_mb)
        try:
            await self._route(scope["method"], scope["path"], exchange)
        except StatusError as failure:
            await exchange.fail(failure)
        except asyncio.CancelledError:
            pass  # the caller has left; uvicorn would log this as an error
        finally:
            exchange.stop_watching()

    async def _route(self, verb: str, path: str, exchange: Exchange) -> None:
        if path not in (*METHODS, HEALTH_PATH, DOCUMENT_PATH):
            text = f"there is no such path; the calls are {', '.join(METHODS)}"
            raise StatusError(StatusCode.UNIMPLEMENTED, text)
        allowed = ["POST"] if path in METHODS else ["GET", "HEAD"]
        if verb not in allowed:
            body = error_body(StatusError(StatusCode.UNIMPLEMENTED, f"{path} takes {allowed[0]}"))
            await exchange.finish(
                body, HTTPStatus.METHOD_NOT_ALLOWED, {"allow": ", ".join(allowed)}
            )
        elif path == DOCUMENT_PATH:
            self._tokens.owner(exchange)
            await exchange.finish(self._document)
        elif path == HEALTH_PATH and self._is_serving():
            await exchange.finish(b'{"status": "SERVING"}\n')
        elif path == HEALTH_PATH:
            await exchange.finish(b'{"status": "NOT_SERVING"}\n', HTTPStatus.SERVICE_UNAVAILABLE)
        else:
            await exchange.finish(await self._call(METHODS[path], exchange))

    async def _call(self, method: Any, exchange: Exchange) -> bytes:
        """Run a method. Returns what is left to send."""
        handler = self._handlers[method.name]

        async def answer(body: bytes, call: Call) -> bytes:
            read = await self._read_json(method, body, exchange)
            if read.metadata["faulty"]:
                return await self._write_json(method, read.payload)
            return await self._write_json(method, await cast(Unary, handler)(read.payload, call))

        async def answers(body: bytes, call: Call) -> AsyncGenerator[bytes, None]:
            read = await self._read_json(method, body, exchange)
            async with contextlib.aclosing(cast(Stream, handler)(read.payload, call)) as messages:
                async for message in messages:
                    yield await self._write_json(method, message)

        with self._middleware.call_scope(method.name, exchange):
            self._admit(exchange)
            if not method.server_streaming:
                return await self._middleware.answer(answer, exchange)
            await self._middleware.write_answers(answers, exchange)
            return b""

    def _admit(self, exchange: Exchange) -> None:
        """Raise a StatusError for a call whose body is not even to be read."""
        has_token = bool(self._tokens.owner(exchange))
        # Any web page can have a browser post to loopback, with the user's client certificate too.
        # It cannot leave out this header, nor add a token that it does not know.
        if not has_token and "origin" in exchange.request.headers:
            text = "a server without tokens takes no call from a web page (one with Origin)"
            raise StatusError(StatusCode.PERMISSION_DENIED, text)
        if exchange.request.scope["query_string"]:
            raise invalid_field("query", "UNKNOWN_FIELD", "every field belongs in the JSON body")

    async def _read_json(self, method: Any, body: bytes, exchange: Exchange) -> Frame:
        metadata = {
            "type": method.input_type.name,
            "lists_faults": method.output_type is pb.ValidateResponse.DESCRIPTOR,
        }
        read = await self._dispatcher.convert(Frame(Kind.READ_JSON, body, metadata))
        exchange.check_size(len(read.payload))  # short numbers take more room as protobuf
        return read

    async def _write_json(self, method: Any, message: bytes) -> bytes:
        metadata = {"type": method.output_type.name, "one_line": method.server_streaming}
        return (await self._dispatcher.convert(Frame(Kind.WRITE_JSON, message, metadata))).payload
