import asyncio
import inspect

import pytest

from coevo_client import AsyncClient, Client


def call_sync(address, method, *arguments, client=None, **keywords):
    with Client(address, **client or {}) as caller:
        answer = getattr(caller, method)(*arguments, **keywords)
        return list(answer) if inspect.isgenerator(answer) else answer


def call_async(address, method, *arguments, client=None, **keywords):
    async def main():
        async with AsyncClient(address, **client or {}) as caller:
            answer = getattr(caller, method)(*arguments, **keywords)
            return [each async for each in answer] if inspect.isasyncgen(answer) else await answer

    return asyncio.run(main())


@pytest.fixture(params=[call_sync, call_async], ids=["sync", "asyncio"])
def call(request):
    return request.param
