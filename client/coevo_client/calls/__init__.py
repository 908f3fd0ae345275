"""The blocking and the asyncio client, with their connection, retries and version check."""
