"""Format 1 of the job database. Messages are stored as protobuf, times as Unix microseconds."""

import sqlalchemy as sa

FORMAT_VERSION = 1

metadata = sa.MetaData()

formats = sa.Table("coevo_format", metadata, sa.Column("version", sa.Integer, nullable=False))

jobs = sa.Table(
    "coevo_jobs",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("owner", sa.Text, nullable=False),
    sa.Column("idempotency_key", sa.Text),
    sa.Column("request_digest", sa.Text, nullable=False),
    sa.Column("state", sa.Integer, nullable=False),
    sa.Column("created", sa.BigInteger, nullable=False),
    sa.Column("updated", sa.BigInteger, nullable=False),
    # Each start of its search counts up `attempt`, and only the latest attempt may write.
    sa.Column("attempt", sa.Integer, nullable=False, default=0),
    sa.Column("server", sa.Text),
    sa.Column("seconds_used", sa.Double, nullable=False, default=0),
    sa.Column("cancel_requested", sa.Boolean, nullable=False, default=False),
    sa.Column("error", sa.Text, nullable=False, default=""),
    # The response without its plans.
    sa.Column("summary", sa.LargeBinary),
    sa.Column("response", sa.LargeBinary),
    sa.UniqueConstraint("owner", "idempotency_key"),
    sa.Index("coevo_jobs_by_owner", "owner", "created", "id"),
    sa.Index("coevo_jobs_by_state", "state", "updated"),
)

# Apart from `jobs`, since SQLite rewrites a whole row at each update.
requests = sa.Table(
    "coevo_requests",
    metadata,
    sa.Column("id", sa.Text, sa.ForeignKey(jobs.c.id, ondelete="CASCADE"), primary_key=True),
    sa.Column("request", sa.LargeBinary, nullable=False),
)

servers = sa.Table(
    "coevo_servers",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("alive_until", sa.BigInteger, nullable=False),
)
