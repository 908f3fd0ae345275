"""Serves the handlers over gRPC."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Awaitable, Callable
from typing import Any, cast

import grpc

from coevo.unknown_fields import REFUSES_UNKNOWN_HEADER
from coevo_server.common.errors import StatusError, invalid_field, unauthenticated
from coevo_server.rpc.access import Tokens
from coevo_server.rpc.call import ID_HEADER, SERVICE, Handlers, Stream, Unary
from coevo_server.rpc.middleware import Middleware

Context = grpc.aio.ServicerContext[Any, Any]


class _GrpcCall:
    def __init__(self, context: Context) -> None:
        self.id = ""
        self._context = context
        self._headers_sent = False

    def header(self, name: str) -> str:
        return _first_value(self._context.invocation_metadata(), name)

    def time_remaining(self) -> float | None:
        return self._context.time_remaining()

    async def read(self) -> bytes:
        request = await self._context.read()
        if not isinstance(request, bytes):  # the caller left, or gRPC refused the message's size
            raise invalid_field("request", "MISSING", "the call sent no message")
        return request

    async def write(self, message: bytes) -> None:
        await self.send_headers()
        await _send(self._context.write(message))

    async def send_headers(self) -> None:
        """Not before the first answer: a caller's own retry policy ends with the first header."""
        if not self._headers_sent:
            self._headers_sent = True
            await _send(self._context.send_initial_metadata([REFUSES_UNKNOWN_HEADER]))


def _first_value(metadata: Any, name: str) -> str:
    return next((str(value) for key, value in metadata or () if key == name), "")


async def _send(write: Awaitable[None]) -> None:
    try:
        await write
    except Exception:
        # gRPC has no public exception for a caller who left during the write.
        raise asyncio.CancelledError from None


@contextlib.asynccontextmanager
async def _open_call(
    middleware: Middleware, method: str, context: Context
) -> AsyncIterator[_GrpcCall]:
    """The middleware's scope, with a failure sent as gRPC's status."""
    call = _GrpcCall(context)
    try:
        with middleware.call_scope(method, call):
            context.set_trailing_metadata([(ID_HEADER, call.id)])
            yield call
        return
    except StatusError as failure:
        # Only these are kept, as the exception's traceback holds the request.
        code = failure.code
        text = failure.text
        trailers = (*failure.trailers(), (ID_HEADER, call.id))
    await context.abort(code, text, trailers)


def service_handler(handlers: Handlers, middleware: Middleware) -> grpc.GenericRpcHandler:
    """All methods of the service.

    gRPC reads the request of a unary call at once, however many arrive. So each method poses as
    client-streaming, which is the same on the wire, and its request is read when there is room.
    """

    def unary(method: str) -> "grpc.RpcMethodHandler[bytes, bytes]":
        async def handle(requests: object, context: Context) -> bytes:
            async with _open_call(middleware, method, context) as call:
                response = await middleware.answer(cast(Unary, handlers[method]), call)
                await call.send_headers()
                return response

        return grpc.stream_unary_rpc_method_handler(handle)

    def stream(method: str) -> "grpc.RpcMethodHandler[bytes, bytes]":
        async def handle(requests: object, context: Context) -> None:
            async with _open_call(middleware, method, context) as call:
                await middleware.write_answers(cast(Stream, handlers[method]), call)

        return grpc.stream_stream_rpc_method_handler(handle)

    methods = {
        method.name: stream(method.name) if method.server_streaming else unary(method.name)
        for method in SERVICE.methods
    }
    return grpc.method_handlers_generic_handler(SERVICE.full_name, methods)


class TokenInterceptor(grpc.aio.ServerInterceptor):
    """Refuses a call without a known token before its request is read. Health needs none."""

    def __init__(self, tokens: Tokens, middleware: Middleware) -> None:
        self._tokens = tokens
        self._middleware = middleware

    async def intercept_service(
        self,
        continuation: Callable[[grpc.HandlerCallDetails], Awaitable[Any]],
        handler_call_details: grpc.HandlerCallDetails,
    ) -> Any:
        handler = await continuation(handler_call_details)
        method = handler_call_details.method
        if handler is None or method.startswith("/grpc.health.v1.Health/"):
            return handler
        authorization = _first_value(handler_call_details.invocation_metadata, "authorization")
        if self._tokens.identify(authorization) is not None:
            return handler

        async def refuse(requests: object, context: Context) -> None:
            async with _open_call(self._middleware, method.rpartition("/")[2], context):
                raise unauthenticated(authorization)

        return grpc.stream_stream_rpc_method_handler(refuse)
