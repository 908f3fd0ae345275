"""Durable jobs: DBOS queues and recovers them, and our tables hold their requests and plans."""
