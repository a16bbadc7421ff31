"""Labels, trace contexts and the outbox of completion events."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("jobs", sa.Column("traceparent", sa.Text, nullable=False, server_default=""))
    op.add_column("jobs", sa.Column("tracestate", sa.Text, nullable=False, server_default=""))
    op.create_table(
        "labels",
        sa.Column("job_id", sa.Text, primary_key=True),
        sa.Column("key", sa.Text, primary_key=True),
        sa.Column("value", sa.Text, nullable=False),
        sa.ForeignKeyConstraint(["job_id"], ["jobs.id"], ondelete="CASCADE"),
    )
    op.create_index("labels_by_value", "labels", ["key", "value"])
    op.create_table(
        "outbox",
        sa.Column("serial", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True),
        *(sa.Column(name, sa.Text, nullable=False) for name in ("sink", "job_id")),
        sa.Column("event", sa.LargeBinary, nullable=False),
        sa.Column("attempts", sa.Integer, nullable=False, server_default="0"),
        *(sa.Column(name, sa.Double, nullable=False) for name in ("create_time", "due_time")),
        sqlite_autoincrement=True,
    )
    op.create_index("outbox_by_due", "outbox", ["sink", "due_time"])
